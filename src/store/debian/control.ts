import { BuildError } from "../../system/errors.ts";

/** Far above the longest real paragraph. */
const MAX_PARAGRAPH_BYTES = 4 << 20;
/** Some ten times the largest real index. */
const MAX_INDEX_BYTES = 600e6;
/** Strings of this size are collected quickly, which keeps the heap small. */
const STEP_BYTES = 1 << 16;

/** Splits Debian control text into paragraphs, a few at a time. */
export async function* paragraphBatches(text: AsyncIterable<Uint8Array>): AsyncGenerator<string[]> {
  let [unfinished, total] = ["", 0];
  for await (const part of text) {
    total += part.length;
    const bytes = Buffer.from(part.buffer, part.byteOffset, part.byteLength);
    for (let start = 0; start < bytes.length; start += STEP_BYTES) {
      // Every field that is read is ASCII, so a character cut in two does no harm.
      const paragraphs = (unfinished + bytes.toString("latin1", start, start + STEP_BYTES)).split("\n\n");
      unfinished = paragraphs.pop() ?? "";
      if (unfinished.length > MAX_PARAGRAPH_BYTES || total > MAX_INDEX_BYTES) {
        throw new BuildError("The Debian index is not a list of packages", {
          hint: "Set CROSSWAY_DEBIAN_MIRROR to another mirror.",
        });
      }
      yield paragraphs;
    }
  }
  yield [unfinished];
}

/** A field's value with its continuation lines, or "" where it is absent. */
export function field(paragraph: string, name: string): string {
  const label = `\n${name}:`;
  const isFirst = paragraph.startsWith(`${name}:`);
  const at = isFirst ? -1 : paragraph.indexOf(label);
  if (at === -1 && !isFirst) return "";
  let end = paragraph.indexOf("\n", at + 1);
  while (end !== -1 && (paragraph[end + 1] === " " || paragraph[end + 1] === "\t")) {
    end = paragraph.indexOf("\n", end + 1);
  }
  return paragraph.slice(at + label.length, end === -1 ? undefined : end).trim();
}

export interface Checksum {
  sha256: string;
  size: number;
  name: string;
}

/** The `hash size name` lines of a checksum field. */
export function checksums(value: string): Checksum[] {
  return value.split("\n").flatMap((line) => {
    const [sha256 = "", size = "", name = ""] = line.trim().split(/\s+/);
    return isSha256(sha256) && /^\d{1,15}$/.test(size) && name ? [{ sha256, size: Number(size), name }] : [];
  });
}

export function isSha256(text: string): boolean {
  return /^[0-9a-f]{64}$/.test(text);
}

/** Can only lead to a file below the mirror's root. */
export function isPoolPath(path: string): boolean {
  return /^pool(?:\/\w[\w+.~-]*)+$/.test(path);
}

/** `a (>= 1), b:any | c` becomes `a,b|c`. Within one release the versions agree, so only names matter. */
export function bareRelations(value: string): string {
  return value.replace(/\([^()]*\)|:[\w-]+|\s+/g, "");
}
