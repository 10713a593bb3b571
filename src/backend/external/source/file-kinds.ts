// Tells what a file of a project is, by its name or its first bytes.

import * as fs from "node:fs";
import { posix } from "node:path";
import { BUILD_SYSTEMS } from "../../../project/build-systems.ts";
import { isHeader, languageOf } from "../../../project/languages/sources.ts";
import { isMissing, isUnreachable } from "../../../system/files.ts";

/** The names under which make looks for its Makefile. */
export const MAKEFILE_NAMES: readonly string[] = BUILD_SYSTEMS.make.markers;
/** ELF, archives, wasm, Mach-O, LLVM bitcode and PE. */
const MAGIC = /^(?:7f454c46|213c(?:61726368|7468696e)|0061736d|c[ef]faedfe|cafebabe|4243c0de|4d5a(?:9000|7800))/;

export function isMakefile(path: string): boolean {
  return MAKEFILE_NAMES.includes(posix.basename(path));
}

/** A Makefile, or a file such as `Makefile.in` or `Makefile.linux`. */
export function isMakefileVariant(path: string): boolean {
  return MAKEFILE_NAMES.some((name) => posix.basename(path).startsWith(name));
}

/** Gives undefined for a file that is missing or may not be read. */
export function unlessUnreadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (isUnreachable(error) || isMissing(error)) return undefined;
    throw error;
  }
}

/** The first bytes of a file, following links. Empty for anything but a readable file. */
function startOf(file: string, length: number): Buffer {
  const read = (): Buffer | undefined => {
    const stats = fs.statSync(file);
    if (!stats.isFile()) return undefined;
    const [bytes, descriptor] = [Buffer.alloc(Math.min(length, stats.size)), fs.openSync(file, "r")];
    fs.readSync(descriptor, bytes);
    fs.closeSync(descriptor);
    return bytes;
  };
  return unlessUnreadable(read) ?? Buffer.alloc(0);
}

/** For searching a file that may be binary, huge or unreadable. */
export function readLatin1(file: string, length = 64 << 20): string {
  return startOf(file, length).toString("latin1");
}

/** A program, library or object, whatever its name. */
export function isCompiled(file: string): boolean {
  const start = startOf(file, 8).toString("hex");
  // A COFF object starts with its machine, and shares its suffix with 3D models.
  return MAGIC.test(start) || (/\.o(?:bj)?$/.test(file) && /^(?:6486|64aa|4c01)/.test(start));
}

/** A source or header. */
export function isCode(path: string): boolean {
  return isHeader(path) || languageOf(path) !== undefined;
}

/** The name without its folder and suffixes. */
export function stemOf(path: string): string {
  return posix.basename(path).replace(/(?<=.)\..*/, "");
}
