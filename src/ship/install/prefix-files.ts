import * as fs from "node:fs";
import { join, posix } from "node:path";
import type { InstallTree, InstallTreeEntry } from "../../outputs/install-tree.ts";
import { BuildError, errorCode } from "../../system/errors.ts";
import { stateOf } from "../../system/file-state.ts";
import { temporaryName } from "../../system/files.ts";
import { statIfPresent } from "../../system/stamp.ts";
import { type InstallRecord, readRecords, recordPath, writeRecord } from "./record.ts";

/** One project in one prefix. */
export interface InstallPrefix {
  /** Absolute: the prefix, below DESTDIR if there is one. */
  top: string;
  project: string;
  /** Replaces and removes files even if they were modified. */
  force: boolean;
}

/** Paths are relative to the install prefix. */
export interface Removal {
  removed: string[];
  /** They have changed since they were installed. */
  kept: string[];
}

function foldersAbove(path: string): string[] {
  const parent = posix.dirname(path);
  return parent === "." ? [parent] : [...foldersAbove(parent), parent];
}

/** A file that another project also installed is kept until that project is uninstalled. */
function removeFiles(
  { top, force }: InstallPrefix,
  files: InstallRecord["files"],
  others: readonly InstallRecord[],
): Removal {
  const removal: Removal = { removed: [], kept: [] };
  for (const [path, ours] of Object.entries(files)) {
    const state = stateOf(join(top, path));
    if (state === undefined || others.some((other) => other.files[path]?.includes(state))) continue;
    const mayGo = ours.includes(state) || (force && state !== "other");
    if (mayGo) fs.unlinkSync(join(top, path));
    removal[mayGo ? "removed" : "kept"].push(path);
  }
  return removal;
}

/** Returns the folders that are not empty. */
function removeEmptyFolders(top: string, folders: readonly string[]): string[] {
  const deepestFirst = [...folders].sort((a, b) => join(top, b).length - join(top, a).length);
  return deepestFirst.filter((folder) => {
    try {
      fs.rmdirSync(join(top, folder));
      return false;
    } catch (error) {
      return errorCode(error) !== "ENOENT";
    }
  });
}

function put(tree: InstallTree, { path, link, isExecutable }: InstallTreeEntry, top: string): void {
  // A rename replaces a program that is running, and never writes through a link.
  const temporary = temporaryName(join(top, path));
  try {
    if (link !== undefined) fs.symlinkSync(link, temporary);
    else {
      fs.copyFileSync(tree.fileOf(path), temporary);
      fs.chmodSync(temporary, isExecutable ? 0o755 : 0o644);
    }
    fs.renameSync(temporary, join(top, path));
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}

function refuseClashes(top: string, clashes: readonly InstallTreeEntry[]): void {
  if (clashes.length === 0) return;
  throw new BuildError(`nothing was installed, since ${top} has files that were changed or are not this project's`, {
    output: clashes.map(({ path }) => `  ${path}`).join("\n"),
    hint: "Move them away, or replace files with --force.",
  });
}

function refuseFilesAsFolders(top: string, folders: readonly string[]): void {
  const isFolder = (path: string): boolean => statIfPresent(path)?.isDirectory() === true;
  const paths = [...new Set(folders)].map((folder) => join(top, folder));
  const file = paths.find((path) => !isFolder(path) && stateOf(path) !== undefined);
  if (file !== undefined)
    throw new BuildError(`nothing was installed, since ${file} is not a folder`, { hint: "Move it away." });
}

/**
 * Whether the installed path is the source file itself, as when the prefix is the project folder or links into it. The
 * file must exist.
 */
function isItsOwnSource({ path, source }: InstallTreeEntry, top: string): boolean {
  return source !== undefined && fs.realpathSync(source) === fs.realpathSync(join(top, path));
}

/** Copies the tree into the prefix, and removes what an earlier install put there and this one does not. */
export function placeTree(tree: InstallTree, prefix: InstallPrefix, target: string): Removal {
  const { top, project, force } = prefix;
  const { own, others } = readRecords(top, project);
  const earlier = own?.files ?? {};
  const members = tree.members().map((member) => ({
    ...member,
    wanted: stateOf(tree.fileOf(member.path)) ?? "",
    found: stateOf(join(top, member.path)),
  }));
  const clashes = members.filter(({ path, wanted, found }) => {
    if (found === undefined || found === wanted) return false;
    return found === "other" || !(force || earlier[path]?.includes(found));
  });
  refuseClashes(top, clashes);
  refuseFilesAsFolders(top, [recordPath(project), ...members.map(({ path }) => path)].flatMap(foldersAbove));
  // An identical file that Crossway did not install is not recorded, so that uninstalling leaves it alone.
  const ours = members.filter(
    (member) =>
      member.found !== member.wanted ||
      [own, ...others].some((one) => one?.files[member.path]) ||
      (force && !isItsOwnSource(member, top)),
  );
  const needed = [...new Set([recordPath(project), ...ours.map(({ path }) => path)].flatMap(foldersAbove))];
  const missing = needed.filter((folder) => !fs.existsSync(join(top, folder)));
  const shared = others.flatMap((other) => other.folders).filter((folder) => needed.includes(folder));
  const folders = [...new Set([...(own?.folders ?? []), ...shared, ...missing])];
  const files = Object.fromEntries(ours.map(({ path, wanted }) => [path, [wanted]]));

  for (const folder of missing) {
    fs.mkdirSync(join(top, folder), { recursive: true });
    fs.chmodSync(join(top, folder), 0o755);
  }
  // Write the record first, so that an interrupted install can be undone or repeated.
  const either = ours.map(({ path, wanted }) => [path, [wanted, ...(earlier[path] ?? [])]]);
  writeRecord(top, project, { target, files: { ...earlier, ...Object.fromEntries(either) }, folders });
  for (const member of ours) if (member.found !== member.wanted) put(tree, member, top);
  const dropped = Object.entries(earlier).filter(([path]) => !files[path]);
  const removal = removeFiles(prefix, Object.fromEntries(dropped), others);
  const kept = Object.fromEntries(dropped.filter(([path]) => removal.kept.includes(path)));
  writeRecord(top, project, { target, files: { ...files, ...kept }, folders: removeEmptyFolders(top, folders).sort() });
  return removal;
}

/** Uninstalls the project. Returns undefined if it is not installed. Files that are kept remain in the record. */
export function removeInstalled(prefix: InstallPrefix): Removal | undefined {
  const { top, project } = prefix;
  const { own, others } = readRecords(top, project);
  if (!own) return undefined;
  const removal = removeFiles(prefix, own.files, others);
  const files = Object.fromEntries(Object.entries(own.files).filter(([path]) => removal.kept.includes(path)));
  if (removal.kept.length > 0) writeRecord(top, project, { ...own, files });
  else fs.unlinkSync(join(top, recordPath(project)));
  removeEmptyFolders(top, own.folders);
  return removal;
}
