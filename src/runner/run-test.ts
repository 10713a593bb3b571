import type { Test } from "../project/model.ts";
import type { Context } from "../system/context.ts";
import type { TestResult } from "../system/events.ts";
import { OUTPUT_LIMIT, type ProcessResult } from "../system/process.ts";
import { statIfPresent } from "../system/stamp.ts";
import { runCaptured } from "./captured.ts";
import { statusOf } from "./crash.ts";
import type { Launch } from "./launch.ts";
import { isLoaderFailure, startFailureIn } from "./start-failure.ts";

export type Expectation = Omit<Test, "run" | "when" | "locate">;

/** Every test's result is held until the command ends, so each keeps only this much of a stream's start, and of its end. */
const KEPT_BYTES = 256 * 1024;

function shortened(text: string): string {
  // Through bytes, since a slice of a string would keep the whole alive.
  const bytes = Buffer.from(text);
  const leftOut = bytes.length - 2 * KEPT_BYTES;
  if (leftOut <= 0) return text;
  return `${bytes.subarray(0, KEPT_BYTES)}\n[${leftOut} bytes left out]\n${bytes.subarray(-KEPT_BYTES)}`;
}

/** Equal for lines that differ only in how accents are composed, in the kind of space or in invisible marks. */
function asSeen(line = ""): string {
  return line.normalize("NFKC").replace(/\p{Cf}/gu, "");
}

function firstDifference(expected: string, actual: string): string {
  const [wanted, got] = [expected.split(/(?<=\n)/), actual.split(/(?<=\n)/)];
  const found = wanted.findIndex((line, index) => line !== got[index]);
  const at = found < 0 ? wanted.length : found;
  const looksAlike = asSeen(wanted[at]) === asSeen(got[at]);
  const show = (line: string | undefined): string => {
    const quoted = line ? JSON.stringify(line.slice(0, 200)) : "nothing more";
    return looksAlike ? quoted.replace(/[^ -~]/gu, (one) => `\\u{${one.codePointAt(0)?.toString(16)}}`) : quoted;
  };
  return `printed unexpected output at line ${at + 1}: expected ${show(wanted[at])}, got ${show(got[at])}`;
}

function withoutCr(text: string): string {
  return text.replaceAll("\r", "");
}

function isSameBytes(expected: Buffer | undefined, printed: ProcessResult["stdoutBytes"]): boolean {
  return !!expected && !!printed && withoutCr(expected.toString("latin1")) === withoutCr(printed().toString("latin1"));
}

function whyFailed(test: Expectation, result: ProcessResult, verdict: string | undefined): string | undefined {
  if (result.startError) return `could not start: ${result.startError.message}`;
  if (result.timedOut) return `timed out after ${test.timeout} s`;
  const status = statusOf(result);
  // Only the low byte of a status leaves a process here.
  const isExpected = status === test.exitCode || (status !== 0 && status === (test.exitCode & 0xff));
  // A loader and a runner fail with a status that the test may expect.
  const unstarted = status === 0 ? undefined : startFailureIn(`${result.stderr}\n${result.stdout}`, isLoaderFailure);
  if (unstarted) return verdict ?? unstarted;
  if (!isExpected)
    return verdict ?? `exited with status ${status}${test.exitCode === 0 ? "" : `, not ${test.exitCode}`}`;
  // A crash under Wine, and a runner's refusal of the program, share their status with ordinary exits.
  if (/^(?:crashed|could not start):/.test(verdict ?? "") && status < 128) return verdict;
  if (test.stdout === undefined) return undefined;
  if (result.truncated) return `printed more than ${OUTPUT_LIMIT} bytes`;
  const [expected, actual] = [withoutCr(test.stdout), withoutCr(result.stdout)];
  if (expected === actual || isSameBytes(test.stdoutBytes, result.stdoutBytes)) return undefined;
  return firstDifference(expected, actual);
}

/** Runs one test to its end, in a slot of the job pool. */
export function runTest(test: Expectation, launch: Launch, context: Context): Promise<TestResult> {
  const { name, cwd } = test;
  return context.pool.run(async (): Promise<TestResult> => {
    if (!statIfPresent(cwd)?.isDirectory())
      return { name, status: "failed", message: `its folder ${cwd} does not exist`, durationMs: 0 };
    const { result, verdict, durationMs } = await runCaptured(
      launch,
      { ...test, timeoutMs: test.timeout * 1000 },
      context,
    );
    const message = whyFailed(test, result, verdict);
    return {
      name,
      status: message ? "failed" : "passed",
      message,
      stdout: shortened(result.stdout),
      stderr: shortened(result.stderr),
      exitCode: statusOf(result),
      durationMs,
    };
  });
}
