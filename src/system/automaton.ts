import { type AST, RegExpParser } from "@eslint-community/regexpp";
import { usageError } from "./errors.ts";

/** A state reads one character, or checks a position, or with neither only branches. */
interface NfaState {
  next: NfaState[];
  reads?: (character: string) => boolean;
  holds?: (run: MatchRun, at: number) => boolean;
}

/** One text, and what each lookaround gave at the positions where it was asked. */
interface MatchRun {
  text: string;
  lookarounds: Map<NfaState, boolean[]>;
}

const ACCEPT: NfaState = { next: [] };
/** A count such as {1,500} is unrolled, and nested counts multiply. */
const MAX_STATES = 200_000;

/** Follows all paths at once, so each state is visited at most once for each position. */
function accepts(start: NfaState, run: MatchRun, from: number, step: 1 | -1, startsAnywhere = false): boolean {
  let pending = [start];
  for (let at = from; ; at += step) {
    const character = run.text[step === 1 ? at : at - 1];
    const seen = new Set(pending);
    pending = startsAnywhere ? [start] : [];
    for (const state of seen) {
      if (state === ACCEPT) return true;
      if (state.reads) {
        if (character !== undefined && state.reads(character)) pending.push(...state.next);
      } else if (state.holds?.(run, at) ?? true) for (const next of state.next) seen.add(next);
    }
    if (character === undefined || pending.length === 0) return false;
  }
}

/** Thompson's construction. It builds from the end, so each method takes the state that follows. */
class NfaBuilder {
  readonly #flags: string;
  readonly #refuse: (cause: string) => never;
  #size = 0;

  constructor(flags: string, refuse: (cause: string) => never) {
    this.#flags = flags;
    this.#refuse = refuse;
  }

  choice(alternatives: readonly AST.Alternative[], then: NfaState, step: 1 | -1): NfaState {
    const sequence = ({ elements }: AST.Alternative): NfaState =>
      (step === 1 ? elements.toReversed() : elements).reduce((next, one) => this.#element(one, next, step), then);
    return { next: alternatives.map(sequence) };
  }

  #element(node: AST.Element, then: NfaState, step: 1 | -1): NfaState {
    if (++this.#size > MAX_STATES) this.#refuse("its repeat counts are too large");
    switch (node.type) {
      case "Group":
      case "CapturingGroup":
        return this.choice(node.alternatives, then, step);
      case "Quantifier":
        return this.#repeat(node, then, step);
      case "Assertion":
        return { next: [then], holds: this.#assertion(node) };
      case "Backreference":
        return this.#refuse(`it refers back to a group, with ${node.raw}`);
      default: {
        const source = node.type === "Character" ? `\\u${node.value.toString(16).padStart(4, "0")}` : node.raw;
        const one = new RegExp(source, this.#flags);
        return { next: [then], reads: (character) => one.test(character) };
      }
    }
  }

  #repeat({ element, min, max }: AST.Quantifier, then: NfaState, step: 1 | -1): NfaState {
    let start = then;
    let required = min;
    if (max === Number.POSITIVE_INFINITY) {
      const loop: NfaState = { next: [then] };
      const body = this.#element(element, loop, step);
      loop.next.push(body);
      // The loop's own body serves as one required round, or nested `+` would double the size at each level.
      start = min === 0 ? loop : body;
      required--;
    } else for (let round = min; round < max; round++) start = { next: [this.#element(element, start, step), then] };
    for (let round = 0; round < required; round++) start = this.#element(element, start, step);
    return start;
  }

  #assertion(node: AST.Assertion): NfaState["holds"] {
    if (node.kind !== "lookahead" && node.kind !== "lookbehind") {
      const edge = new RegExp(node.raw, `${this.#flags}y`);
      return ({ text }, at) => {
        edge.lastIndex = at;
        return edge.test(text);
      };
    }
    const step = node.kind === "lookahead" ? 1 : -1;
    const start = this.choice(node.alternatives, ACCEPT, step);
    return (run, at) => {
      const known = run.lookarounds.get(start) ?? [];
      run.lookarounds.set(start, known);
      known[at] ??= accepts(start, run, at, step);
      return known[at] !== node.negate;
    };
  }
}

/**
 * Answers as `expression.test` does, but never backtracks, so the time is at most the expression's length times the
 * square of the text's. RE2 and V8's linear engine lack the lookaheads that globs need. `written` is for errors.
 */
export function automatonOf(expression: RegExp, written: string): (text: string) => boolean {
  const refuse = (cause: string): never => {
    throw usageError(`the pattern "${written}" could take too long to match: ${cause}`, { hint: "Simplify it." });
  };
  const { alternatives } = new RegExpParser().parsePattern(expression.source);
  const start = new NfaBuilder(expression.flags, refuse).choice(alternatives, ACCEPT, 1);
  return (text) => accepts(start, { text, lookarounds: new Map() }, 0, 1, true);
}
