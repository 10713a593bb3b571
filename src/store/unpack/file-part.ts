import { closeSync, openSync, readSync, statSync } from "node:fs";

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
  const bytes = Buffer.alloc(Math.max(0, Math.min(length, part.size - offset)));
  const descriptor = openSync(part.path, "r");
  try {
    return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, part.start + offset));
  } finally {
    closeSync(descriptor);
  }
}

export function hasMagic(part: FilePart, magic: string): boolean {
  return readAt(part, 0, magic.length).toString("latin1") === magic;
}
