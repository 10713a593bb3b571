import { existsSync, lutimesSync, realpathSync } from "node:fs";
import { basename } from "node:path";
import { isHostExecutable } from "../../runner/binfmt.ts";
import type { Runner } from "../../runner/launch.ts";
import { usageError } from "../../system/errors.ts";
import type { TestResult } from "../../system/events.ts";
import { isInside } from "../../system/files.ts";
import { testSeconds } from "../external/tests/limits.ts";
import { failedIf } from "../external/tests/results.ts";
import type { ToolSession, ToolStep } from "../external/tool-session.ts";
import { type CommandKind, isBuildInput } from "./recipe-kinds.ts";
import type { RecipeLine, RecordedRun } from "./recipe-log.ts";

/** Names of the files in which a rule keeps a test's output, or notes that it passed. */
const RESULT_FILE =
  /(?:^|[-._])(?:ok|pass(?:ed)?|done|stamp|run|ran|test(?:s|ed)?|check(?:ed)?|log|out(?:put)?|res(?:ults?)?|actual|diff|tap|xml)$/;

/** Phony rules whose scripts get a build ready. */
const PREPARING_RULE =
  /^(?:deps|dependencies|depend|gen|generate|setup|prepare|prebuild|dirs|submodules|version|clean)$/;

/** What ctest, meson, unittest and prove print where they find no test, and where they find some. */
const NONE_FOUND =
  /^(?:No tests were found|No test configuration file found|No tests defined|Ran 0 tests|Result: NOTESTS)/m;
const SOME_FOUND = /^(?:\d+% tests passed|Ok: +[1-9]|Ran [1-9]\d* test|Result: PASS|=* ?[1-9]\d* passed)/m;

function has({ kinds }: RecipeLine, ...wanted: CommandKind[]): boolean {
  return wanted.some((kind) => kinds.includes(kind));
}

/** Whether the line may have run a test. After `-`, a lint may fail and a tool may be absent (status 127). */
function mayTest(line: RecipeLine): boolean {
  if (has(line, "program", "harness")) return true;
  if (has(line, "tool")) return line.status !== 127 || line.mayHaveStoppedMake;
  return has(line, "compare") || (has(line, "lint") && (line.status === 0 || line.mayHaveStoppedMake));
}

export function testStep({ context, wrappers }: ToolSession, argv: readonly string[], runner: Runner): ToolStep {
  const { target } = wrappers.toolchain;
  if (runner.remote && isHostExecutable(target, context.host)) {
    throw usageError(`make would start the tests of ${target.name} on this machine, which can execute them`, {
      hint: "Leave --remote out, or start a test program with `build run`.",
    });
  }
  return { name: "test", argv, runner, silenceLimit: testSeconds(context.env) };
}

/** The lines that ran a test. One that generates a source or a data file only builds. */
function testsAmong(lines: readonly RecipeLine[]): RecipeLine[] {
  const lastCompile = lines.findLastIndex(({ kinds }) => kinds.includes("compile"));
  return lines.filter((line, at) => {
    const { kinds, target, file, startsTarget } = line;
    // A test rule that runs a generator tests it, unless it goes on to make a program of the output.
    if (!mayTest(line))
      return (
        has(line, "generate") &&
        !file &&
        /^(?:check|test)(?:$|[-_])/.test(basename(target)) &&
        !lines.slice(at).some((later) => later.target === target && has(later, "link", "make"))
      );
    // automake's walk through the folders, whose own lines follow.
    if (target.endsWith("-recursive") && kinds.includes("make")) return false;
    if (!file) return !PREPARING_RULE.test(basename(target));
    // A rule may link a program and then run it, and a phony rule may be named after its script.
    if (file.isProgram) return startsTarget || !file.isWritten;
    return !isBuildInput(target) && (RESULT_FILE.test(basename(target)) || (file.isEmpty && at > lastCompile));
  });
}

/** A failure that make went past, for a `-` before the line, `-i`, `.IGNORE` or a loop over folders. */
export function ignoredFailure(lines: readonly RecipeLine[]): RecipeLine | undefined {
  // A script that runs make judges the outcome itself.
  const isJudgedAbove = ({ parent }: RecipeLine): boolean =>
    parent !== undefined && (parent.handlesFailure || !parent.kinds.includes("make") || isJudgedAbove(parent));
  // A program may be meant to fail, where its output is checked afterwards.
  const startsSomething = (line: RecipeLine): boolean => has(line, "program", "generate", "harness", "tool");
  const isCompared = (line: RecipeLine): boolean =>
    startsSomething(line) &&
    lines
      .slice(lines.indexOf(line) + 1)
      .some(
        (later) =>
          (later.target === line.target || (line.file && has(later, "compare"))) && later.asserts && later.status === 0,
      );
  // grep fails where it finds no complaint.
  const hasFailed = (line: RecipeLine): boolean =>
    line.status !== 0 && (startsSomething(line) || !line.text.includes("grep "));
  const tests = new Set(testsAmong(lines));
  // A compile that fails leaves the program of an earlier run to be tested.
  const leavesOldProgram = ({ kinds, status, target, file }: RecipeLine): boolean =>
    status !== 0 &&
    kinds.includes("compile") &&
    (file !== undefined || [...tests].some((test) => test.target === target));
  return lines.find(
    (line) => (tests.has(line) ? hasFailed(line) && !isCompared(line) : leavesOldProgram(line)) && !isJudgedAbove(line),
  );
}

/** make would take the files that tests have left for up to date, and not run those tests again. */
export function outdateResults({ tree }: ToolSession, { lines = [] }: RecordedRun): void {
  for (const { target, file } of testsAmong(lines))
    if (file?.isWritten && existsSync(target) && isInside(realpathSync(tree), realpathSync(target)))
      lutimesSync(target, 1, 1);
}

/** For a run that was not recorded, make's own messages are all there is to go by. */
function saysNothingRan(output: string): boolean {
  const chatter = /^$|^\S*make(?:\[\d+\])?: (?:Nothing to be done|Entering|Leaving|.* is up to date)|^Making \w+ in /;
  return /Nothing to be done|is up to date/.test(output) && output.split("\n").every((line) => chatter.test(line));
}

/** Whether the run may have been a mere lint: it started no harness, and nothing of the project's own. */
export function mayBeLint({ lines }: RecordedRun): boolean {
  return (
    lines !== undefined && !testsAmong(lines).some((line) => line.reachesProgram || has(line, "harness", "generate"))
  );
}

/** Why a successful run does not count as a passed test, if it does not. */
export function whyUntested(goal: string, { outcome, lines }: RecordedRun): string | undefined {
  const isIdle = saysNothingRan(outcome.output);
  const tests = testsAmong(lines ?? []);
  const isAllHarness = tests.every((line) => !line.reachesProgram && (has(line, "harness") || tests.length === 1));
  if (NONE_FOUND.test(outcome.output) && !SOME_FOUND.test(outcome.output) && isAllHarness)
    return `make ${goal} started a test harness that found no tests; register them with it, as add_test does in CMake`;
  if (lines ? tests.length > 0 : !isIdle) return undefined;
  if (isIdle && /is up to date/.test(outcome.output) && !lines?.length)
    return `make ${goal} ran nothing, as a file or folder of that name is up to date; add ".PHONY: ${goal}" and run the tests in it`;
  if (!lines?.length) return `make ${goal} ran nothing`;
  return `make ${goal} only builds or prints, and runs no test; add a target "check" that runs the tests, or give -fsyntax-only to a compile that is the test`;
}

/** A whole `make check` as one test. */
export function asOneResult(name: string, goal: string, recorded: RecordedRun): TestResult {
  const { ok, overrun, output, durationMs, log } = recorded.outcome;
  const result: TestResult = { name, status: "passed", stdout: output, durationMs };
  if (!ok) return failedIf(result, `make ${goal} ${overrun ?? "failed"}; the log is ${log}`);
  const ignored = ignoredFailure(recorded.lines ?? []);
  const cause =
    ignored &&
    `make ${goal} ignored a failure: "${ignored.text}" exited with status ${ignored.status}; let it stop make, or check its outcome on a later line; the log is ${log}`;
  return failedIf(result, cause ?? whyUntested(goal, recorded));
}
