// Which entries of a build folder are Crossway's. Sphinx, dune and CMake's users call their folder `_build` too.
import { lstatSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { stateOf } from "../../system/file-state.ts";
import { isMissing, isUnreachable, linkAt, readRecord, readTextIfPresent } from "../../system/files.ts";
import { statIfPresent } from "../../system/stamp.ts";

/** The first thing that a build puts in its folder, and so the sign that Crossway has built there. */
export const LOCKS_FOLDER = ".locks";

/** The lock on the whole build folder. No target's name starts with a dot. */
export const EVERY_TARGET = ".all";

const RECORD = ".made-v1";

/** An empty file in a folder that is Crossway's as a whole, with all that compilers, steps and tests put there. */
export const MARKER = ".crossway-output";

/** What a version that set no marker left in a config's folder, even if it was interrupted or only configured. */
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

/** Nothing, where there is no folder that can be read. */
export function entriesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch (error) {
    if (isMissing(error) || isUnreachable(error)) return [];
    throw error;
  }
}

/** Where the folders of configs lie, as TARGET/CONFIG. Follows no link. */
export function secondLevel(buildFolder: string): string[] {
  const namesIn = (folder: string): string[] =>
    entriesIn(folder).filter((name) => linkAt(join(folder, name)) === undefined);
  return namesIn(buildFolder).flatMap((first) =>
    namesIn(join(buildFolder, first)).map((second) => `${first}/${second}`),
  );
}

/**
 * The record of the folders and files that Crossway made. It has a file for each path, so that commands need no lock
 * to add to it, with a line for each content that a file was given.
 */
export function recordFolder(buildFolder: string): string {
  return join(buildFolder, LOCKS_FOLDER, RECORD);
}

/** True for the two entries that come before any target's lock. */
export function precedesLocks(name: string): boolean {
  return name === EVERY_TARGET || name.startsWith(RECORD);
}

export function hasOurLocks(buildFolder: string): boolean {
  return entriesIn(join(buildFolder, LOCKS_FOLDER)).some(precedesLocks);
}

/** `name` starts from the build folder, and has forward slashes. */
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

/** clangd's link to the database of a target that was built here. A version that keeps no record may have turned it. */
function isDatabaseLink(buildFolder: string, name: string): boolean {
  const link = name === "compile_commands.json" ? linkAt(join(buildFolder, name)) : undefined;
  const [, target = ""] = /^([^/]+)\/[^/]+\/(?:compile_commands|clangd)\.json$/.exec(link ?? "") ?? [];
  return target !== "" && entriesIn(join(buildFolder, LOCKS_FOLDER)).includes(target);
}

/** A file that was edited or replaced since is no longer ours. */
export function isAsRecorded(buildFolder: string, name: string): boolean {
  if (isDatabaseLink(buildFolder, name)) return true;
  const states = recordedStates(buildFolder, name);
  return states.length > 0 && states.includes(stateOf(join(buildFolder, name)) ?? "");
}

export function isMarked(folder: string): boolean {
  return entriesIn(folder).includes(MARKER);
}

/** Every version leaves this note of a build, so it stands in for the marker. */
export function hasBuildNote(folder: string): boolean {
  const note = readRecord<{ format: 1; endedAt?: string; actions?: object }>(join(folder, ".last-build.json"), 1);
  return note?.endedAt !== undefined && note.actions !== undefined;
}

/** A config's folder, from a version that kept no record. The target's lock shows that it built there. */
export function isOlderOutput(buildFolder: string, target: string, config: string): boolean {
  const locks = entriesIn(join(buildFolder, LOCKS_FOLDER));
  return (
    !statIfPresent(recordFolder(buildFolder)) &&
    locks.some((lock) => lock === target || lock.startsWith(`${target}.`)) &&
    entriesIn(join(buildFolder, target, config)).some((name) => OLDER_OUTPUTS.includes(name))
  );
}

/** A file or a dead link, where a folder is needed. */
export function isNoFolder(path: string): boolean {
  try {
    return lstatSync(path) !== undefined && !statIfPresent(path)?.isDirectory();
  } catch (error) {
    if (isMissing(error)) return false;
    throw error;
  }
}

/** False for a folder that is absent, empty or marked. */
export function holdsOthersFiles(folder: string): boolean {
  const names = entriesIn(folder);
  return names.length > 0 ? !names.includes(MARKER) && !hasBuildNote(folder) : isNoFolder(folder);
}
