import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { BuildError } from "../system/errors.ts";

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
    const descriptor = openSync(path, "r");
    try {
      return use(new Bytes(path, descriptor, 0, fstatSync(descriptor).size));
    } catch (error) {
      // What a Buffer throws when a field lies outside its table.
      if (error instanceof RangeError) throw damaged(path);
      throw error;
    } finally {
      closeSync(descriptor);
    }
  }

  read(offset: number, length: number): Buffer {
    if (offset < 0 || length < 0 || length > MAX_TABLE_BYTES || offset + length > this.size) throw damaged(this.path);
    const buffer = Buffer.alloc(length);
    readSync(this.#descriptor, buffer, 0, length, this.#start + offset);
    return buffer;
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
