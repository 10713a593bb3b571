import {
  chmodSync,
  closeSync,
  type Dirent,
  existsSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  readSync,
  renameSync,
  rmdirSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, isAbsolute, join, relative, sep } from "node:path";
import { unless, unlessThrown } from "./errors.ts";

let temporaryCount = 0;

/** A name beside `path` that no other process or call uses. */
export function temporaryName(path: string): string {
  return `${path}.${process.pid}-${Math.random().toString(36).slice(2, 8)}-${temporaryCount++}.tmp`;
}

/** On Windows, a virus scanner holds a new file for a moment, and a process that has just ended holds its folder. */
function onceFree(change: () => void): void {
  const [transient, longestMs] =
    process.platform === "win32" ? [["EBUSY", "EPERM", "EACCES"], 4000] : [["EBUSY"], 1000];
  for (let waitMs = 5; ; waitMs *= 2) {
    try {
      change();
      return;
    } catch (error) {
      if (waitMs > longestMs || !transient.includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, waitMs);
    }
  }
}

export function renameWithRetries(from: string, to: string): void {
  onceFree(() => renameSync(from, to));
}

/** Readers see the old content or the new, never a part. */
export function writeAtomically(path: string, content: string | Uint8Array, mode?: number): void {
  mkdirSync(dirname(path), { recursive: true });
  const temporary = temporaryName(path);
  try {
    writeFileSync(temporary, content, { mode });
    renameWithRetries(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}

/** Makes a folder that is named after a hash of its content, unless it exists. Readers see all of it or nothing. */
export function makeFolderOnce(folder: string, fill: (staged: string) => void): void {
  if (existsSync(folder)) return;
  const staged = temporaryName(folder);
  try {
    mkdirSync(staged, { recursive: true });
    fill(staged);
    renameWithRetries(staged, folder);
  } catch (error) {
    removeTree(staged);
    // Another command may have made it meanwhile.
    if (!existsSync(folder)) throw error;
  }
}

/** Leaves an equal file alone, so that whatever watches its time is not disturbed. */
export function writeIfChanged(path: string, content: string, mode?: number): void {
  if (readTextIfPresent(path) !== content) writeAtomically(path, content, mode);
}

/** The text of the link at `path`, if there is one. */
export function linkAt(path: string): string | undefined {
  return unlessThrown(() => readlinkSync(path));
}

export function isMissing(error: unknown): boolean {
  const code = (error as NodeJS.ErrnoException).code;
  return code === "ENOENT" || code === "ENOTDIR" || code === "ENAMETOOLONG";
}

/** The path may exist, but permissions or a loop of links block access to it. */
export function isUnreachable(error: unknown): boolean {
  return ["EACCES", "EPERM", "ELOOP"].includes((error as NodeJS.ErrnoException).code ?? "");
}

/** The system or the file system makes no link of that kind, as stock Windows makes no symbolic one. */
export function isLinkRefused(error: unknown): boolean {
  return ["EPERM", "ENOTSUP", "ENOSYS"].includes((error as NodeJS.ErrnoException).code ?? "");
}

/** Makes a symbolic link, and returns false if that is refused. */
export function trySymlink(text: string, place: string): boolean {
  try {
    symlinkSync(text, place);
    return true;
  } catch (error) {
    if (isLinkRefused(error)) return false;
    throw error;
  }
}

/** What `look` returns, or undefined if the path that it looks at does not exist. */
export function unlessMissing<T>(look: () => T): T | undefined {
  return unless(isMissing, look);
}

/** What `look` returns, or undefined if the path that it looks at is unreachable. */
export function unlessUnreachable<T>(look: () => T): T | undefined {
  return unless(isUnreachable, look);
}

export function readTextIfPresent(path: string): string | undefined {
  return unlessMissing(() => readFileSync(path, "utf8"));
}

/** Sorted. A missing folder is empty. */
export function namesIn(folder: string): string[] {
  return unlessMissing(() => readdirSync(folder).sort()) ?? [];
}

/** False for a link to a folder. */
export function isRealFolder(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
}

export function withOpenFile<T>(path: string, flags: string, use: (descriptor: number) => T): T {
  const descriptor = openSync(path, flags);
  try {
    return use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Shorter than `length` where the file ends first. */
export function readRange(descriptor: number, start: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, readSync(descriptor, bytes, 0, length, start));
}

/** Every file and link below `root`, as sorted relative paths with forward slashes. No link is followed. */
export function* walk(root: string, below = ""): Generator<[path: string, entry: Dirent]> {
  const entries = readdirSync(join(root, below), { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  for (const entry of entries) {
    if (entry.isDirectory()) yield* walk(root, `${below}${entry.name}/`);
    else yield [below + entry.name, entry];
  }
}

/** For our own versioned files. Undefined if the file is missing, damaged or in another format. */
export function readRecord<T extends { format: number }>(path: string, format: T["format"]): T | undefined {
  const record = unlessThrown(() => JSON.parse(readFileSync(path, "utf8")) as T | null);
  return record?.format === format ? record : undefined;
}

export function makeFoldersWritable(path: string): void {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return;
  chmodSync(path, stats.mode | 0o700);
  for (const name of readdirSync(path)) makeFoldersWritable(join(path, name));
}

/** Also removes read-only folders, such as those in a copy of a read-only tree. */
export function removeTree(path: string): void {
  const remove = (): void => onceFree(() => rmSync(path, { recursive: true, force: true, maxRetries: 3 }));
  try {
    remove();
  } catch (error) {
    // Node 24 names only `path` and not the entry that was refused, and may report just that the folder is not empty.
    const isRefusal = ["EACCES", "EPERM", "ENOTEMPTY"].includes((error as NodeJS.ErrnoException).code ?? "");
    if (!isRefusal || !isRealFolder(path)) throw error;
    unlessUnreachable(() => makeFoldersWritable(path));
    remove();
  }
}

/** False for a link, and for a folder that holds anything. */
export function removeIfEmpty(folder: string): boolean {
  try {
    rmdirSync(folder);
    return true;
  } catch {
    return false;
  }
}

/** True for `folder` itself too. Compares names only: links are not followed. */
export function isInside(folder: string, path: string): boolean {
  const rest = relative(folder, path);
  return rest !== ".." && !rest.startsWith(`..${sep}`) && !isAbsolute(rest);
}

export function withForwardSlashes(path: string): string {
  return sep === "/" ? path : path.replaceAll(sep, "/");
}
