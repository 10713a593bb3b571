// biome-ignore-all lint/plugin/witness: it reads a file only in order to edit it.
import { readFileSync, realpathSync } from "node:fs";
import { writeAtomically } from "../../system/files.ts";
import { statIfPresent } from "../../system/stamp.ts";
import { decodeText, utf16Order } from "./encoding.ts";

/** Encodes `text` the way `original` is encoded. Except in UTF-16, an unchanged line keeps its exact bytes. */
function encodedLike(original: Buffer, text: string): Buffer {
  const order = utf16Order(original);
  const raw = order ? new TextDecoder(order, { ignoreBOM: true }).decode(original) : original.toString("latin1");
  const mark = /^(?:\uFEFF|\xEF\xBB\xBF)/.exec(raw)?.[0] ?? "";
  const ending = /\r?\n/.exec(raw)?.[0] ?? "\n";
  if (order) {
    const bytes = Buffer.from(mark + text.replaceAll("\n", ending), "utf16le");
    return order === "utf-16be" ? bytes.swap16() : bytes;
  }
  const saved = raw.slice(mark.length).split(/\r?\n/);
  const known = new Map(saved.map((line) => [decodeText(Buffer.from(line, "latin1")), line]));
  const lines = text.split("\n").map((line) => known.get(line) ?? Buffer.from(line).toString("latin1"));
  return Buffer.from(mark + lines.join(ending), "latin1");
}

/**
 * A user's text file, which may not exist yet. Saving preserves its encoding, line endings and mode, and any symbolic
 * link to it.
 */
export class UsersFile {
  /** The content, decoded by `decodeText`. */
  readonly text: string;
  readonly #path: string;
  readonly #mode: number | undefined;
  readonly #content: Buffer;

  constructor(path: string) {
    const stats = statIfPresent(path);
    this.#path = stats ? realpathSync(path) : path;
    this.#mode = stats && Number(stats.mode);
    this.#content = stats ? readFileSync(path) : Buffer.alloc(0);
    this.text = decodeText(this.#content);
  }

  save(text: string): void {
    if (text !== this.text) writeAtomically(this.#path, encodedLike(this.#content, text), this.#mode);
  }
}
