// Code that writes to the build folder must first claim the path. This prevents it from overwriting the user's files,
// and records what `clean` may remove.
import { appendFileSync, existsSync, lstatSync, mkdirSync, writeFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import {
  configFoldersIn,
  entriesIn,
  holdsOthersFiles,
  isAsRecorded,
  isMarked,
  LOCKS_FOLDER,
  MARKER,
  recordedStates,
  recordFile,
  recordFolder,
} from "../project/files/own-outputs.ts";
import type { Project } from "../project/model.ts";
import { BuildError } from "../system/errors.ts";
import { stateOf } from "../system/file-state.ts";
import { makeFolderOnce, readTextIfPresent, removeTree, withForwardSlashes, writeIfChanged } from "../system/files.ts";
import { sha256 } from "../system/hash.ts";
import { olderOutputs } from "./older-outputs.ts";

/** The location of a build folder. Paths passed along with it are absolute, or relative to the project root. */
export type BuildLocation = Pick<Project, "root" | "buildDir">;

export const IGNORE_FILE = ".gitignore";
const IGNORE_ALL = "*\n";
/** Used when the build folder also contains the user's files, which git must not ignore. */
const IGNORE_OWN = "/.gitignore\n/.installs.json\n/compile_commands.json\n";

function locate({ root, buildDir }: BuildLocation, path: string): { top: string; name: string; absolute: string } {
  const [top, absolute] = [resolve(root, buildDir), resolve(root, path)];
  return { top, absolute, name: withForwardSlashes(relative(top, absolute)) };
}

function notOursError(path: string): BuildError {
  return new BuildError(`${path} is in the way: Crossway did not create it, or it has been modified`, {
    hint: 'Move it away, or give "buildDir" in build.yaml another folder.',
  });
}

function markFolder(folder: string): void {
  mkdirSync(folder, { recursive: true });
  if (!existsSync(join(folder, MARKER))) writeFileSync(join(folder, MARKER), "");
}

/**
 * Creates the record of Crossway's outputs, including those of an older version. Older outputs are recognised by their
 * lock files, so call this before taking a lock.
 */
export function openRecord({ root, buildDir }: BuildLocation): void {
  const top = resolve(root, buildDir);
  makeFolderOnce(recordFolder(top), (staged) => {
    const { folders, others } = olderOutputs(top);
    for (const name of folders) markFolder(join(top, name));
    // A CI service may have restored marked folders from its cache, without the record.
    for (const name of [...folders, ...configFoldersIn(top).filter((one) => isMarked(join(top, one)))])
      writeFileSync(recordFile(staged, name), `${MARKER}\n`);
    for (const name of others) writeFileSync(recordFile(staged, name), `${stateOf(join(top, name))}\n`);
  });
}

/**
 * Records that `path` is about to have `state` (see `stateOf`). Call it before writing, so that a killed command leaves
 * no unrecorded file.
 */
export function recordState(location: BuildLocation, path: string, state: string): void {
  const { top, name } = locate(location, path);
  openRecord(location);
  if (!recordedStates(top, name).includes(state)) appendFileSync(recordFile(recordFolder(top), name), `${state}\n`);
}

/** True if the path does not exist, or still holds what Crossway wrote. */
export function mayReplace(location: BuildLocation, path: string): boolean {
  const { top, name, absolute } = locate(location, path);
  return stateOf(absolute) === undefined || isAsRecorded(top, name);
}

export function checkFile(location: BuildLocation, path: string): void {
  if (!mayReplace(location, path)) throw notOursError(resolve(location.root, path));
}

export function checkFolder(location: BuildLocation, path: string): void {
  const absolute = resolve(location.root, path);
  if (holdsOthersFiles(absolute)) throw notOursError(absolute);
}

/** The caller has made sure that the file may be replaced. */
export function writeRecorded(location: BuildLocation, path: string, text: string): void {
  recordState(location, path, `sha256:${sha256(text)}`);
  writeIfChanged(resolve(location.root, path), text);
}

function writeIgnoreFile(folder: string): void {
  if (!existsSync(join(folder, IGNORE_FILE))) writeIfChanged(join(folder, IGNORE_FILE), IGNORE_ALL);
}

function ignoresAll(top: string): boolean {
  return readTextIfPresent(join(top, IGNORE_FILE)) === IGNORE_ALL;
}

/** Creates the build folder and makes git ignore Crossway's files in it. An existing `.gitignore` is kept. */
export function openBuildFolder(location: BuildLocation): void {
  const top = resolve(location.root, location.buildDir);
  openRecord(location);
  if (!lstatSync(join(top, IGNORE_FILE), { throwIfNoEntry: false })) {
    // Another command may be writing the same file.
    const isShared = entriesIn(top).some((name) => name !== LOCKS_FOLDER && !name.startsWith(IGNORE_FILE));
    writeRecorded(location, join(top, IGNORE_FILE), isShared ? IGNORE_OWN : IGNORE_ALL);
  }
  if (!ignoresAll(top)) writeIgnoreFile(join(top, LOCKS_FOLDER));
}

/** Marks a whole folder as owned by Crossway. Throws if it contains files that Crossway did not create. */
export function claimFolder(location: BuildLocation, path: string): void {
  const { top, absolute } = locate(location, path);
  openBuildFolder(location);
  checkFolder(location, path);
  recordState(location, path, MARKER);
  markFolder(absolute);
  if (!ignoresAll(top)) writeIgnoreFile(absolute);
}

/** Keeps the marker file, so that the folder is still recognised as ours if the command is killed halfway. */
function emptyFolder(folder: string): void {
  markFolder(folder);
  for (const name of entriesIn(folder)) if (name !== MARKER) removeTree(join(folder, name));
}

/** Claims and empties a folder that is rewritten on every run. */
export function claimEmptyFolder(location: BuildLocation, path: string): void {
  checkFolder(location, path);
  emptyFolder(resolve(location.root, path));
  claimFolder(location, path);
}

/** Removes a claimed folder. If the path is a symlink made by the user, the link is kept and its target is emptied. */
export function removeFolder(folder: string): void {
  if (!existsSync(folder)) return;
  emptyFolder(folder);
  removeTree(lstatSync(folder).isDirectory() ? folder : join(folder, MARKER));
}
