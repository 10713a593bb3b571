import { join } from "node:path";
import { threadCrashIn } from "../../runner/crash.ts";
import { isProgramFailure, startFailureIn } from "../../runner/start-failure.ts";
import { readTextIfPresent } from "../../system/files.ts";
import type { TestSuite } from "../external/model.ts";
import { failedIf, withRunnerChecked } from "../external/tests/results.ts";
import type { ToolSession } from "../external/tool-session.ts";
import { automakeSuite, listAutomake } from "./automake-tests.ts";
import { type MakeRule, readMakeDatabase, TEST_GOALS } from "./database.ts";
import { runRecorded } from "./recipe-log.ts";
import { asOneResult, outdateResults, testStep } from "./test-rule.ts";

/** Whether the rule ends by linking a program of the goal's name, with a command of its own or with make's. */
function onlyLinks({ target: goal, prerequisites, recipe }: MakeRule): boolean {
  const last = recipe.at(-1);
  if (last === undefined) return prerequisites.some((name) => name.replace(/\.(?:o|c|cc|cpp)$/, ".o") === `${goal}.o`);
  return new RegExp(
    `^[@\\s]*(?:\\$[({](?:CC|CXX|LD|LINK)|(?:g?cc|[gc]\\+\\+|clang)).*\\s-o\\s*(?:\\$@|${goal})(?:\\s[^;&|]*)?$`,
  ).test(last);
}

/** Automake's tests are reported one by one. Any other `make check` or `make test` counts as one test. */
export async function makeSuite(session: ToolSession, make: readonly string[]): Promise<TestSuite> {
  const { tests, hasMore } = await listAutomake(session, make);
  if (tests.length > 0) return automakeSuite(session, make, tests, hasMore);
  const { rules } = await readMakeDatabase(session, make);
  const isAutomake = /^check-am:/m.test(readTextIfPresent(join(session.tree, "Makefile")) ?? "");
  const goals = TEST_GOALS.filter((one) => one !== "check" || !isAutomake || hasMore);
  const candidates = goals.flatMap((one) => rules.get(one) ?? []);
  const testing = candidates.find((rule) => !onlyLinks(rule));
  const goal = (testing ?? candidates[0])?.target;
  return {
    tests: goal ? [goal] : [],
    programsOf: () => [],
    async run([name = ""], runner) {
      const message = `make ${name} builds a program and does not run it; add a target "check" that does`;
      if (!testing) return [{ name, status: "failed", message, durationMs: 0 }];
      // A recipe that expects a program to fail also passes if the program cannot start.
      let startFailure: string | undefined;
      const onLine = (line: string): void => {
        startFailure ??= startFailureIn(line, isProgramFailure) ?? threadCrashIn(line);
      };
      // Such suites are seldom written to run in parallel.
      const recorded = await runRecorded(session, { ...testStep(session, [...make, name], runner), onLine });
      outdateResults(session, recorded);
      const result = asOneResult(name, name, recorded);
      const expectsFailure = recorded.lines?.some(({ handlesFailure }) => handlesFailure);
      const checked = result.status === "passed" ? failedIf(result, startFailure) : result;
      return withRunnerChecked(session, runner, [checked], new Set(expectsFailure ? [name] : []));
    },
  };
}
