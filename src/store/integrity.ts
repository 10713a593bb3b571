import { lstatSync, utimesSync } from "node:fs";
import { basename, dirname, join, sep } from "node:path";
import { BuildError, ignoringSystemErrors } from "../system/errors.ts";
import { isMissing } from "../system/files.ts";
import { sha256OfFileSync } from "../system/hash.ts";
import { remembered } from "../system/memo.ts";
import { statIfPresent } from "../system/stamp.ts";
import { manifestPath, NO_MANIFEST, readManifest } from "./manifest.ts";
import { storeFolder } from "./receipt.ts";

export function damagedPackage(name: string, problem: string): BuildError {
  return new BuildError(`the package ${name} is damaged: ${problem}`, {
    hint: `Run \`build package repair ${name}\`, and then this command again.`,
  });
}

/** When the package's files were last known to be right. A package that is still being made has no such time. */
function verifiedAt(folder: string): number {
  return statIfPresent(manifestPath(folder))?.mtimeMs ?? Number.POSITIVE_INFINITY;
}

/**
 * Throws if a file of the package is gone or changed. Quick enough for a build, since it hashes only what was written
 * after the manifest, and what is empty, as a power cut leaves files.
 */
export function checkIntact(folder: string): void {
  const [name, since, now] = [basename(dirname(folder)), verifiedAt(folder), new Date()];
  const manifest = readManifest(folder);
  if (!manifest) throw damagedPackage(name, NO_MANIFEST);
  let hasNewerFiles = false;
  for (const [path, recorded] of Object.entries(manifest.entries)) {
    const file = `${folder}/root/${path}`;
    try {
      const stats = lstatSync(file);
      if (recorded.startsWith("-> ") || (stats.mtimeMs <= since && stats.size > 0)) continue;
      if (!stats.isFile() || !recorded.startsWith(sha256OfFileSync(file)))
        throw damagedPackage(name, `${path} was changed`);
      hasNewerFiles ||= stats.mtimeMs > since;
    } catch (error) {
      throw isMissing(error) ? damagedPackage(name, `${path} is missing`) : error;
    }
  }
  // This saves the next command from hashing files that only look new because they were copied.
  if (hasNewerFiles) ignoringSystemErrors(() => utimesSync(manifestPath(folder), now, now));
}

/**
 * Tells whether a path lies in the store, and so need not be tracked. It throws for a file that was changed there all
 * the same, since a result that was made from it would outlive the repair.
 */
export function storeFileChecker(cache: string): (path: string) => boolean {
  const store = storeFolder(cache) + sep;
  const [times, known] = [new Map<string, number>(), new Map<string, boolean>()];
  const check = (path: string): boolean => {
    const [name = "", id = "", part] = path.slice(store.length).split(sep, 3);
    const folder = join(store, name, id);
    const since = remembered(times, folder, () => verifiedAt(folder));
    if (part === "root" && (statIfPresent(path)?.mtimeMs ?? 0) > since) {
      checkIntact(folder);
      times.set(folder, Number.POSITIVE_INFINITY);
    }
    return true;
  };
  return (given) => {
    const path = sep === "/" ? given : given.replaceAll("/", sep);
    return path.startsWith(store) && remembered(known, path, () => check(path));
  };
}
