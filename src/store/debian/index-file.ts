import { createHash } from "node:crypto";
import { appendFileSync, closeSync, fstatSync, openSync, readSync } from "node:fs";
import { readRange, unlessMissing, withOpenFile } from "../../system/files.ts";
import { paragraphBatches } from "./control.ts";
import { type IndexEntry, isPackageName, listedPackage } from "./entry.ts";
import { compareDebianVersions } from "./version.ts";

/*
 * A compact index is searched in place. It holds, in order:
 *   entries   one line of JSON for each package
 *   names     "\nNAME OFFSET LENGTH" for each entry, and "\n=VIRTUAL PROVIDER" for each Provides
 *   footer    where the names start, then the SHA-256 of all that comes before
 */
const OFFSET_BYTES = 16;
const HASH_BYTES = 64;

export async function writeIndexFile(path: string, text: AsyncIterable<Uint8Array>, isSource: boolean): Promise<void> {
  const descriptor = openSync(path, "w");
  const hash = createHash("sha256");
  const append = (bytes: Buffer): void => {
    hash.update(bytes);
    appendFileSync(descriptor, bytes);
  };
  try {
    const nameParts: Buffer[] = [];
    let offset = 0;
    for await (const paragraphs of paragraphBatches(text)) {
      let [entries, names] = ["", ""];
      for (const paragraph of paragraphs) {
        const listed = listedPackage(paragraph, isSource);
        if (!listed) continue;
        const line = `${JSON.stringify(listed.entry)}\n`;
        names += `\n${listed.name} ${offset} ${line.length}`;
        for (const virtual of listed.provides) names += `\n=${virtual} ${listed.name}`;
        entries += line;
        offset += line.length;
      }
      append(Buffer.from(entries, "latin1"));
      nameParts.push(Buffer.from(names, "latin1"));
    }
    for (const part of nameParts) append(part);
    append(Buffer.from(`\n${String(offset).padStart(OFFSET_BYTES)}`));
    appendFileSync(descriptor, hash.digest("hex"));
  } finally {
    closeSync(descriptor);
  }
}

/** False for a file that is absent or damaged. */
export function isIntactIndexFile(path: string): boolean {
  const matchesItsHash = (descriptor: number): boolean => {
    const end = fstatSync(descriptor).size - HASH_BYTES;
    if (end < OFFSET_BYTES) return false;
    const hash = createHash("sha256");
    const chunk = Buffer.allocUnsafe(1 << 18);
    for (let at = 0; at < end; at += chunk.length) {
      hash.update(chunk.subarray(0, readSync(descriptor, chunk, 0, Math.min(chunk.length, end - at), at)));
    }
    return hash.digest("hex") === readRange(descriptor, end, HASH_BYTES).toString();
  };
  return unlessMissing(() => withOpenFile(path, "r", matchesItsHash)) ?? false;
}

export class PackageIndex {
  readonly #descriptor: number;
  readonly #names: Buffer;

  constructor(descriptor: number) {
    const footer = fstatSync(descriptor).size - HASH_BYTES - OFFSET_BYTES;
    const start = Number(readRange(descriptor, footer, OFFSET_BYTES).toString());
    this.#descriptor = descriptor;
    this.#names = readRange(descriptor, start, footer - start);
  }

  /** The newest version, where the index lists several. */
  find(name: string): IndexEntry | undefined {
    if (!isPackageName(name)) return undefined;
    const entries = [...this.#linesAfter(`\n${name} `)].map((place) => {
      const [offset = 0, length = 0] = place.split(" ").map(Number);
      return JSON.parse(readRange(this.#descriptor, offset, length).toString("latin1")) as IndexEntry;
    });
    return entries.sort(([left], [right]) => compareDebianVersions(left, right)).at(-1);
  }

  providers(virtual: string): string[] {
    return [...new Set(this.#linesAfter(`\n=${virtual} `))].sort();
  }

  *names(): Generator<string> {
    for (const line of this.#linesAfter("\n")) {
      if (line && !line.startsWith("=")) yield line.slice(0, line.indexOf(" "));
    }
  }

  *#linesAfter(prefix: string): Generator<string> {
    const names = this.#names;
    for (let at = names.indexOf(prefix); at !== -1; at = names.indexOf(prefix, at + 1)) {
      yield names.toString("latin1", at + prefix.length, names.indexOf("\n", at + prefix.length));
    }
  }
}

export function readIndexFile<T>(path: string, use: (index: PackageIndex) => T): T {
  return withOpenFile(path, "r", (descriptor) => use(new PackageIndex(descriptor)));
}
