import { lstatSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { locksOf } from "../../outputs/locks.ts";
import { SCRIPT_OUTPUTS, scriptsFolder } from "../../project/script/folders.ts";
import { unlessLocked } from "../../store/locks.ts";
import { namesIn, removeTree } from "../../system/files.ts";
import { statIfPresent } from "../../system/stamp.ts";

const DAY_MS = 86_400_000;

function bytesUnder(folder: string): number {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  return names.reduce((sum, name) => sum + (lstatSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0), 0);
}

/**
 * Removes the builds of scripts that were not used for `days`, and returns their size. Skips builds that are in use.
 */
export function pruneScripts(cache: string, days: number): number {
  const top = scriptsFolder(cache);
  let bytes = 0;
  for (const folder of namesIn(top).map((name) => join(top, name))) {
    const stats = statIfPresent(folder);
    if (!stats?.isDirectory() || stats.mtimeMs > Date.now() - days * DAY_MS) continue;
    const [ofAllTargets] = locksOf({ root: folder, buildDir: SCRIPT_OUTPUTS }, "");
    unlessLocked(ofAllTargets.path, () => {
      bytes += bytesUnder(folder);
      removeTree(folder);
    });
  }
  return bytes;
}
