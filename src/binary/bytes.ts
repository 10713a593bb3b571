import { fstatSync } from "node:fs";
import { BuildError } from "../system/errors.ts";
import { readRange, withOpenFile } from "../system/files.ts";

const MAX_TABLE_BYTES = 64 * 1024 * 1024;

/** Bounds-checked reads of part of a file, so that a damaged header gives an error and never a wild read. */
export class Bytes {
  readonly path: string;
  readonly size: number;
  readonly #descriptor: number;
  readonly #start: number;

  constructor(path: string, descriptor: number, start: number, size: number) {
    this.path = path;
    this.size = size;
    this.#descriptor = descriptor;
    this.#start = start;
  }

  static with<T>(path: string, use: (bytes: Bytes) => T): T {
    try {
      return withOpenFile(path, "r", (file) => use(new Bytes(path, file, 0, fstatSync(file).size)));
    } catch (error) {
      // What a Buffer throws when a field lies outside its table.
      throw error instanceof RangeError ? damaged(path) : error;
    }
  }

  read(offset: number, length: number): Buffer {
    if (offset < 0 || length < 0 || length > MAX_TABLE_BYTES || offset + length > this.size) throw damaged(this.path);
    return readRange(this.#descriptor, this.#start + offset, length);
  }

  readUpTo(offset: number, length: number): Buffer {
    return this.read(offset, Math.min(length, this.size - offset));
  }

  part(offset: number, length: number): Bytes {
    if (offset + length > this.size) throw damaged(this.path);
    return new Bytes(this.path, this.#descriptor, this.#start + offset, length);
  }
}

export function damaged(path: string): BuildError {
  return new BuildError(`${path} is damaged: its headers point outside the file`, {
    hint: "Replace the file, or build it again with --rebuild.",
  });
}

export function stringAt(table: Buffer, offset: number): string {
  const end = table.indexOf(0, offset);
  return table.toString("utf8", offset, end < 0 ? table.length : end);
}
