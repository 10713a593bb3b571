import type { Emit, TestResult } from "../system/events.ts";

/** The output limit for all failed tests of a command. The other tests have a separate limit of the same size. */
const BUDGET_MIB = 8;
const FIRST_END_BYTES = 256 * 1024;
const GAP = /\n\[(\d+) bytes left out\]\n/;
/** Output is not truncated if that would save fewer bytes than the truncation marker takes. */
const GAP_BYTES = 64;
const STREAMS = ["stdout", "stderr"] as const;

/** Keeps `end` bytes of the start and of the end. The count includes what an earlier cut left out. */
function cut(text: string, end: number): string {
  if (Buffer.byteLength(text) <= 2 * end + GAP_BYTES) return text;
  // Through bytes, since a slice of a string would keep the whole alive.
  const bytes = Buffer.from(text);
  const middle = bytes.toString("latin1", end, bytes.length - end);
  const [mark = "", earlier = "0"] = GAP.exec(middle) ?? [];
  const leftOut = middle.length - mark.length + Number(earlier);
  return `${bytes.subarray(0, end)}\n[${leftOut} bytes left out]\n${bytes.subarray(bytes.length - end)}`;
}

/** Results that share one budget. When it is spent, the longest streams are halved, in earlier results too. */
class OutputBudget {
  readonly #results: TestResult[] = [];
  #end: number | undefined;
  #bytes = 0;

  get hasCut(): boolean {
    return this.#end !== undefined;
  }

  add(result: TestResult): void {
    this.#results.push(result);
    this.#bytes += this.#fit(result);
    while (this.#bytes > BUDGET_MIB * 2 ** 20 && this.#end !== 0) {
      this.#end = Math.floor((this.#end ?? FIRST_END_BYTES) / 2);
      this.#bytes = this.#results.reduce((sum, one) => sum + this.#fit(one), 0);
    }
  }

  /** Gives the size that remains. */
  #fit(result: TestResult): number {
    let size = 0;
    for (const stream of STREAMS) {
      const text = result[stream];
      if (text && this.#end !== undefined) result[stream] = cut(text, this.#end);
      size += Buffer.byteLength(result[stream] ?? "");
    }
    return size;
  }
}

/**
 * Limits the test output that a command keeps for its reports. Output of passing tests never displaces that of failed
 * ones.
 */
export class KeptOutput {
  readonly #budgets = { failed: new OutputBudget(), passed: new OutputBudget() };
  readonly #emit: Emit;

  constructor(emit: Emit) {
    this.#emit = emit;
  }

  /** A copy of the result, whose output may shrink as later ones are kept. */
  keep(result: TestResult): TestResult {
    const kept = { ...result };
    // A message that quotes the output may be a slice, which keeps all of it alive.
    if (kept.message) kept.message = Buffer.from(kept.message).toString();
    const kind = result.status === "failed" ? "failed" : "passed";
    const budget = this.#budgets[kind];
    const hadCut = budget.hasCut;
    budget.add(kept);
    if (budget.hasCut && !hadCut) {
      const message = `the tests that ${kind} printed over ${BUDGET_MIB} MiB, so JSON and JUnit reports keep only the start and end of long output`;
      this.#emit({ type: "notice", level: "note", message });
    }
    return kept;
  }
}
