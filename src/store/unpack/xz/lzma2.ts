import type { ByteReader } from "../byte-reader.ts";
import { damaged } from "../member.ts";
import { LzmaDecoder } from "./lzma.ts";

const MIB = 1 << 20;
/** The largest that xz can write. */
const MAX_DICTIONARY_BYTES = 1536 * MIB;
/** LZMA's contexts depend on the low bits of a position, so the window slides by multiples of this. */
const ALIGNMENT = 16;

/** The latest output. It grows with the output, so a small file with a large dictionary takes little memory. */
class Window {
  bytes = new Uint8Array(0);
  end = 0;
  readonly #kept: number;
  readonly #capacity: number;

  constructor(dictionaryBytes: number) {
    this.#kept = dictionaryBytes;
    // A chunk has at most 2 MiB. More room makes slides rarer.
    this.#capacity = dictionaryBytes + 4 * MIB + (dictionaryBytes >> 2);
  }

  /** Returns where the next `count` bytes go. */
  extend(count: number): number {
    if (this.end + count > this.#capacity) {
      const dropped = (this.end - this.#kept) & -ALIGNMENT;
      this.bytes.copyWithin(0, dropped, this.end);
      this.end -= dropped;
    }
    if (this.end + count > this.bytes.length) {
      const larger = new Uint8Array(Math.min(this.#capacity, 4 * (this.end + count)));
      larger.set(this.bytes.subarray(0, this.end));
      this.bytes = larger;
    }
    this.end += count;
    return this.end - count;
  }
}

/** The content of one block, chunk by chunk. Each is a copy, which the caller may change. */
export async function* decodeLzma2(reader: ByteReader, properties: Buffer): AsyncGenerator<Buffer> {
  const [code = 0] = properties;
  if (properties.length !== 1 || code > 40) throw damaged("bad LZMA2 properties");
  const window = new Window(Math.min(MAX_DICTIONARY_BYTES, (2 | (code & 1)) * 2 ** ((code >> 1) + 11)));
  const readNumber = async (bytes: number): Promise<number> => (await reader.read(bytes)).readUIntBE(0, bytes);
  let lzmaProperties: number | undefined;
  let decoder: LzmaDecoder | undefined;
  for (let control = await readNumber(1); control !== 0; control = await readNumber(1)) {
    const resetsDictionary = control === 1 || control >= 0xe0;
    if ((control > 2 && control < 0x80) || (window.end === 0 && !resetsDictionary)) throw damaged("bad LZMA2 data");
    if (resetsDictionary) [window.end, lzmaProperties] = [0, undefined];
    const isStored = control < 0x80;
    const start = window.extend((isStored ? 0 : (control & 0x1f) << 16) + (await readNumber(2)) + 1);
    if (isStored) window.bytes.set(await reader.read(window.end - start), start);
    else {
      const packedBytes = (await readNumber(2)) + 1;
      if (control >= 0xc0) lzmaProperties = await readNumber(1);
      if (lzmaProperties === undefined) throw damaged("bad LZMA2 data");
      if (control >= 0xa0 || !decoder) decoder = new LzmaDecoder(lzmaProperties);
      decoder.decode(await reader.read(packedBytes), window.bytes, start, window.end);
    }
    yield Buffer.from(window.bytes.subarray(start, window.end));
  }
}
