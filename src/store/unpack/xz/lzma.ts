// LZMA's decoder. The names are those of the specification in the LZMA SDK.
import { damaged } from "../member.ts";

const STATES = 12;
/** The states below this one follow a literal. */
const LITERAL_STATES = 7;
const POSITION_STATES = 16;
const SIGN = 1 << 31;

/** Where each group of probabilities starts within a length's. */
const LOW_LENGTHS = 2;
const MIDDLE_LENGTHS = LOW_LENGTHS + POSITION_STATES * 8;
const HIGH_LENGTHS = MIDDLE_LENGTHS + POSITION_STATES * 8;
const LENGTH_SIZE = HIGH_LENGTHS + 256;

/** Where each group of probabilities starts. */
const IS_MATCH = 0;
const IS_REP = IS_MATCH + STATES * POSITION_STATES;
const IS_REP0 = IS_REP + STATES;
const IS_REP1 = IS_REP0 + STATES;
const IS_REP2 = IS_REP1 + STATES;
const IS_REP0_LONG = IS_REP2 + STATES;
const DISTANCE_SLOTS = IS_REP0_LONG + STATES * POSITION_STATES;
const SHORT_DISTANCES = DISTANCE_SLOTS + 4 * 64;
const ALIGNMENT = SHORT_DISTANCES + 128;
const MATCH_LENGTHS = ALIGNMENT + 16;
const REP_LENGTHS = MATCH_LENGTHS + LENGTH_SIZE;
const LITERALS = REP_LENGTHS + LENGTH_SIZE;
const LITERAL_SIZE = 0x300;

/** Its unsigned numbers are held as signed ones, which V8 keeps in registers. */
class RangeDecoder {
  readonly #input: Buffer;
  readonly #probabilities: Uint16Array;
  #at = 5;
  #range = -1;
  #code = 0;

  constructor(input: Buffer, probabilities: Uint16Array) {
    if (input.length < 5 || input[0] !== 0) throw damaged("bad LZMA data");
    this.#input = input;
    this.#probabilities = probabilities;
    this.#code = input.readInt32BE(1);
  }

  get isFinished(): boolean {
    return this.#at === this.#input.length && this.#code === 0;
  }

  bit(index: number): number {
    const probability = this.#probabilities[index] as number;
    const bound = Math.imul(this.#range >>> 11, probability);
    // All ones or all zeros. A branch here would be mispredicted half of the time.
    const mask = -Number((this.#code ^ SIGN) >= (bound ^ SIGN)) | 0;
    this.#range = (bound + (mask & (this.#range - bound - bound))) | 0;
    this.#code = (this.#code - (mask & bound)) | 0;
    this.#probabilities[index] = probability - ((probability - (~mask & 2017)) >> 5);
    this.#normalize();
    return mask & 1;
  }

  tree(start: number, bits: number): number {
    const end = 1 << bits;
    let symbol = 1;
    while (symbol < end) symbol = (symbol << 1) | this.bit(start + symbol);
    return symbol - end;
  }

  reverseTree(start: number, bits: number): number {
    let value = 0;
    for (let place = 0, symbol = 1; place < bits; place++) {
      const bit = this.bit(start + symbol);
      symbol = (symbol << 1) | bit;
      value |= bit << place;
    }
    return value;
  }

  /** A literal after a match is coded against the byte that would have continued the match, until the two differ. */
  matchedLiteral(start: number, expected: number): number {
    let symbol = 1;
    for (let rest = expected << 1, offset = 0x100; symbol < 0x100; rest <<= 1) {
      const bit = this.bit(start + offset + (rest & offset) + symbol);
      symbol = (symbol << 1) | bit;
      offset &= rest ^ (bit - 1);
    }
    return symbol & 0xff;
  }

  length(start: number, positionState: number): number {
    if (this.bit(start) === 0) return 2 + this.tree(start + LOW_LENGTHS + positionState * 8, 3);
    if (this.bit(start + 1) === 0) return 10 + this.tree(start + MIDDLE_LENGTHS + positionState * 8, 3);
    return 18 + this.tree(start + HIGH_LENGTHS, 8);
  }

  /** One less than how far back the match starts. Negative if that is 2 GiB or more. */
  distance(length: number): number {
    const slot = this.tree(DISTANCE_SLOTS + Math.min(length - 2, 3) * 64, 6);
    if (slot < 4) return slot;
    const bits = (slot >> 1) - 1;
    const base = (2 | (slot & 1)) << bits;
    if (slot < 14) return base | this.reverseTree(SHORT_DISTANCES + base - slot, bits);
    return base | (this.#directBits(bits - 4) << 4) | this.reverseTree(ALIGNMENT, 4);
  }

  #directBits(count: number): number {
    let value = 0;
    for (let done = 0; done < count; done++) {
      this.#range = (this.#range >>> 1) | 0;
      const isZero = (this.#code - this.#range) >> 31;
      this.#code = (this.#code - (this.#range & ~isZero)) | 0;
      value = (value << 1) + isZero + 1;
      this.#normalize();
    }
    return value;
  }

  #normalize(): void {
    if (this.#range >>> 24 !== 0) return;
    this.#range <<= 8;
    this.#code = (this.#code << 8) | (this.#input[this.#at++] as number);
  }
}

/** What lasts from one chunk to the next. */
export class LzmaDecoder {
  readonly #contextBits: number;
  readonly #literalMask: number;
  readonly #positionMask: number;
  readonly #probabilities: Uint16Array;
  /** The last four distances, the latest first. */
  readonly #reps = new Int32Array(4);
  #state = 0;

  constructor(properties: number) {
    const [lc, lp, pb] = [properties % 9, Math.floor(properties / 9) % 5, Math.floor(properties / 45)];
    if (lc + lp > 4 || pb > 4) throw damaged("bad LZMA properties");
    this.#contextBits = lc;
    this.#literalMask = (1 << lp) - 1;
    this.#positionMask = (1 << pb) - 1;
    this.#probabilities = new Uint16Array(LITERALS + (LITERAL_SIZE << (lc + lp))).fill(1024);
  }

  /** Fills `window` from `start` to `end`. What lies before `start` is the dictionary. */
  decode(input: Buffer, window: Uint8Array, start: number, end: number): void {
    const coder = new RangeDecoder(input, this.#probabilities);
    for (let at = start; at < end; ) {
      const positionState = at & this.#positionMask;
      if (coder.bit(IS_MATCH + this.#state * POSITION_STATES + positionState) === 0) {
        window[at] = this.#literal(coder, window, at);
        at++;
        continue;
      }
      const stop = at + this.#match(coder, positionState);
      let from = at - (this.#reps[0] as number) - 1;
      if (from < 0 || from >= at || stop > end) throw damaged("bad LZMA data");
      while (at < stop) window[at++] = window[from++] as number;
    }
    if (!coder.isFinished) throw damaged("bad LZMA data");
  }

  #literal(coder: RangeDecoder, window: Uint8Array, at: number): number {
    const previous = at > 0 ? (window[at - 1] as number) : 0;
    const context = ((at & this.#literalMask) << this.#contextBits) + (previous >> (8 - this.#contextBits));
    const start = LITERALS + context * LITERAL_SIZE;
    const state = this.#state;
    this.#state = state < 4 ? 0 : state - (state < 10 ? 3 : 6);
    if (state < LITERAL_STATES) return coder.tree(start, 8);
    return coder.matchedLiteral(start, window[at - (this.#reps[0] as number) - 1] as number);
  }

  /** Returns the match's length, and makes its distance the latest. */
  #match(coder: RangeDecoder, positionState: number): number {
    const state = this.#state;
    const followsLiteral = state < LITERAL_STATES;
    if (coder.bit(IS_REP + state) === 0) {
      const length = coder.length(MATCH_LENGTHS, positionState);
      this.#makeLatest(coder.distance(length), 3);
      this.#state = followsLiteral ? 7 : 10;
      return length;
    }
    if (coder.bit(IS_REP0 + state) === 1) {
      const which = coder.bit(IS_REP1 + state) === 0 ? 1 : 2 + coder.bit(IS_REP2 + state);
      this.#makeLatest(this.#reps[which] as number, which);
    } else if (coder.bit(IS_REP0_LONG + state * POSITION_STATES + positionState) === 0) {
      this.#state = followsLiteral ? 9 : 11;
      return 1;
    }
    this.#state = followsLiteral ? 8 : 11;
    return coder.length(REP_LENGTHS, positionState);
  }

  #makeLatest(distance: number, replaced: number): void {
    const reps = this.#reps;
    for (let place = replaced; place > 0; place--) reps[place] = reps[place - 1] as number;
    reps[0] = distance;
  }
}
