import { resolve } from "node:path";
import { threadCrashIn } from "../../../runner/crash.ts";
import type { Runner } from "../../../runner/launch.ts";
import type { TestResult } from "../../../system/events.ts";
import { statIfPresent } from "../../../system/stamp.ts";
import { lastLines } from "../../../system/tool.ts";
import type { ToolSession, ToolStepResult } from "../tool-session.ts";
import { runnerFault } from "./runner-check.ts";

export const DID_NOT_RUN = "did not run";

/** A second test of one name becomes "name (2)", or the next number that no test has. Picking ignores letter case. */
export function uniqueNames(names: readonly string[]): string[] {
  const taken = new Set(names.map((name) => name.toLowerCase()));
  const counts = new Map<string, number>();
  return names.map((name) => {
    let count = (counts.get(name) ?? 0) + 1;
    while (count > 1 && taken.has(`${name} (${count})`.toLowerCase())) count++;
    counts.set(name, count);
    return count === 1 ? name : `${name} (${count})`;
  });
}

export function stoppedByFailFast(name: string): TestResult {
  return { name, status: "skipped", message: "stopped by --fail-fast", durationMs: 0 };
}

/** For tests that the project turns off. Where it turns off all, no other shard can pass one either. */
export function disabledResult(name: string, why: string, areAllOff: boolean): TestResult {
  const message = areAllOff ? `skipped (${why}), as are all the tests` : why;
  return { name, status: areAllOff ? "failed" : "skipped", message, durationMs: 0 };
}

/** Overrides the tool's result where there is a cause, or where a test passed only since Wine hid its crash. */
export function failedIf(result: TestResult, cause: string | undefined): TestResult {
  const hidden = result.status === "passed" && !result.exitCode;
  const message = cause ?? (hidden ? threadCrashIn(`${result.stdout ?? ""}\n${result.stderr ?? ""}`) : undefined);
  return message ? { ...result, status: "failed", message } : result;
}

/** `mayFail` names the tests that can pass with a non-zero status, which a broken runner gives them too. */
export async function withRunnerChecked(
  session: ToolSession,
  runner: Runner,
  results: TestResult[],
  mayFail: ReadonlySet<string>,
): Promise<TestResult[]> {
  const isDoubtful = ({ name, status }: TestResult): boolean => status === "passed" && mayFail.has(name);
  const message =
    runner.isUsersOwn && results.some(isDoubtful) && (await runnerFault(session.wrappers, runner, session.context));
  return results.map((result) => (message && isDoubtful(result) ? { ...result, status: "failed", message } : result));
}

/** The files that a command line names, as absolute paths and without the runner. */
export function filesNamed({ wrappers }: ToolSession, command: readonly string[], cwd: string): string[] {
  const isFile = (path: string): boolean => {
    try {
      return path !== wrappers.tools.run && statIfPresent(path)?.isFile() === true;
    } catch {
      // An argument need not be a valid path.
      return false;
    }
  };
  return [...new Set(command.map((word) => resolve(cwd, word)))].filter(isFile);
}

/** A result for each name. A test that the tool did not report has failed, and so has the last if the tool failed but no test did. */
export function completeResults(
  names: readonly string[],
  reported: readonly TestResult[],
  outcome: ToolStepResult,
  failFast = false,
): TestResult[] {
  const byName = new Map(reported.map((result) => [result.name, result]));
  const stdout = lastLines(outcome.output, 60).slice(-8000);
  const failure = (name: string, cause: string): TestResult => {
    const message = `${cause}; the log is ${outcome.log}`;
    return { name, status: "failed", message, stdout, durationMs: 0 };
  };
  const wasStopped = failFast && reported.some(({ name, status }) => status === "failed" && names.includes(name));
  const unreported = outcome.overrun ? `the run ${outcome.overrun}` : DID_NOT_RUN;
  const results = names.map(
    (name) => byName.get(name) ?? (wasStopped ? stoppedByFailFast(name) : failure(name, unreported)),
  );
  const last = results.at(-1);
  if (outcome.ok || !last || results.some(({ status }) => status === "failed")) return results;
  return results.with(-1, failure(last.name, `${last.status}, but the run as a whole failed`));
}
