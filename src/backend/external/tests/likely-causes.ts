// The reasons for which a test that passes natively fails for another target, where its output shows them.

import type { TestResult } from "../../../system/events.ts";
import type { Target } from "../../../target/model.ts";

/** Of a test's output, so that a long one costs little. */
const EXAMINED_CHARACTERS = 100_000;

/** A traced command, cmp's own report, or the end of a diff too long to keep. None shows how the files differ. */
const SILENT_COMPARISON = /^\++ (?:diff|cmp) |^\S+ \S+ differ: (?:byte|char) \d+|^(?:> .*\n){500}/m;

/** Whether a diff removes and adds the same lines, or a script shows one text in both forms. CTest drops each CR. */
function differsInLineEnds(output: string): boolean {
  const side = (marks: RegExp): string => output.match(marks)?.join("\n") ?? "";
  const [removed, added] = [side(/(?<=^(?:< |-(?!--))).*/gm), side(/(?<=^(?:> |\+(?!\+\+))).*/gm)];
  if (removed.trim() !== "" && removed === added) return true;
  const [escaped] = output.match(/(?<=')[^'\n]+(?=')/g)?.filter((text) => text.includes("\\r\\n")) ?? [];
  return escaped !== undefined && output.includes(escaped.replaceAll("\\r\\n", "\\n"));
}

function likelyCause(output: string, { name, platform }: Target): string | undefined {
  if (/\bCDLL\(|\/ctypes\/|^ImportError: .*\.so\b/m.test(output))
    return `it loads a library of ${name} into this machine's Python, which cannot work; run it with --target host`;
  if (!platform.writesCrlf) return undefined;
  const lineEnds = `line ends, which are CRLF on ${name}; let the test ignore them, as "diff --strip-trailing-cr" does`;
  if (differsInLineEnds(output)) return `its output differs from the expected one in ${lineEnds}`;
  return SILENT_COMPARISON.test(output) ? `it compares files, which may differ only in ${lineEnds}` : undefined;
}

export function withLikelyCause(result: TestResult, target: Target): TestResult {
  if (result.status !== "failed" || target.isHost) return result;
  const ends = [result.stdout, result.stderr].map((text = "") => text.slice(-EXAMINED_CHARACTERS));
  const cause = likelyCause(ends.join("\n"), target);
  return cause ? { ...result, message: `${result.message}; ${cause}` } : result;
}
