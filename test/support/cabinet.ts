import { deflateRawSync } from "node:zlib";

const FRAME = 32768;
const CALL_RANGE = 12_000_000;
const extraBits = (slot) => Math.min(17, Math.max(0, (slot >> 1) - 1));

const framesOf = (data) =>
  Array.from({ length: Math.ceil(data.length / FRAME) }, (_, at) => data.subarray(at * FRAME, (at + 1) * FRAME));

function withAbsoluteCalls(plain) {
  const data = Buffer.from(plain);
  for (const [index, frame] of framesOf(data).entries()) {
    for (let at = 0; at < frame.length - 10; at++) {
      if (frame[at] !== 0xe8) continue;
      const [here, step] = [index * FRAME + at, frame.readInt32LE(at + 1)];
      if (step >= -here && step < CALL_RANGE)
        frame.writeInt32LE(step < CALL_RANGE - here ? step + here : step - CALL_RANGE, at + 1);
      at += 4;
    }
  }
  return data;
}

/** A complete code of two lengths: `[lengths, symbol => [code, length]]`. */
function evenCode(count) {
  const bits = Math.ceil(Math.log2(count));
  const short = 2 ** bits - count;
  const codeOf = (symbol) => (symbol < short ? [symbol, bits - 1] : [symbol + short, bits]);
  return [Array.from({ length: count }, (_, symbol) => codeOf(symbol)[1]), codeOf];
}

/** LZX with a 2 MB window, since no Debian tool writes it. Blocks of each kind take turns, and straddle frames. */
function lzxBlocks(plain) {
  const data = withAbsoluteCalls(plain);
  const [blocks, seen, recent] = [[], new Map(), [1, 1, 1]];
  const [[mainLengths, main], [lengthLengths, length], [preLengths, pre]] = [656, 249, 20].map(evenCode);
  let [bytes, word, filled, at, hasTrees] = [[], 0, 0, 0, false];
  const put = (value, count) => {
    for (let bit = count - 1; bit >= 0; bit--) {
      word = (word << 1) | ((value >>> bit) & 1);
      if (++filled < 16) continue;
      bytes.push(word & 255, word >> 8);
      [word, filled] = [0, 0];
    }
  };
  const advance = (count) => {
    at += count;
    if (at % FRAME !== 0 && at < data.length) return;
    put(0, (16 - filled) % 16);
    blocks.push(Buffer.from(bytes));
    bytes = [];
  };
  const putTree = (lengths) => {
    for (const one of preLengths) put(one, 4);
    for (let index = 0; index < lengths.length; index++) {
      const isRun = lengths[index + 3] === lengths[index];
      if (isRun) put(pre(19)[0] * 2, pre(19)[1] + 1);
      put(...pre(hasTrees ? 0 : 17 - lengths[index]));
      if (isRun) index += 3;
    }
  };
  const putMatch = (offset, size) => {
    let [slot, rest] = [recent.indexOf(offset), offset + 2];
    if (slot >= 0) [recent[slot], recent[0], rest] = [recent[0], offset, 0];
    else {
      for (slot = 0; rest >= 2 ** extraBits(slot); slot++) rest -= 2 ** extraBits(slot);
      recent.splice(0, 3, offset, recent[0], recent[1]);
    }
    put(...main(256 + slot * 8 + Math.min(7, size - 2)));
    if (size >= 9) put(...length(size - 9));
    // Where every aligned code has three bits, it spells its own symbol.
    put(rest, extraBits(slot));
  };
  put(1, 1);
  put(CALL_RANGE, 32);
  for (let turn = 0; at < data.length; turn++) {
    const [type, end] = [(turn % 3) + 1, Math.min(data.length, at + [301, 50_001, 9001][turn % 3])];
    const size = end - at;
    put(type, 3);
    put(size, 24);
    if (type === 3) {
      put(0, 16 - filled);
      bytes.push(...Buffer.from(Uint32Array.from(recent).buffer));
      for (; at < end; advance(1)) bytes.push(data[at]);
      if (size % 2) bytes.push(0);
      continue;
    }
    if (type === 2) put(0o33333333, 24);
    for (const lengths of [mainLengths.slice(0, 256), mainLengths.slice(256), lengthLengths]) putTree(lengths);
    hasTrees = true;
    while (at < end) {
      const key = data.toString("latin1", at, at + 4);
      const offset = at - (seen.get(key) ?? at);
      const most = offset > 0 && offset < 2e6 ? Math.min(257, end - at, FRAME - (at % FRAME)) : 0;
      seen.set(key, at);
      let same = 0;
      while (same < most && data[at + same] === data[at + same - offset]) same++;
      if (same > 1) putMatch(offset, same);
      else put(...main(data[at]));
      advance(Math.max(same, 1));
    }
  }
  return blocks;
}

function mszipBlocks(data) {
  const history = (index) => (index > 0 ? { dictionary: framesOf(data)[index - 1] } : {});
  return framesOf(data).map((frame, index) =>
    Buffer.concat([Buffer.from("CK"), deflateRawSync(frame, history(index))]),
  );
}

const METHODS = { stored: [0, framesOf], mszip: [1, mszipBlocks], lzx: [0x1503, lzxBlocks] };

/** Each field is `[value, bytes]`. */
const packed = (...fields) =>
  Buffer.concat(fields.map(([value, size]) => Buffer.from(Uint32Array.of(value).buffer, 0, size)));

/** A cabinet of one folder, with the reserved area that a signed one has. */
export function cabinetOf(files, method) {
  const [code, compress] = METHODS[method];
  const data = Buffer.concat(Object.values(files));
  let offset = 0;
  const index = Buffer.concat(
    Object.entries(files).flatMap(([name, { length }]) => {
      offset += length;
      return [packed([length, 4], [offset - length, 4], [0, 2], [0x21, 2], [0, 2], [0, 2]), Buffer.from(`${name}\0`)];
    }),
  );
  const sizes = framesOf(data).map(({ length }) => length);
  const blocks = compress(data).flatMap((block, at) => [packed([0, 4], [block.length, 2], [sizes[at], 2]), block]);
  const body = Buffer.concat([index, ...blocks]);
  return Buffer.concat([
    Buffer.from("MSCF"),
    packed([0, 4], [68 + body.length, 4], [0, 4], [68, 4], [0, 4], [0x103, 2], [1, 2], [Object.keys(files).length, 2]),
    packed([4, 2], [0, 4], [20, 4]),
    Buffer.alloc(20),
    packed([68 + index.length, 4], [sizes.length, 2], [code, 2]),
    body,
  ]);
}

/** Text that repeats near and far, with x86 calls in it. */
export function sampleBytes(lines) {
  const line = (at) =>
    `${"=".repeat(at % 300)} entry ${(at * 7919) % 1009} \xe8${String.fromCharCode(at % 256)}\x01\0\0\n`;
  return Buffer.from(Array.from({ length: lines }, (_, at) => line(at)).join(""), "latin1");
}
