// The filters that may precede LZMA2. Those for machine code (BCJ) made the targets of calls absolute, which this undoes.
import { ArchiveError, damaged } from "../member.ts";

export type Chunks = AsyncIterable<Buffer>;

/** Restores the instruction at `at`, whose address is `address`, and returns how far ahead the next may be. */
type Restore = (code: Buffer, at: number, address: number) => number;

interface BranchFilter {
  /** How many bytes `Restore` may look at. */
  reach: number;
  /** Called once for each block. */
  start(): Restore;
}

const isSignByte = (byte: number): boolean => byte === 0 || byte === 0xff;

function x86(): Restore {
  /** Bits 1 to 3 tell which of the last bytes were opcodes that were left alone, and 5 to 7 which had near targets. */
  let history = 0;
  return (code, at, address) => {
    const before = (history & 0x77) << 1;
    history = before;
    if (((code[at] as number) & 0xfe) !== 0xe8) return 1;
    const isNear = isSignByte(code[at + 4] as number);
    if (!isNear || (before !== 0 && before !== 2 && before !== 4 && before !== 8)) {
      history |= isNear ? 0x11 : 1;
      return 1;
    }
    let target = code.readInt32LE(at + 1) - address - 5;
    const shift = 24 - 8 * (31 - Math.clz32(before));
    if (before !== 0 && isSignByte((target >>> shift) & 0xff)) target = (target ^ ((256 << shift) - 1)) - address - 5;
    code.writeInt32LE((target << 7) >> 7, at + 1);
    history = 0;
    return 5;
  };
}

const powerpc: Restore = (code, at, address) => {
  const word = code.readInt32BE(at);
  if ((word & 0xfc000003) === 0x48000001) code.writeInt32BE(0x48000001 | ((word - address) & 0x03fffffc), at);
  return 4;
};

/** For each template of a bundle from 16 on, which of its three slots hold branches. */
const IA64_BRANCH_SLOTS = [4, 4, 6, 6, 0, 0, 7, 7, 4, 4, 0, 0, 4, 4, 0, 0];

const ia64: Restore = (code, at, address) => {
  const slots = IA64_BRANCH_SLOTS[((code[at] as number) & 0x1f) - 16] ?? 0;
  for (let slot = 0; slots >> slot !== 0; slot++) {
    const bit = 5 + 41 * slot;
    const [place, shift] = [at + (bit >> 3), BigInt(bit & 7)];
    const bytes = BigInt(code.readUIntLE(place, 6));
    const word = bytes >> shift;
    if (((slots >> slot) & 1) === 0 || ((word >> 37n) & 15n) !== 5n || ((word >> 9n) & 7n) !== 0n) continue;
    const target = (((word >> 13n) & 0xfffffn) | (((word >> 36n) & 1n) << 20n)) - BigInt(address >>> 4);
    const field = ((target & 0xfffffn) << 13n) | ((target & 0x100000n) << 16n);
    code.writeUIntLE(Number((bytes & ~(0x8fffffn << (13n + shift))) | (field << shift)), place, 6);
  }
  return 16;
};

const arm: Restore = (code, at, address) => {
  if (code[at + 3] === 0xeb) code.writeUIntLE((code.readUIntLE(at, 3) - ((address + 8) >>> 2)) & 0xffffff, at, 3);
  return 4;
};

const thumb: Restore = (code, at, address) => {
  const pair = code.readInt32LE(at);
  if ((pair & 0xf800f800) !== (0xf800f000 | 0)) return 2;
  const target = (((pair & 0x7ff) << 11) | ((pair >> 16) & 0x7ff)) - ((address + 4) >>> 1);
  code.writeInt32LE(0xf800f000 | ((target >> 11) & 0x7ff) | ((target & 0x7ff) << 16), at);
  return 4;
};

const sparc: Restore = (code, at, address) => {
  const word = code.readInt32BE(at);
  if (word >> 22 !== 0x100 && word >> 22 !== 0x1ff) return 4;
  const target = word - (address >>> 2);
  code.writeInt32BE(0x40000000 | (((target << 9) >> 9) & 0x3fffffff), at);
  return 4;
};

const arm64: Restore = (code, at, address) => {
  const word = code.readInt32LE(at);
  const isCall = word >>> 26 === 0x25;
  if (isCall) code.writeInt32LE(0x94000000 | ((word - (address >>> 2)) & 0x03ffffff), at);
  const page = ((word >>> 29) & 3) | ((word >>> 3) & 0x1ffffc);
  const isNearAdrp = (word & 0x9f000000) === (0x90000000 | 0) && ((page + 0x20000) & 0x1c0000) === 0;
  if (!isNearAdrp) return 4;
  const target = ((page - (address >>> 12)) << 14) >> 14;
  code.writeInt32LE((word & 0x9000001f) | ((target & 3) << 29) | ((target & 0x1ffffc) << 3), at);
  return 4;
};

const AUIPC = 0x17;

const riscvJump: Restore = (code, at, address) => {
  const word = code.readInt32BE(at);
  if ((word & 0x0d0000) !== 0) return 2;
  const target = (((word >> 3) & 0x1e0000) | ((word & 0xffff) << 1)) - address;
  const field = (target & 0xff000) | ((target & 0x800) << 9) | ((target & 0x7fe) << 20) | ((target & 0x100000) << 11);
  code.writeInt32LE((code.readInt32LE(at) & 0xfff) | field, at);
  return 4;
};

/** A pair of AUIPC and the instruction that uses its result is stored as an AUIPC to x2, and such an AUIPC as a pair. */
const riscv: Restore = (code, at, address) => {
  if (code[at] === 0xef) return riscvJump(code, at, address);
  const first = code.readInt32LE(at);
  if ((first & 0x7f) !== AUIPC) return 2;
  if ((first & 0xe80) !== 0) {
    const second = code.readInt32LE(at + 4);
    if ((((first << 8) ^ (second - 3)) & 0xf8003) !== 0) return 6;
    code.writeInt32LE(AUIPC | (2 << 7) | (second << 12), at);
    code.writeInt32LE((first & 0xfffff000) | (second >>> 20), at + 4);
    return 8;
  }
  const register = first >>> 27;
  if ((first & 0x3fff) !== 0x3117 || (register & 0x1d) === 0) return 4;
  const target = code.readInt32BE(at + 4) - address;
  code.writeInt32LE(AUIPC | (register << 7) | ((target + 0x800) & 0xfffff000), at);
  code.writeInt32LE((first >>> 12) | (target << 20), at + 4);
  return 8;
};

const DELTA = 3;
/** By filter ID. */
const BRANCH_FILTERS: Record<number, BranchFilter> = {
  4: { reach: 5, start: x86 },
  5: { reach: 4, start: () => powerpc },
  6: { reach: 16, start: () => ia64 },
  7: { reach: 4, start: () => arm },
  8: { reach: 4, start: () => thumb },
  9: { reach: 4, start: () => sparc },
  10: { reach: 4, start: () => arm64 },
  11: { reach: 8, start: () => riscv },
};

async function* undoBranches(chunks: Chunks, { reach, start }: BranchFilter, origin: number): Chunks {
  const restore = start();
  let [address, rest] = [origin, Buffer.alloc(0)];
  for await (const chunk of chunks) {
    const code = Buffer.concat([rest, chunk]);
    let at = 0;
    while (at + reach <= code.length) at += restore(code, at, (address + at) | 0);
    [address, rest] = [(address + at) | 0, code.subarray(at)];
    yield code.subarray(0, at);
  }
  yield rest;
}

async function* undoDelta(chunks: Chunks, distance: number): Chunks {
  let before = Buffer.alloc(distance);
  for await (const chunk of chunks) {
    const bytes = Buffer.concat([before, chunk]);
    for (let at = distance; at < bytes.length; at++)
      bytes[at] = (bytes[at] as number) + (bytes[at - distance] as number);
    before = Buffer.from(bytes.subarray(-distance));
    yield bytes.subarray(distance);
  }
}

export function unsupported(what: string): ArchiveError {
  return new ArchiveError(`it uses ${what}, which the built-in xz decoder does not know`, { hint: "Install xz." });
}

export function undoFilter(chunks: Chunks, id: number, properties: Buffer): Chunks {
  const branches = BRANCH_FILTERS[id];
  if (!branches && id !== DELTA) throw unsupported(`filter ${id}`);
  if (branches && properties.length === 0) return undoBranches(chunks, branches, 0);
  if (properties.length !== (branches ? 4 : 1)) throw damaged("bad properties of an xz filter");
  return branches
    ? undoBranches(chunks, branches, properties.readInt32LE())
    : undoDelta(chunks, properties.readUInt8() + 1);
}
