import { randomUUID } from "node:crypto";
import { statSync, utimesSync } from "node:fs";
import { dirname, join } from "node:path";
import { LOCKS_FOLDER } from "../../project/files/build-dir.ts";
import type { EnvChanges } from "../../runner/launch.ts";
import { cachePath } from "../../system/cache-folders.ts";
import type { Context } from "../../system/context.ts";
import { BuildError } from "../../system/errors.ts";
import { readTextIfPresent, writeIfChanged } from "../../system/files.ts";
import { statIfPresent } from "../../system/stamp.ts";
import { IS_WINDOWS } from "../../system/windows.ts";
import type { ToolSession } from "../external/tool-session.ts";
import { CACHE } from "./configure-outputs.ts";

const DISCONNECTED = "FETCHCONTENT_FULLY_DISCONNECTED";
/** Marks in the cache that Crossway set the entry above, and so may remove it. */
const OFFLINE = "CROSSWAY_OFFLINE";
const OFFLINE_ENTRIES = [`${DISCONNECTED}:BOOL=ON`, `${OFFLINE}:INTERNAL=ON`];

/** Keeps FetchContent in step with --offline in a folder that is configured already. */
function syncOfflineSetting({ tree, context }: ToolSession): void {
  const path = join(tree, CACHE);
  const cache = readTextIfPresent(path)?.replaceAll("\r\n", "\n");
  if (cache === undefined || cache.includes(`\n${OFFLINE}:`) === context.offline) return;
  if (context.offline && cache.includes(`\n${DISCONNECTED}:BOOL=ON`)) return;
  const { atime, mtime } = statSync(path);
  const others = cache.replace(new RegExp(`^(?://.*\\n)*(?:${DISCONNECTED}|${OFFLINE}):.*\\n`, "gm"), "");
  writeIfChanged(path, others + (context.offline ? `${OFFLINE_ENTRIES.join("\n")}\n` : ""));
  // A newer cache has CMake run again, which only a project that may have missed a download needs.
  if (context.offline || !cache.includes("\nFETCHCONTENT_BASE_DIR:")) utimesSync(path, atime, mtime);
}

/** All targets of one command get the same commit of a branch. */
const commandIds = new WeakMap<Context, string>();

/** Changes when the build folder, which holds those of all targets and configs, is made anew. */
function buildFolderId(folder: string): string {
  const locks = statIfPresent(join(folder, LOCKS_FOLDER));
  if (locks) return `${locks.ino}-${locks.birthtimeMs}`;
  return dirname(folder) === folder ? "none" : buildFolderId(dirname(folder));
}

/** What toolchains/helpers/fetch-content.cmake reads. */
function sharingVariables({ context, request }: ToolSession): EnvChanges {
  const command = commandIds.get(context) ?? randomUUID();
  commandIds.set(context, command);
  return {
    CROSSWAY_FETCHED: cachePath(context.cache, "fetched"),
    CROSSWAY_FETCH_COMMAND: command,
    CROSSWAY_FETCH_FOLDER: buildFolderId(request.folder),
    CROSSWAY_FETCH_AGAIN: request.rebuild ? "1" : null,
  };
}

/** The configure step's error, or one that names the source which --offline kept from it. */
export function explainMissingSource(error: unknown): unknown {
  const output = error instanceof BuildError ? (error.output ?? "") : "";
  const name = /crossway:\s+FetchContent\s+has\s+yet\s+to\s+fetch\s+(\S+)/.exec(output)?.[1];
  if (name === undefined) return error;
  return new BuildError(`the project's FetchContent source ${name} has not been fetched, and --offline forbids that`, {
    hint: `Build once without --offline, for any target. Or give CMake a copy: -DFETCHCONTENT_SOURCE_DIR_${name.toUpperCase()}=FOLDER.`,
    cause: error,
  });
}

/** Returns the arguments that CMake needs for it. */
export function setUpFetchContent(session: ToolSession): string[] {
  // The copy from the cache is made by sh, so on Windows each build folder downloads for itself.
  if (!IS_WINDOWS) Object.assign(session.env, sharingVariables(session));
  if (session.request.options.some((word) => word.includes(DISCONNECTED))) return [];
  syncOfflineSetting(session);
  return session.context.offline ? OFFLINE_ENTRIES.map((entry) => `-D${entry}`) : [];
}
