// Whatever writes in the build folder claims the place first. That keeps it off other files, and tells `clean` what to take.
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

/** Paths given with it are absolute, or start from the root. */
export type BuildLocation = Pick<Project, "root" | "buildDir">;

export const IGNORE_FILE = ".gitignore";
const IGNORE_ALL = "*\n";
/** For a folder that others use too, whose files git must go on seeing. */
const IGNORE_OWN = "/.gitignore\n/.installs.json\n/compile_commands.json\n";

function locate({ root, buildDir }: BuildLocation, path: string): { top: string; name: string; whole: string } {
  const [top, whole] = [resolve(root, buildDir), resolve(root, path)];
  return { top, whole, name: withForwardSlashes(relative(top, whole)) };
}

function inTheWay(path: string): BuildError {
  return new BuildError(`${path} is in the way: Crossway did not make it, or it was changed since`, {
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
    for (const name of [...folders, ...configFoldersIn(top).filter((one) => isMarked(join(top, one)))])
      writeFileSync(recordFile(staged, name), `${MARKER}\n`);
    for (const name of others) writeFileSync(recordFile(staged, name), `${stateOf(join(top, name))}\n`);
  });
}

/** Notes that `path` is about to have `state`, as `stateOf` words it. First, so that a killed command leaves no stranger. */
export function recordState(place: BuildLocation, path: string, state: string): void {
  const { top, name } = locate(place, path);
  openRecord(place);
  if (!recordedStates(top, name).includes(state)) appendFileSync(recordFile(recordFolder(top), name), `${state}\n`);
}

/** True where there is nothing, or what Crossway put there. */
export function mayReplace(place: BuildLocation, path: string): boolean {
  const { top, name, whole } = locate(place, path);
  return stateOf(whole) === undefined || isAsRecorded(top, name);
}

export function checkFile(place: BuildLocation, path: string): void {
  if (!mayReplace(place, path)) throw inTheWay(resolve(place.root, path));
}

export function checkFolder(place: BuildLocation, path: string): void {
  const whole = resolve(place.root, path);
  if (holdsOthersFiles(whole)) throw inTheWay(whole);
}

/** The caller has made sure that the file may be replaced. */
export function writeRecorded(place: BuildLocation, path: string, text: string): void {
  recordState(place, path, `sha256:${sha256(text)}`);
  writeIfChanged(resolve(place.root, path), text);
}

function writeIgnoreFile(folder: string): void {
  if (!existsSync(join(folder, IGNORE_FILE))) writeIfChanged(join(folder, IGNORE_FILE), IGNORE_ALL);
}

function ignoresAll(top: string): boolean {
  return readTextIfPresent(join(top, IGNORE_FILE)) === IGNORE_ALL;
}

/** Readies the build folder, and keeps Crossway's part of it out of git. A `.gitignore` that is there stays. */
export function openBuildFolder(place: BuildLocation): void {
  const top = resolve(place.root, place.buildDir);
  openRecord(place);
  if (!lstatSync(join(top, IGNORE_FILE), { throwIfNoEntry: false })) {
    // Another command may be writing the same file.
    const isShared = entriesIn(top).some((name) => name !== LOCKS_FOLDER && !name.startsWith(IGNORE_FILE));
    writeRecorded(place, join(top, IGNORE_FILE), isShared ? IGNORE_OWN : IGNORE_ALL);
  }
  if (!ignoresAll(top)) writeIgnoreFile(join(top, LOCKS_FOLDER));
}

/** Makes a folder Crossway's as a whole. Refuses one that holds anything else. */
export function claimFolder(place: BuildLocation, path: string): void {
  const { top, whole } = locate(place, path);
  openBuildFolder(place);
  checkFolder(place, path);
  recordState(place, path, MARKER);
  markFolder(whole);
  if (!ignoresAll(top)) writeIgnoreFile(whole);
}

/** Leaves the marker, so that what a killed command has not removed is still known as ours. */
function emptyFolder(folder: string): void {
  markFolder(folder);
  for (const name of entriesIn(folder)) if (name !== MARKER) removeTree(join(folder, name));
}

/** For a folder that is filled anew each time. */
export function claimEmptyFolder(place: BuildLocation, path: string): void {
  checkFolder(place, path);
  emptyFolder(resolve(place.root, path));
  claimFolder(place, path);
}

/** Removes a claimed folder. A link to it is the user's, and stays with the folder left empty. */
export function removeFolder(folder: string): void {
  if (!existsSync(folder)) return;
  emptyFolder(folder);
  removeTree(lstatSync(folder).isDirectory() ? folder : join(folder, MARKER));
}
