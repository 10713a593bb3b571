import { join, resolve } from "node:path";
import { threadCrashIn } from "../../runner/crash.ts";
import type { Runner } from "../../runner/launch.ts";
import { isProgramFailure, startFailureIn } from "../../runner/start-failure.ts";
import type { TestResult } from "../../system/events.ts";
import { readTextIfPresent } from "../../system/files.ts";
import { statIfPresent } from "../../system/stamp.ts";
import type { TestSuite } from "../external/model.ts";
import { failedIf, withRunnerChecked } from "../external/tests/results.ts";
import type { ToolSession } from "../external/tool-session.ts";
import { automakeSuite, listAutomake } from "./automake-tests.ts";
import { type MakeDatabase, type MakeRule, readMakeDatabase, TEST_GOALS, targetsBehind } from "./database.ts";
import { isBuildInput } from "./recipe-kinds.ts";
import type { RecordedRun } from "./recipe-log.ts";
import { runRecorded } from "./recipe-log.ts";
import { asOneResult, ignoredFailure, mayBeLint, outdateResults, testStep, whyUntested } from "./test-rule.ts";

/** Whether the rule ends by linking a program of the goal's name, with a command of its own or with make's. */
function onlyLinks({ target: goal, prerequisites, recipe }: MakeRule): boolean {
  const last = recipe.at(-1);
  if (last === undefined) return prerequisites.some((name) => name.replace(/\.(?:o|c|cc|cpp)$/, ".o") === `${goal}.o`);
  return new RegExp(
    `^[@\\s]*(?:\\$[({](?:CC|CXX|LD|LINK)|(?:g?cc|[gc]\\+\\+|clang)).*\\s-o\\s*(?:\\$@|${goal})(?:\\s[^;&|]*)?$`,
  ).test(last);
}

/** A script's report that another script is absent. No build makes that one, so it may be an optional hook. */
const ABSENT_SCRIPT =
  /^(?!(?:\S*\/)?(?:ba|da)?sh: )[^:]+: (?:line )?\d+: [^:]+\.(?:(?:ba)?sh|py|pl): (?:not found|No such file or directory)$/;

/** Leaves out the rules that `goal` needs only on the way to a program or an object. Their scripts test nothing. */
function withoutPreparing(recorded: RecordedRun, { folder, rules }: MakeDatabase, goal: string): RecordedRun {
  const isBuilt = (name: string): boolean => {
    const stats = rules.get(name)?.isPhony ? undefined : statIfPresent(resolve(folder, name));
    return stats?.isFile() === true && (isBuildInput(name) || (stats.mode & 0o100) !== 0);
  };
  const direct = targetsBehind([goal], rules, isBuilt);
  // A project may make its program wait for its tests.
  const preparing = [...targetsBehind([goal], rules)].filter((name) => !direct.has(name) && !/test|check/.test(name));
  const targets = new Set(preparing.map((name) => resolve(folder, name)));
  return { ...recorded, lines: recorded.lines?.filter(({ target, file }) => file || !targets.has(target)) };
}

async function runGoal(
  session: ToolSession,
  make: readonly string[],
  database: MakeDatabase,
  goal: string,
  runner: Runner,
): Promise<{ results: TestResult[]; mayBeLint: boolean; isUntested: boolean }> {
  // A recipe that expects a program to fail also passes if the program cannot start.
  let startFailure: string | undefined;
  const onLine = (line: string): void => {
    startFailure ??=
      startFailureIn(line, (one) => isProgramFailure(one) && !ABSENT_SCRIPT.test(one)) ?? threadCrashIn(line);
  };
  // Such suites are seldom written to run in parallel.
  const whole = await runRecorded(session, {
    ...testStep(session, [...make, ...(session.request.keepGoing ? ["-k"] : []), goal], runner),
    onLine,
  });
  outdateResults(session, whole);
  const recorded = withoutPreparing(whole, database, goal);
  const result = asOneResult(goal, goal, recorded);
  const expectsFailure = recorded.lines?.some(({ handlesFailure, status }) => handlesFailure || status !== 0);
  const checked = result.status === "passed" ? failedIf(result, startFailure) : result;
  const isClean = recorded.outcome.ok && !startFailure && !ignoredFailure(recorded.lines ?? []);
  return {
    results: await withRunnerChecked(session, runner, [checked], new Set(expectsFailure ? [goal] : [])),
    mayBeLint: isClean && mayBeLint(recorded),
    isUntested: isClean && whyUntested(goal, recorded) !== undefined,
  };
}

/** Automake's tests are reported one by one. Any other `make check` or `make test` counts as one test. */
export async function makeSuite(session: ToolSession, make: readonly string[]): Promise<TestSuite> {
  const { tests, hasMore } = await listAutomake(session, make);
  if (tests.length > 0) return automakeSuite(session, make, tests, hasMore);
  const database = await readMakeDatabase(session, make);
  const isAutomake = /^check-am:/m.test(readTextIfPresent(join(session.cwd, "Makefile")) ?? "");
  const goals = TEST_GOALS.filter((one) => one !== "check" || !isAutomake || hasMore);
  const candidates = goals.flatMap((one) => database.rules.get(one) ?? []);
  const testing = candidates.find((rule) => !onlyLinks(rule));
  const goal = (testing ?? candidates[0])?.target;
  return {
    tests: goal ? [goal] : [],
    programsOf: () => [],
    async run([name = ""], runner) {
      const message = `make ${name} builds a program and does not run it; add a target "check" that does`;
      if (!testing) return [{ name, status: "failed", message, durationMs: 0 }];
      const first = await runGoal(session, make, database, name, runner);
      // `check` may be a lint, with the tests under `test`.
      const other = candidates.find(
        (rule) => rule !== testing && rule.recipe.length + rule.prerequisites.length > 0 && !onlyLinks(rule),
      )?.target;
      if (!other || !first.mayBeLint || testing.prerequisites.includes(other)) return first.results;
      const second = await runGoal(session, make, database, other, runner);
      return second.isUntested ? first.results : second.results.map((result) => ({ ...result, name }));
    },
  };
}
