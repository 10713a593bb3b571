import { existsSync } from "node:fs";
import { basename, dirname, join, posix, resolve } from "node:path";
import type { Runner } from "../../runner/launch.ts";
import { failureTestFor, isStartFailure, startFailureIn } from "../../runner/start-failure.ts";
import type { TestResult } from "../../system/events.ts";
import { isInside, readTextIfPresent, removeTree } from "../../system/files.ts";
import { groupedBy } from "../../system/memo.ts";
import type { TestSuite } from "../external/model.ts";
import { detached, outputLimiter, readParts } from "../external/tests/output.ts";
import {
  completeResults,
  DID_NOT_RUN,
  failedIf,
  filesNamed,
  stoppedByFailFast,
  uniqueNames,
  withRunnerChecked,
} from "../external/tests/results.ts";
import type { ToolSession } from "../external/tool-session.ts";
import { notBuilt } from "../keep-going.ts";
import { expandVariables } from "./database.ts";
import { type RecipeLine, type RecordedRun, runRecorded } from "./recipe-log.ts";
import { asOneResult, ignoredFailure, outdateResults, testStep, whyUntested } from "./test-rule.ts";

const VERDICTS: Record<string, TestResult["status"]> = { PASS: "passed", XFAIL: "passed", SKIP: "skipped" };
/** The harness ends a colour with `std`. Made a zero-width space, that tells its lines from those that a test prints. */
const MARK_VERDICTS = "am__tty_colors=mgn= red= grn= lgn= blu= brg= std=\u200b am__color_tests=no";
const MOST_START_FAILURES = 1000;

/** One entry of automake's TESTS. */
interface AutomakeTest {
  name: string;
  folder: string;
  /** As the Makefile spells it. */
  entry: string;
  /** The path of its `.log` and `.trs` files, less that suffix. The serial harness writes neither. */
  stem: string | undefined;
}

/** Walks the folders that `make check` would, and lists their tests. `hasMore` is for rules such as `check-local`. */
export async function listAutomake(
  session: ToolSession,
  make: readonly string[],
  folder = ".",
): Promise<{ tests: AutomakeTest[]; hasMore: boolean }> {
  const text = readTextIfPresent(join(session.cwd, folder, "Makefile")) ?? "";
  if (!/^check-am:/m.test(text)) return { tests: [], hasMore: false };
  const variables = ["SUBDIRS", "TESTS", "TEST_LOGS"];
  const { values, outcome } = await expandVariables(session, [...make, "-C", folder], variables, "list-tests");
  if (values.size === 0) throw session.errorFor(`make could not list the tests in ${folder}`, outcome);
  const [subfolders = [], entries = [], logs = []] = variables.map((name) =>
    values.get(name)?.split(/\s+/).filter(Boolean),
  );
  const hasResultFiles = text.includes("--trs-file") && logs.length === entries.length;
  const tests = [...new Map(entries.map((entry, at) => [entry, logs[at] ?? ""]))].map(([entry, own]) => ({
    name: posix.join(folder, entry).replace(/\.exe$/, ""),
    folder,
    entry,
    stem: hasResultFiles ? resolve(session.cwd, folder, own.replace(/\.log$/, "")) : undefined,
  }));
  let hasMore = /^check-local:|^check:.*\n\t(?!\$\(MAKE\) \$\(AM_MAKEFLAGS\) check-)/m.test(text);
  for (const subfolder of new Set(subfolders.filter((one) => one !== "."))) {
    const below = await listAutomake(session, make, posix.join(folder, subfolder));
    tests.push(...below.tests);
    hasMore ||= below.hasMore;
  }
  return { tests, hasMore };
}

/** Follows the serial harness, whose lines such as `PASS: name` are mixed with whatever the tests print. */
class SerialVerdicts {
  readonly #marked = new Map<AutomakeTest, string>();
  readonly #unmarked = new Map<AutomakeTest, string>();
  readonly #startFailures = new Set<string>();
  readonly #tests: readonly AutomakeTest[];
  readonly #tree: string;
  readonly #folders: string[] = [];

  constructor(tree: string, tests: readonly AutomakeTest[]) {
    this.#tree = tree;
    this.#tests = tests.filter(({ stem }) => stem === undefined);
  }

  read(line: string): void {
    if (this.#tests.length === 0) return;
    const [, move, folder = ""] = /^\S*make(?:\[\d+\])?: (Entering|Leaving) directory [`'](.*)'$/.exec(line) ?? [];
    if (move === "Entering") this.#folders.push(folder);
    else if (move) this.#folders.pop();
    if (this.#startFailures.size < MOST_START_FAILURES && isStartFailure(line)) this.#startFailures.add(detached(line));
    // A test's last line may lack its newline.
    const [, verdict, mark, printed] = /(X?PASS|X?FAIL|SKIP|ERROR)(\u200b?): (\S+)$/.exec(line.slice(-1000)) ?? [];
    const fitting = verdict ? this.#tests.filter(({ entry }) => entry === printed) : [];
    const test = fitting.find((one) => join(this.#tree, one.folder) === this.#folders.at(-1)) ?? fitting[0];
    if (verdict && test) (mark ? this.#marked : this.#unmarked).set(test, verdict);
  }

  /** A harness older than automake 1.11 has no colours, and so no mark. Its line does come after the test's own. */
  of(test: AutomakeTest): string[] {
    const verdict = (this.#marked.size > 0 ? this.#marked : this.#unmarked).get(test);
    return verdict ? [verdict] : [];
  }

  /** The streams do not arrive in order, so a message counts for the test that it names, else for all. */
  startFailuresOf(test: AutomakeTest): string {
    const names = (line: string, { entry }: AutomakeTest): boolean =>
      line.split(/[\s:/\\"'()]+/).includes(basename(entry));
    return [...this.#startFailures]
      .filter((line) => names(line, test) || !this.#tests.some((other) => names(line, other)))
      .join("\n");
  }
}

/** A TAP test has a result for each of its cases. */
function verdictsIn(file: string): string[] {
  const verdicts = new Set<string>();
  for (const line of readParts(file, /\n/)) verdicts.add(/^\s*:test-result:\s*(\w+)/.exec(line)?.[1] ?? "");
  return [...verdicts].filter(Boolean);
}

function resultOf(name: string, verdicts: readonly string[], log: string | undefined, printed: string): TestResult {
  const verdict = verdicts.find((one) => !VERDICTS[one]) ?? verdicts.find((one) => one !== "SKIP") ?? "SKIP";
  const status = VERDICTS[verdict] ?? "failed";
  const message = status === "passed" ? undefined : `make check reported ${verdict}`;
  // automake's own driver ends the log with the status.
  const exit = Number(/\(exit status: (\d+)\)\n$/.exec(printed.slice(-40))?.[1] ?? 127);
  const mayHide = verdict === "XFAIL" || (status === "failed" && exit !== 0 && log !== undefined);
  const cause = mayHide ? startFailureIn(printed, failureTestFor(exit)) : undefined;
  return failedIf({ name, status, message, stdout: log, durationMs: 0 }, cause);
}

/** Leaves out the rules of automake's own harness. */
function withoutHarness(recorded: RecordedRun, tests: readonly AutomakeTest[]): RecordedRun {
  const logs = new Set(tests.map(({ stem }) => `${stem}.log`));
  const isHarness = ({ target, parent }: RecipeLine): boolean =>
    logs.has(target) || basename(target) === "check-TESTS" || (parent !== undefined && isHarness(parent));
  return { ...recorded, lines: recorded.lines?.filter((line) => !isHarness(line)) };
}

/** Each of automake's TESTS is one test. With `hasMore`, the rest of `make check` is one more. */
export function automakeSuite(
  session: ToolSession,
  make: readonly string[],
  listed: readonly AutomakeTest[],
  hasMore: boolean,
): TestSuite {
  const testNames = uniqueNames([...listed.map(({ name }) => name), ...(hasMore ? ["check"] : [])]);
  const tests = listed.map((test, at) => ({ ...test, name: testNames[at] ?? test.name }));
  const byName = new Map(tests.map((test) => [test.name, test]));
  const rest = testNames[tests.length];
  const { failFast } = session.request;
  const start = [...make, ...(failFast ? [] : ["-k"]), "-w", "-j", session.jobs, "AM_COLOR_TESTS=no"];
  if (tests.some(({ stem }) => stem === undefined)) start.push(MARK_VERDICTS);

  const runGoal = async (
    goal: string[],
    own: AutomakeTest[],
    withRest: boolean,
    runner: Runner,
  ): Promise<TestResult[]> => {
    // A test whose program no longer builds, or that make takes for up to date, would keep its last result.
    for (const { stem } of own)
      if (stem && isInside(session.tree, stem)) for (const suffix of [".trs", ".log"]) removeTree(stem + suffix);
    const serial = new SerialVerdicts(session.cwd, tests);
    const step = {
      ...testStep(session, [...start, ...goal], runner),
      isParallel: true,
      onLine: serial.read.bind(serial),
    };
    const recorded = await runRecorded(session, step);
    const { outcome, lines = [] } = recorded;
    const more = withoutHarness(recorded, tests);
    outdateResults(session, more);
    // With -i, make succeeds whatever happens.
    const hasFailed =
      !outcome.ok ||
      lines.some(({ target, status }) => status !== 0 && basename(target) === "check-TESTS") ||
      ignoredFailure(more.lines ?? []) !== undefined;
    const keep = outputLimiter(tests.length);
    const expectedToFail = new Set<string>();
    const results = own.flatMap((test) => {
      const verdicts = test.stem ? verdictsIn(`${test.stem}.trs`) : serial.of(test);
      if (verdicts.length === 0) return [];
      if (verdicts.includes("XFAIL")) expectedToFail.add(test.name);
      const [log] = test.stem ? readParts(`${test.stem}.log`) : [];
      return keep(resultOf(test.name, verdicts, log, test.stem ? (log ?? "") : serial.startFailuresOf(test)));
    });
    const names = own.map(({ name }) => name);
    if (withRest && rest) {
      const isIdle = outcome.ok && whyUntested("check", more) !== undefined;
      const message = "make check runs no test besides its TESTS";
      names.push(rest);
      results.push(
        isIdle ? { name: rest, status: "skipped", message, durationMs: 0 } : asOneResult(rest, "check", more),
      );
    }
    const complete = completeResults(names, results, { ...outcome, ok: !hasFailed }, failFast);
    return withRunnerChecked(session, runner, complete, expectedToFail);
  };

  /** `make check` runs no test of a folder in which anything fails to build, even with -k. This runs the others. */
  const runBuilt = async (folder: string, own: AutomakeTest[], runner: Runner): Promise<TestResult[]> => {
    const { values } = await expandVariables(session, [...make, "-C", folder], ["check_PROGRAMS"]);
    const programs = values.get("check_PROGRAMS")?.split(/\s+/).filter(Boolean) ?? [];
    const argv = [...start, "-C", folder, ...programs, ...own.map(({ entry }) => entry)];
    const { ok, log } = await session.run({ name: "build-tests", argv, isParallel: true, runner });
    const built = own.filter(({ entry }) => existsSync(join(session.cwd, folder, entry)));
    const goal = ["-C", folder, "check-TESTS", "check_PROGRAMS=", `TESTS=${built.map(({ entry }) => entry).join(" ")}`];
    const results = built.length > 0 ? await runGoal(goal, built, false, runner) : [];
    const missing = own.flatMap((test) => (built.includes(test) ? [] : notBuilt(test.name)));
    if (session.counts.failed > 0) return [...results, ...missing];
    // `make` itself has succeeded, so only a test's result can tell of the failure.
    const message = `its program failed to build; the log is ${log}`;
    if (missing.length > 0) return [...results, ...missing.map((one) => failedIf(one, message))];
    const cause = `it passed, but ${ok ? "make check stopped before it" : `another program of its folder failed to build; the log is ${log}`}`;
    return results.map((one, at) => (at === 0 && one.status === "passed" ? failedIf(one, cause) : one));
  };

  return {
    tests: testNames,
    programsOf(name) {
      const test = byName.get(name);
      if (!test) return [];
      // libtool leaves a script or a small program there, which starts the real one in .libs.
      const real = join(dirname(test.entry), ".libs", basename(test.entry));
      return filesNamed(session, [test.entry, real], join(session.cwd, test.folder));
    },
    async run(names, runner) {
      const picked = names.flatMap((name) => byName.get(name) ?? []);
      const withRest = rest !== undefined && names.includes(rest);
      const isWhole = withRest || picked.length === tests.length;
      const results = new Map<string, TestResult>();
      for (const folder of isWhole ? ["."] : new Set(picked.map((one) => one.folder))) {
        const own = isWhole ? picked : picked.filter((one) => one.folder === folder);
        const entries = `TESTS=${own.map(({ entry }) => entry).join(" ")}`;
        const ended = await runGoal(isWhole ? ["check"] : ["-C", folder, "check-am", entries], own, withRest, runner);
        for (const result of ended) results.set(result.name, result);
        if (failFast && ended.some(({ status }) => status === "failed")) break;
      }
      const missed = picked.filter(({ name }) => results.get(name)?.message?.startsWith(DID_NOT_RUN));
      for (const [folder, own] of groupedBy(session.request.keepGoing ? missed : [], ({ folder }) => folder))
        for (const result of await runBuilt(folder, own, runner)) results.set(result.name, result);
      return names.map((name) => results.get(name) ?? stoppedByFailFast(name));
    },
  };
}
