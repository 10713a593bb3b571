// What a source tree holds, and how that differs from the last time.

import * as fs from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { DEFAULT_BUILD_DIR, LOCKS_FOLDER } from "../../../project/files/build-dir.ts";
import { FileTree } from "../../../project/files/file-tree.ts";
import { isInside } from "../../../system/files.ts";
import { sha256, sha256OfFileSync } from "../../../system/hash.ts";
import { isSettled, type Stamp, stampOf, statIfPresent } from "../../../system/stamp.ts";
import { Witness } from "../../../system/witness.ts";
import { unlessUnreadable } from "./file-kinds.ts";

const NEVER_LISTED = new Set([
  ...[DEFAULT_BUILD_DIR, ".git", ".hg", ".svn", ".deps", ".libs", "autom4te.cache"],
  // A build may write these for the editor.
  ...[".clangd", "compile_commands.json"],
]);
/** A larger file is data, and is known by its metadata alone. */
const LARGEST_HASHED = 16 << 20;

/** A checkout writes a generated file and its source in any order, but within moments. */
export const CHECKOUT_MS = 2000;

/** By path: the stamp, and a text that stands for the content. A folder's path ends in a slash. */
export type SourceState = Record<string, [Stamp, string]>;

export interface SourceChanges {
  /** Edited or added. */
  changed: string[];
  added: string[];
  removed: string[];
}

/** The files, links and folders below `root`, without version control, build folders and `skipped`. A link in `followed` counts as what it leads to. */
export function listSource(
  root: string,
  skipped: string,
  witness = new Witness({}),
  followed: readonly string[] = [],
): string[] {
  const files: string[] = [];
  const isListed = ({ name }: fs.Dirent): boolean => !NEVER_LISTED.has(name);
  const visit = (folder: string): void => {
    const entries = unlessUnreadable(() => witness.list(join(root, folder), isListed)) ?? [];
    const isBuildFolder = entries.some(({ name }) => name === "CMakeCache.txt" || name === "meson-private");
    if (folder !== "" && entries.some(({ name }) => name === LOCKS_FOLDER)) return;
    if (folder !== "" && isBuildFolder && !entries.some(({ name }) => name === "CMakeLists.txt")) return;
    if (folder !== "") files.push(folder);
    for (const entry of entries) {
      const path = folder + entry.name;
      const kind = (followed.includes(path) && statIfPresent(join(root, path))) || entry;
      if (kind.isFile() || kind.isSymbolicLink()) files.push(path);
      else if (kind.isDirectory() && join(root, path) !== skipped) visit(`${path}/`);
    }
  };
  visit("");
  return files;
}

/** Differs after any edit to the file, or below the folder. Reads only a file that is too new for its stamp to tell. */
export function fingerprintOf(path: string, witness: Witness): string {
  const ofFile = (file: string): string | undefined =>
    unlessUnreadable(() => {
      const stats = witness.stat(file);
      return isSettled(stats) || !stats?.isFile() ? stampOf(stats) : sha256(witness.read(file) ?? "");
    });
  if (!unlessUnreadable(() => fs.statSync(path).isDirectory())) return ofFile(path) ?? "";
  const files = unlessUnreadable(() => new FileTree(path, witness).files()) ?? [];
  return sha256(JSON.stringify(files.map((file) => [file, ofFile(join(path, file))])));
}

/** Where a link that leaves the tree leads. Undefined for one that stays within it. */
export function outsideTarget(root: string, path: string): string | undefined {
  const link = fs.readlinkSync(join(root, path));
  const target = isAbsolute(link) ? link : join(dirname(join(root, path)), link);
  return isInside(root, target) ? undefined : target;
}

function readLink(root: string, path: string, witness: Witness): string {
  const file = join(root, path);
  const link = fs.readlinkSync(file);
  // A link is changed by replacing it, which shows in its folder.
  witness.recordRead(join(dirname(file), "/"), fs.statSync(dirname(file)), () => fs.readlinkSync(file) === link);
  const target = outsideTarget(root, path);
  // A link to a folder above the tree would take in everything beside it.
  return `-> ${link} ${target === undefined || isInside(target, root) ? "" : fingerprintOf(target, witness)}`;
}

function readFile(file: string, stats: fs.Stats): string {
  const hash = stats.size > LARGEST_HASHED ? undefined : unlessUnreadable(() => sha256OfFileSync(file));
  return `${stats.mode} ${hash ?? stampOf(stats)}`;
}

/** Reads only the files whose stamp is not the one in `earlier`. */
export function readSource(
  root: string,
  skipped: string,
  earlier: SourceState,
  witness: Witness,
  followed: readonly string[] = [],
): SourceState {
  const entries = listSource(root, skipped, witness, followed).flatMap((path): [string, [Stamp, string]][] => {
    if (path.endsWith("/")) return [[path, ["", "folder"]]];
    const file = join(root, path);
    const stats = (followed.includes(path) && statIfPresent(file)) || fs.lstatSync(file, { throwIfNoEntry: false });
    if (!stats) return [];
    if (stats.isSymbolicLink()) return [[path, ["", readLink(root, path, witness)]]];
    const settled = isSettled(stats);
    const known = Object.hasOwn(earlier, path) ? earlier[path] : undefined;
    const content = known?.[0] === stampOf(stats) ? known[1] : readFile(file, stats);
    witness.recordRead(file, stats, () => readFile(file, fs.statSync(file)) === content, settled);
    return [[path, [settled ? stampOf(stats) : "unsettled", content]]];
  });
  return Object.fromEntries(entries);
}

/** Compares files and links, and not folders. */
export function changesBetween(earlier: SourceState, now: SourceState): SourceChanges {
  const filesOf = (state: SourceState): string[] => Object.keys(state).filter((path) => !path.endsWith("/"));
  const changed = filesOf(now).filter((path) => earlier[path]?.[1] !== now[path]?.[1]);
  return {
    changed,
    added: changed.filter((path) => !Object.hasOwn(earlier, path)),
    removed: filesOf(earlier).filter((path) => !Object.hasOwn(now, path)),
  };
}
