import { join } from "node:path";
import { threadCrashIn } from "../../runner/crash.ts";
import { isProgramFailure, startFailureIn } from "../../runner/start-failure.ts";
import { readTextIfPresent } from "../../system/files.ts";
import { remembered } from "../../system/memo.ts";
import type { TestSuite } from "../external/model.ts";
import { failedIf, withRunnerChecked } from "../external/tests/results.ts";
import type { ToolSession } from "../external/tool-session.ts";
import { automakeSuite, listAutomake } from "./automake-tests.ts";
import { runRecorded } from "./recipe-log.ts";
import { asOneResult, outdateResults, testStep } from "./test-rule.ts";

/** The usual goals that the Makefile has, each with its line of prerequisites and then its recipe. */
async function rulesOf(session: ToolSession, make: readonly string[]): Promise<Map<string, string[]>> {
  const rules = new Map<string, string[]>();
  let rule: string[] | undefined;
  const onLine = (line: string): void => {
    const goal = /^(check|tests?):(?!:?=)/.exec(line)?.[1];
    if (goal) rule = remembered(rules, goal, () => []);
    else if (line === "") rule = undefined;
    if (goal || /^\t\s*\S/.test(line)) rule?.push(line);
  };
  // The database of a goal that does not exist: -n or -q with a real one would still run recursive rules.
  await session.run({ name: "list-tests", argv: [...make, "-pq", ".crossway-nothing"], onLine });
  return rules;
}

/** Whether the rule ends by linking a program of the goal's name, with a command of its own or with make's. */
function onlyLinks(goal: string, rule: readonly string[]): boolean {
  const last = rule.at(-1) ?? "";
  if (!last.startsWith("\t")) return new RegExp(`\\s${goal}\\.(?:o|c|cc|cpp)(?:\\s|$)`).test(last);
  return new RegExp(
    `^\\t[@\\s]*(?:\\$[({](?:CC|CXX|LD|LINK)|(?:g?cc|[gc]\\+\\+|clang)).*\\s-o\\s*(?:\\$@|${goal})(?:\\s[^;&|]*)?$`,
  ).test(last);
}

/** Automake's tests are a row each. Any other `make check` or `make test` is one row. */
export async function makeSuite(session: ToolSession, make: readonly string[]): Promise<TestSuite> {
  const { tests, hasMore } = await listAutomake(session, make);
  if (tests.length > 0) return automakeSuite(session, make, tests, hasMore);
  const rules = await rulesOf(session, make);
  const isAutomake = /^check-am:/m.test(readTextIfPresent(join(session.tree, "Makefile")) ?? "");
  const goals = ["check", "test", "tests"].filter(
    (one) => rules.has(one) && (one !== "check" || !isAutomake || hasMore),
  );
  const testing = goals.find((one) => !onlyLinks(one, rules.get(one) ?? []));
  const goal = testing ?? goals[0];
  return {
    tests: goal ? [goal] : [],
    programsOf: () => [],
    async run([name = ""], runner) {
      const message = `make ${name} builds a program and does not run it; add a target "check" that does`;
      if (!testing) return [{ name, status: "failed", message, durationMs: 0 }];
      // A recipe that expects a program to fail is content with one that cannot start.
      let unstarted: string | undefined;
      const onLine = (line: string): void => {
        unstarted ??= startFailureIn(line, isProgramFailure) ?? threadCrashIn(line);
      };
      // Such suites are seldom written to run in parallel.
      const recorded = await runRecorded(session, { ...testStep(session, [...make, name], runner), onLine });
      outdateResults(session, recorded);
      const row = asOneResult(name, name, recorded);
      const expectsFailure = recorded.lines?.some(({ handlesFailure }) => handlesFailure);
      const judged = row.status === "passed" ? failedIf(row, unstarted) : row;
      return withRunnerChecked(session, runner, [judged], new Set(expectsFailure ? [name] : []));
    },
  };
}
