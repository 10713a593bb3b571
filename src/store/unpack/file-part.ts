import { statSync } from "node:fs";
import { readRange, withOpenFile } from "../../system/files.ts";

/** A run of bytes in a file. */
export interface FilePart {
  path: string;
  start: number;
  size: number;
}

export function wholeFile(path: string): FilePart {
  return { path, start: 0, size: statSync(path).size };
}

/** Shorter than `length` where the part ends first. */
export function readAt(part: FilePart, offset: number, length: number): Buffer {
  const count = Math.max(0, Math.min(length, part.size - offset));
  return withOpenFile(part.path, "r", (file) => readRange(file, part.start + offset, count));
}

export function hasMagic(part: FilePart, magic: string): boolean {
  return readAt(part, 0, magic.length).toString("latin1") === magic;
}
