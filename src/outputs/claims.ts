// Whatever writes in the build folder claims the place first. That keeps it off other files, and tells `clean` what to take.
import { appendFileSync, existsSync, lstatSync, mkdirSync, writeFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import {
  entriesIn,
  holdsOthersFiles,
  isAsRecorded,
  isMarked,
  LOCKS_FOLDER,
  MARKER,
  recordedStates,
  recordFile,
  recordFolder,
  secondLevel,
} from "../project/files/own-outputs.ts";
import type { Project } from "../project/model.ts";
import { BuildError } from "../system/errors.ts";
import { stateOf } from "../system/file-state.ts";
import { makeFolderOnce, readTextIfPresent, removeTree, withForwardSlashes, writeIfChanged } from "../system/files.ts";
import { sha256 } from "../system/hash.ts";
import { olderOutputs } from "./older-outputs.ts";

/** Paths given with it are absolute, or start from the root. */
export type BuildLocation = Pick<Project, "root" | "buildDir">;

export const IGNORE_FILE = ".gitignore";
const IGNORE_ALL = "*\n";
/** For a folder that others use too, whose files git must go on seeing. */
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

/** Starts the record, with what an earlier version built there. That is told by its locks, so call this before taking one. */
export function openRecord({ root, buildDir }: BuildLocation): void {
  const top = resolve(root, buildDir);
  makeFolderOnce(recordFolder(top), (staged) => {
    const { folders, others } = olderOutputs(top);
    for (const name of folders) markFolder(join(top, name));
    // A CI service may have restored marked folders from its cache, without the record.
    for (const name of [...folders, ...secondLevel(top).filter((one) => isMarked(join(top, one)))])
      writeFileSync(recordFile(staged, name), `${MARKER}\n`);
    for (const name of others) writeFileSync(recordFile(staged, name), `${stateOf(join(top, name))}\n`);
  });
}

/** Notes that `path` is about to have `state`, as `stateOf` words it. First, so that a killed command leaves no stranger. */
export function recordState(location: BuildLocation, path: string, state: string): void {
  const { top, name } = locate(location, path);
  openRecord(location);
  if (!recordedStates(top, name).includes(state)) appendFileSync(recordFile(recordFolder(top), name), `${state}\n`);
}

/** True where there is nothing, or what Crossway put there. */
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

/** Readies the build folder, and keeps Crossway's part of it out of git. A `.gitignore` that is there stays. */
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

/** Makes a folder Crossway's as a whole. Refuses one that holds anything else. */
export function claimFolder(location: BuildLocation, path: string): void {
  const { top, absolute } = locate(location, path);
  openBuildFolder(location);
  checkFolder(location, path);
  recordState(location, path, MARKER);
  markFolder(absolute);
  if (!ignoresAll(top)) writeIgnoreFile(absolute);
}

/** Leaves the marker, so that what a killed command has not removed is still known as ours. */
function emptyFolder(folder: string): void {
  markFolder(folder);
  for (const name of entriesIn(folder)) if (name !== MARKER) removeTree(join(folder, name));
}

/** For a folder that is filled anew each time. */
export function claimEmptyFolder(location: BuildLocation, path: string): void {
  checkFolder(location, path);
  emptyFolder(resolve(location.root, path));
  claimFolder(location, path);
}

/** Removes a claimed folder. A link to it is the user's, and stays with the folder left empty. */
export function removeFolder(folder: string): void {
  if (!existsSync(folder)) return;
  emptyFolder(folder);
  removeTree(lstatSync(folder).isDirectory() ? folder : join(folder, MARKER));
}
