// biome-ignore-all lint/plugin/witness: it looks into the build folder, which every build changes.
// Decides which entries of a build folder Crossway created. Sphinx, dune and many CMake users also build in `_build`.

import { lstatSync } from "node:fs";
import { join } from "node:path";
import { stateOf } from "../../system/file-state.ts";
import {
  linkAt,
  namesIn,
  readRecord,
  readTextIfPresent,
  unlessMissing,
  unlessUnreachable,
} from "../../system/files.ts";
import { statIfPresent } from "../../system/stamp.ts";

/** A build creates this folder first, so it shows that Crossway has built there. */
export const LOCKS_FOLDER = ".locks";

/** The lock on the whole build folder. No target's name starts with a dot. */
export const EVERY_TARGET = ".all";

const RECORD = ".made-v1";

/** An empty file that marks a whole folder as Crossway's, including whatever compilers, steps and tests write there. */
export const MARKER = ".crossway-output";

/** What versions without the marker left in a config's folder, even after an interrupted build or `build configure`. */
const OLDER_OUTPUTS = [
  ".last-build.json",
  ".state.json",
  "obj",
  "gen",
  "toolchain",
  "dependencies",
  "for-install",
  "compile_commands.json",
  ".ninja",
  ".make",
];

/** The sorted names in a folder, or an empty list if it is missing or unreadable. */
export function entriesIn(folder: string): string[] {
  return unlessUnreachable(() => namesIn(folder)) ?? [];
}

/** The TARGET/CONFIG paths in a build folder. Symbolic links are not followed. */
export function configFoldersIn(buildFolder: string): string[] {
  const withoutLinks = (folder: string): string[] =>
    entriesIn(folder).filter((name) => linkAt(join(folder, name)) === undefined);
  return withoutLinks(buildFolder).flatMap((first) =>
    withoutLinks(join(buildFolder, first)).map((second) => `${first}/${second}`),
  );
}

/**
 * The folder that records which folders and files Crossway created. It has one file for each path, so commands can add
 * to it without a lock. That file has one line for each version of the content that Crossway wrote.
 */
export function recordFolder(buildFolder: string): string {
  return join(buildFolder, LOCKS_FOLDER, RECORD);
}

/** True for the two entries of the locks folder that are created before any target's lock. */
export function precedesLocks(name: string): boolean {
  return name === EVERY_TARGET || name.startsWith(RECORD);
}

export function hasOurLocks(buildFolder: string): boolean {
  return entriesIn(join(buildFolder, LOCKS_FOLDER)).some(precedesLocks);
}

/** `name` is relative to the build folder, and has forward slashes. */
export function recordFile(record: string, name: string): string {
  return join(record, name.replaceAll("%", "%25").replaceAll("/", "%2F"));
}

export function recordedNames(buildFolder: string): string[] {
  const names = entriesIn(recordFolder(buildFolder)).map((one) => one.replaceAll("%2F", "/").replaceAll("%25", "%"));
  return names.filter((name) => name.split(/[/\\]/).every((part) => !["", ".", ".."].includes(part)));
}

export function recordedStates(buildFolder: string, name: string): string[] {
  return (readTextIfPresent(recordFile(recordFolder(buildFolder), name)) ?? "").split("\n").filter(Boolean);
}

/**
 * Whether `name` is clangd's link to the compilation database of a target that was built here. An older version of
 * Crossway may have changed the link without recording it.
 */
function isDatabaseLink(buildFolder: string, name: string): boolean {
  const link = name === "compile_commands.json" ? linkAt(join(buildFolder, name)) : undefined;
  const [, target = ""] = /^([^/]+)\/[^/]+\/(?:compile_commands|clangd)\.json$/.exec(link ?? "") ?? [];
  return target !== "" && entriesIn(join(buildFolder, LOCKS_FOLDER)).includes(target);
}

/** Whether a file is still as Crossway wrote it. A file that was edited or replaced belongs to the user. */
export function isAsRecorded(buildFolder: string, name: string): boolean {
  if (isDatabaseLink(buildFolder, name)) return true;
  const states = recordedStates(buildFolder, name);
  return states.length > 0 && states.includes(stateOf(join(buildFolder, name)) ?? "");
}

export function isMarked(folder: string): boolean {
  return entriesIn(folder).includes(MARKER);
}

/** Every version writes `.last-build.json`, so that file can serve as the marker. */
export function hasLastBuildFile(folder: string): boolean {
  const note = readRecord<{ format: 1; endedAt?: string; actions?: object }>(join(folder, ".last-build.json"), 1);
  return note?.endedAt !== undefined && note.actions !== undefined;
}

/**
 * Whether a config's folder was written by a version that kept no record. The target's lock shows that it built there.
 */
export function isOlderOutput(buildFolder: string, target: string, config: string): boolean {
  const locks = entriesIn(join(buildFolder, LOCKS_FOLDER));
  return (
    !statIfPresent(recordFolder(buildFolder)) &&
    locks.some((lock) => lock === target || lock.startsWith(`${target}.`)) &&
    entriesIn(join(buildFolder, target, config)).some((name) => OLDER_OUTPUTS.includes(name))
  );
}

/** True if something other than a folder is at `path`, such as a file or a dangling link. */
export function isNonFolder(path: string): boolean {
  return unlessMissing(() => lstatSync(path)) !== undefined && !statIfPresent(path)?.isDirectory();
}

/** Whether `folder` holds files that Crossway did not create. False if it is missing, empty or has the marker. */
export function holdsOthersFiles(folder: string): boolean {
  const names = entriesIn(folder);
  return names.length > 0 ? !names.includes(MARKER) && !hasLastBuildFile(folder) : isNonFolder(folder);
}
