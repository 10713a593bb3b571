// Tells the two sides of a test's comparison apart. If the expected side is made anew, or the actual side is not, the
// test passes whatever the program does.

import { posix } from "node:path";
import type { MakePlan } from "./dry-run.ts";

const EXPECTED_NAME =
  /(?:^|[-_./])(?:exp(?:ect(?:ed)?)?|gold(?:en)?|ref(?:erence)?|baseline|snap(?:shot)?)s?(?:$|[-_./])/i;
const ACTUAL_NAME = /(?:^|[-_./])(?:out(?:put)?|actual|got|new|tmp|log|res(?:ult)?)s?(?:$|[-_./])/i;
const SURELY_EXPECTED = 5;

export interface ComparedFiles {
  expected: Set<string>;
  /** Compared with a file that is surely the expected one. */
  actual: Set<string>;
}

export function isNamedAsExpected(path: string): boolean {
  return EXPECTED_NAME.test(path) && !ACTUAL_NAME.test(posix.extname(path));
}

/** The files of the source that `diff` or `cmp` is given. Where nothing tells two apart, both count as expected. */
export function comparedFiles(plan: MakePlan, files: readonly string[], tracked?: ReadonlySet<string>): ComparedFiles {
  const present = new Set(files);
  const written = new Set([...plan.rules.keys(), ...plan.commands.flatMap(({ outputs }) => outputs)]);
  const rankOf = (path: string): number => {
    if (tracked?.has(path) || isNamedAsExpected(path)) return SURELY_EXPECTED;
    return (written.has(path) ? 0 : 2) + (ACTUAL_NAME.test(path) ? 0 : 1);
  };
  const sides: ComparedFiles = { expected: new Set(), actual: new Set() };
  for (const [at, { program, operands }] of plan.commands.entries()) {
    if (!/(?:^|\/)(?:diff|cmp)$/.test(program)) continue;
    const compared = operands.filter((path) => present.has(path) || isNamedAsExpected(path));
    // In `echo ok | diff - out`, the Makefile itself holds what is expected.
    if (operands.length === 1 && /(?:^|\/)(?:echo|printf)$/.test(plan.commands[at - 1]?.program ?? "")) continue;
    const best = Math.max(...compared.map(rankOf));
    for (const path of compared) {
      if (rankOf(path) === best) sides.expected.add(path);
      else if (best === SURELY_EXPECTED && ACTUAL_NAME.test(path)) sides.actual.add(path);
    }
  }
  return sides;
}
