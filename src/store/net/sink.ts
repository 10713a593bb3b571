import { appendFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { sha256OfFile } from "../../system/hash.ts";

/** Where received bytes go. */
export interface Sink {
  readonly size: number;
  append(chunk: Buffer): void;
  clear(): void;
}

export class MemorySink implements Sink {
  size = 0;
  #chunks: Buffer[] = [];

  append(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.size += chunk.length;
  }

  clear(): void {
    [this.#chunks, this.size] = [[], 0];
  }

  content(): Buffer {
    return Buffer.concat(this.#chunks);
  }
}

/** The file that a download grows in. It outlives a failed command, so that the next one can resume it. */
export class PartFile implements Sink {
  readonly path: string;
  size: number;

  constructor(path: string) {
    this.path = path;
    this.size = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  }

  append(chunk: Buffer): void {
    appendFileSync(this.path, chunk);
    this.size += chunk.length;
  }

  clear(): void {
    rmSync(this.path, { force: true });
    this.size = 0;
  }

  /** An empty download has made no file yet. */
  ensureExists(): void {
    if (this.size === 0) writeFileSync(this.path, "");
  }

  sha256(): Promise<string> {
    this.ensureExists();
    return sha256OfFile(this.path);
  }
}
