import { createHash } from "node:crypto";
import { crc32 } from "node:zlib";
import { unsupported } from "./filters.ts";

/** Sums a block's content. The digest is as the file stores it. */
export interface Check {
  update(bytes: Buffer): unknown;
  digest(): Buffer;
}

function littleEndian(...words: number[]): Buffer {
  const bytes = Buffer.alloc(words.length * 4);
  for (const [index, word] of words.entries()) bytes.writeInt32LE(word | 0, index * 4);
  return bytes;
}

export class Crc32 implements Check {
  #sum = 0;

  update(bytes: Buffer): this {
    // An empty buffer may reach zlib as a null pointer, which starts a new sum.
    if (bytes.length > 0) this.#sum = crc32(bytes, this.#sum);
    return this;
  }

  digest(): Buffer {
    return littleEndian(this.#sum);
  }
}

/** The low and the high half of each byte's remainder. */
const CRC64_TABLE = Int32Array.from({ length: 512 }, (_, index) => {
  let sum = BigInt(index >> 1);
  for (let bit = 0; bit < 8; bit++) sum = (sum >> 1n) ^ (sum & 1n ? 0xc96c5795d7870f42n : 0n);
  return Number(BigInt.asIntN(32, index & 1 ? sum >> 32n : sum));
});

class Crc64 implements Check {
  #low = -1;
  #high = -1;

  update(bytes: Buffer): void {
    let low = this.#low;
    let high = this.#high;
    for (let at = 0; at < bytes.length; at++) {
      const index = ((low ^ (bytes[at] as number)) & 0xff) << 1;
      low = ((low >>> 8) | (high << 24)) ^ (CRC64_TABLE[index] as number);
      high = (high >>> 8) ^ (CRC64_TABLE[index + 1] as number);
    }
    this.#low = low;
    this.#high = high;
  }

  digest(): Buffer {
    return littleEndian(~this.#low, ~this.#high);
  }
}

export function startCheck(id: number): Check {
  if (id === 0) return { update: () => {}, digest: () => Buffer.alloc(0) };
  if (id === 1) return new Crc32();
  if (id === 4) return new Crc64();
  if (id === 10) return createHash("sha256");
  throw unsupported(`check ${id}`);
}
