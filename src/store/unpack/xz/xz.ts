// The .xz container: streams of blocks, each stream with an index of its blocks at the end.
import { createHash, type Hash } from "node:crypto";
import { ByteReader } from "../byte-reader.ts";
import { damaged } from "../member.ts";
import { type Check, Crc32, startCheck } from "./checks.ts";
import { type Chunks, undoFilter, unsupported } from "./filters.ts";
import { decodeLzma2 } from "./lzma2.ts";

const MAGIC = Buffer.from("\xfd7zXZ\0", "latin1");
const LZMA2 = 0x21;
const MAX_NUMBER_BYTES = 9;

function expectThat(isSound: boolean, part: string): asserts isSound {
  if (!isSound) throw damaged(`a wrong xz ${part}`);
}

const crc32Of = (bytes: Buffer): Buffer => new Crc32().update(bytes).digest();
const isZero = (bytes: Buffer): boolean => bytes.every((byte) => byte === 0);
const paddingAfter = (length: number): number => -length & 3;

/** Reads the fields of a block's header or of an index, which end in padding and a CRC32. */
class Fields {
  readonly #reader: ByteReader;
  readonly #sum: Check;
  /** With the first byte, which tells a header from an index and has been read already. */
  length = 1;

  constructor(reader: ByteReader, first: Buffer) {
    this.#reader = reader;
    this.#sum = new Crc32().update(first);
  }

  async bytes(count: number): Promise<Buffer> {
    expectThat(count >= 0 && count < 1024, "header");
    const bytes = await this.#reader.read(count);
    this.#sum.update(bytes);
    this.length += count;
    return bytes;
  }

  async number(): Promise<number> {
    for (let [value, place] = [0, 0]; ; place++) {
      expectThat(place < MAX_NUMBER_BYTES, "number");
      const byte = (await this.bytes(1)).readUInt8();
      value += (byte & 0x7f) * 128 ** place;
      if (byte < 0x80) return value;
    }
  }

  async end(padding: number, part: string): Promise<void> {
    expectThat(isZero(await this.bytes(padding)) && this.#sum.digest().equals(await this.#reader.read(4)), part);
  }
}

/** Adds the block's sizes to `sizes`, as the index must list them. */
async function* decodeBlock(reader: ByteReader, first: Buffer, check: Check, sizes: Hash): Chunks {
  const blockStart = reader.position - 1;
  const header = new Fields(reader, first);
  const flags = (await header.bytes(1)).readUInt8();
  const statedPacked = flags & 0x40 ? await header.number() : undefined;
  const statedSize = flags & 0x80 ? await header.number() : undefined;
  const filters: { id: number; properties: Buffer }[] = [];
  while (filters.length <= (flags & 3)) {
    filters.unshift({ id: await header.number(), properties: await header.bytes(await header.number()) });
  }
  await header.end(first.readUInt8() * 4 - header.length, "block header");
  const [last, ...others] = filters;
  if (last?.id !== LZMA2 || flags & 0x3c) throw unsupported("a kind of block");

  const dataStart = reader.position;
  let chunks: Chunks = decodeLzma2(reader, last.properties);
  for (const { id, properties } of others) chunks = undoFilter(chunks, id, properties);
  let size = 0;
  for await (const chunk of chunks) {
    check.update(chunk);
    size += chunk.length;
    if (chunk.length > 0) yield chunk;
  }
  const packed = reader.position - dataStart;
  expectThat((statedPacked ?? packed) === packed && (statedSize ?? size) === size, "block size");
  const digest = check.digest();
  sizes.update(`${reader.position - blockStart + digest.length} ${size},`);
  expectThat(isZero(await reader.read(paddingAfter(packed))), "padding");
  expectThat(digest.equals(await reader.read(digest.length)), "checksum");
}

async function* decodeStream(reader: ByteReader, header: Buffer): Chunks {
  const flags = header.subarray(6, 8);
  expectThat(header.subarray(0, 6).equals(MAGIC) && crc32Of(flags).equals(header.subarray(8)), "stream header");
  const [found, listed] = [createHash("sha256"), createHash("sha256")];
  let first = await reader.read(1);
  for (; first[0] !== 0; first = await reader.read(1)) {
    yield* decodeBlock(reader, first, startCheck(flags.readUInt16BE()), found);
  }
  const index = new Fields(reader, first);
  for (let left = await index.number(); left > 0; left--) {
    listed.update(`${await index.number()} ${await index.number()},`);
  }
  await index.end(paddingAfter(index.length), "index");
  expectThat(found.digest().equals(listed.digest()), "index");
  const footer = Buffer.concat([Buffer.alloc(4), flags]);
  footer.writeUInt32LE(index.length / 4);
  expectThat(Buffer.concat([crc32Of(footer), footer, Buffer.from("YZ")]).equals(await reader.read(12)), "footer");
}

/** The content of an .xz file of `size` bytes. */
export async function* decodeXz(input: Chunks, size: number): Chunks {
  const reader = new ByteReader(input[Symbol.asyncIterator]());
  while (reader.position < size) {
    const start = await reader.read(4);
    // Streams may have padding between them.
    if (!isZero(start)) yield* decodeStream(reader, Buffer.concat([start, await reader.read(8)]));
  }
}
