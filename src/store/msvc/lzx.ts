import { damaged } from "../unpack/member.ts";

const FRAME_BYTES = 32768;
const [VERBATIM, ALIGNED, STORED] = [1, 2, 3];
const LONGEST_CODE = 16;
/** By window size, from 2^15 to 2^21 bytes. */
const SLOT_COUNTS = [30, 32, 34, 36, 38, 42, 50];
const EXTRA_BITS = Array.from({ length: 50 }, (_, slot) => Math.min(17, Math.max(0, (slot >> 1) - 1)));
const SLOT_BASES = EXTRA_BITS.map((_, slot) => EXTRA_BITS.slice(0, slot).reduce((sum, bits) => sum + 2 ** bits, 0));

/** A canonical Huffman code. Each entry is a symbol and its length, at every index that starts with its code. */
interface Code {
  bits: number;
  entries: Uint16Array;
}

function codeOf(lengths: Uint8Array): Code {
  const bits = Math.max(...lengths);
  const entries = new Uint16Array(1 << bits);
  let next = 0;
  for (let length = 1; length <= bits; length++) {
    for (let symbol = lengths.indexOf(length); symbol >= 0; symbol = lengths.indexOf(length, symbol + 1)) {
      entries.fill((symbol << 5) | length, next, next + (1 << (bits - length)));
      next += 1 << (bits - length);
    }
  }
  if (next > entries.length) throw damaged("an impossible LZX code");
  return { bits, entries };
}

/** Little-endian 16-bit words, each read from its top bit down. */
class Bits {
  readonly #input: Buffer;
  #at = 0;
  #used = 0;

  constructor(input: Buffer) {
    this.#input = input;
  }

  #peek(count: number): number {
    const [input, at] = [this.#input, this.#at];
    const pair =
      ((input[at + 1] ?? 0) << 24) | ((input[at] ?? 0) << 16) | ((input[at + 3] ?? 0) << 8) | (input[at + 2] ?? 0);
    return count === 0 ? 0 : (pair << this.#used) >>> (32 - count);
  }

  /** Up to 17 bits. */
  take(count: number): number {
    const value = this.#peek(count);
    const used = this.#used + count;
    this.#at += (used >> 4) * 2;
    this.#used = used & 15;
    if (this.#at > this.#input.length) throw damaged("LZX data that ends early");
    return value;
  }

  symbol({ bits, entries }: Code): number {
    const entry = entries[this.#peek(bits)] as number;
    if (entry === 0) throw damaged("an unknown LZX code");
    this.take(entry & 31);
    return entry >> 5;
  }

  align(evenIfAligned: boolean): void {
    if (this.#used > 0 || evenIfAligned) this.take(16 - this.#used);
  }

  bytes(count: number): Buffer {
    this.#at += count;
    if (this.#at > this.#input.length) throw damaged("LZX data that ends early");
    return this.#input.subarray(this.#at - count, this.#at);
  }

  plainCode(symbols: number, bitsEach: number): Code {
    return codeOf(Uint8Array.from({ length: symbols }, () => this.take(bitsEach)));
  }

  /** Code lengths come as changes to those of the block before. */
  updateLengths(lengths: Uint8Array): void {
    const code = this.plainCode(20, 4);
    for (let at = 0; at < lengths.length; ) {
      const symbol = this.symbol(code);
      const isZeros = symbol === 17 || symbol === 18;
      const run = symbol < 17 ? 1 : symbol === 18 ? 20 + this.take(5) : 4 + this.take(isZeros ? 4 : 1);
      const change = symbol === 19 ? this.symbol(code) : symbol;
      lengths.fill(isZeros ? 0 : ((lengths[at] as number) + 34 - change) % (LONGEST_CODE + 1), at, at + run);
      at += run;
    }
  }
}

/** The compressor made the targets of x86 calls absolute, so that they repeat. */
function restoreCalls(output: Buffer, fileSize: number): void {
  for (let start = 0; start < Math.min(output.length, 2 ** 30); start += FRAME_BYTES) {
    const end = Math.min(start + FRAME_BYTES, output.length) - 10;
    for (let at = start; at < end; at++) {
      if (output[at] !== 0xe8) continue;
      const target = output.readInt32LE(at + 1);
      if (target >= -at && target < fileSize)
        output.writeInt32LE(target >= 0 ? target - at : target + fileSize, at + 1);
      at += 4;
    }
  }
}

class Decoder {
  readonly #bits: Bits;
  readonly #output: Buffer;
  readonly #mainLengths: Uint8Array;
  readonly #lengthLengths = new Uint8Array(249);
  readonly #recent = [1, 1, 1];
  #at = 0;

  constructor(bits: Bits, output: Buffer, slots: number) {
    this.#bits = bits;
    this.#output = output;
    this.#mainLengths = new Uint8Array(256 + slots * 8);
  }

  run(): void {
    const bits = this.#bits;
    while (this.#at < this.#output.length) {
      const type = bits.take(3);
      const size = bits.take(16) * 256 + bits.take(8);
      const end = Math.min(this.#at + size, this.#output.length);
      if (size === 0 || ![VERBATIM, ALIGNED, STORED].includes(type)) throw damaged("an unknown kind of LZX block");
      if (type === STORED) this.#stored(end);
      else this.#coded(end, type === ALIGNED ? bits.plainCode(8, 3) : undefined);
    }
  }

  #stored(end: number): void {
    const bits = this.#bits;
    const size = end - this.#at;
    bits.align(true);
    for (const index of [0, 1, 2]) this.#recent[index] = bits.bytes(4).readUInt32LE(0);
    bits.bytes(size).copy(this.#output, this.#at);
    this.#at = end;
    if (end < this.#output.length) bits.bytes(size % 2);
  }

  #offset(slot: number, aligned: Code | undefined): number {
    const [bits, recent] = [this.#bits, this.#recent];
    let offset = recent[slot] ?? 0;
    if (slot < 3) recent[slot] = recent[0] as number;
    else {
      const extra = EXTRA_BITS[slot] as number;
      const rest = aligned && extra >= 3 ? bits.take(extra - 3) * 8 + bits.symbol(aligned) : bits.take(extra);
      offset = (SLOT_BASES[slot] as number) + rest - 2;
      recent.copyWithin(1, 0);
    }
    recent[0] = offset;
    return offset;
  }

  #coded(end: number, aligned: Code | undefined): void {
    const [bits, output] = [this.#bits, this.#output];
    bits.updateLengths(this.#mainLengths.subarray(0, 256));
    bits.updateLengths(this.#mainLengths.subarray(256));
    bits.updateLengths(this.#lengthLengths);
    const [main, lengths] = [codeOf(this.#mainLengths), codeOf(this.#lengthLengths)];
    let at = this.#at;
    while (at < end) {
      const symbol = bits.symbol(main);
      if (symbol < 256) output[at++] = symbol;
      else {
        const stop = at + 2 + (symbol & 7) + ((symbol & 7) === 7 ? bits.symbol(lengths) : 0);
        const offset = this.#offset((symbol - 256) >> 3, aligned);
        if (offset < 1 || offset > at || stop > end) throw damaged("an LZX match outside its data");
        for (; at < stop; at++) output[at] = output[at - offset] as number;
      }
      if (at % FRAME_BYTES === 0) bits.align(false);
    }
    this.#at = at;
  }
}

/** Decodes the joined data blocks of one cabinet folder into `size` bytes. */
export function decodeLzx(input: Buffer, windowBits: number, size: number): Buffer {
  const slots = SLOT_COUNTS[windowBits - 15];
  if (slots === undefined) throw damaged("an impossible LZX window");
  const [bits, output] = [new Bits(input), Buffer.alloc(size)];
  const fileSize = bits.take(1) ? (bits.take(16) << 16) | bits.take(16) : 0;
  new Decoder(bits, output, slots).run();
  if (fileSize > 0) restoreCalls(output, fileSize);
  return output;
}
