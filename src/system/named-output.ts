// Files that the user names for Crossway to write. A typo in such a name must not overwrite a source file.

import { mkdirSync, realpathSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { usageError } from "./errors.ts";
import { linkAt, readRange, withOpenFile } from "./files.ts";
import { statIfPresent } from "./stamp.ts";

/** A kind of file that Crossway writes. It is recognised by its content, so this works in any checkout. */
export interface OutputKind {
  /** As in "a JUnit report". */
  what: string;
  /** The option that names it. */
  option: string;
  /** Whether a file that starts with `head` is of this kind. */
  isOurs(head: string): boolean;
}

const HEAD_BYTES = 4096;

/** Where a write to `path` lands, with all links followed, though the file or its folders may not exist yet. */
export function resolveLinks(path: string): string {
  if (statIfPresent(path)) return realpathSync(path);
  const folder = resolveLinks(dirname(path));
  const link = linkAt(path);
  return link === undefined ? join(folder, basename(path)) : resolveLinks(resolve(folder, link));
}

/** Refuses anything at `path` but an empty file, as `mktemp` leaves, or an earlier one of this kind. */
export function checkReplaceable(path: string, { what, option, isOurs }: OutputKind): void {
  const stats = statIfPresent(path);
  const head = (): string => withOpenFile(path, "r", (file) => readRange(file, 0, HEAD_BYTES).toString());
  if (!stats || (stats.isFile() && (stats.size === 0 || isOurs(head())))) return;
  throw usageError(`${path} ${stats.isDirectory() ? "is a folder, and " : "is "}not ${what} that Crossway wrote`, {
    hint: `Move it away, or choose another ${option}.`,
  });
}

/** A device, a pipe, or an open descriptor such as /dev/stdout, which the shell may have sent to a log. */
function isStream(path: string): boolean {
  if (/^\/(?:dev\/(?:std(?:out|err)|fd\/\d+)|proc\/self\/fd\/\d+)$/.test(path)) return true;
  const stats = statIfPresent(path);
  return stats !== undefined && !stats.isFile() && !stats.isDirectory();
}

/** Checks a report's path before the work starts. Returns a function that checks it again and writes the report. */
export function openReport(given: string, kind: OutputKind): (content: string) => void {
  const path = resolve(given);
  if (isStream(path)) return (content) => writeFileSync(path, content, { flag: "a" });
  checkReplaceable(path, kind);
  return (content) => {
    checkReplaceable(path, kind);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
  };
}
