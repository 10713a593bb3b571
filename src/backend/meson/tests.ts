import { existsSync, mkdtempSync, readdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { failureTestFor, startFailureIn } from "../../runner/start-failure.ts";
import type { TestResult } from "../../system/events.ts";
import { removeTree } from "../../system/files.ts";
import { quote } from "../../system/shell.ts";
import { askOnce, isAtLeast } from "../external/host-tools.ts";
import type { TestSuite } from "../external/model.ts";
import { detached, outputLimiter, readParts } from "../external/tests/output.ts";
import {
  completeResults,
  disabledResult,
  failedIf,
  filesNamed,
  stoppedByFailFast,
  uniqueNames,
  withRunnerChecked,
} from "../external/tests/results.ts";
import type { ToolSession } from "../external/tool-session.ts";
import { type MesonTarget, readMesonInfo } from "./introspection.ts";

/** A test's time limit was set for a real processor. */
const EMULATION_SLOWDOWN = "5";
/** From this version on, `meson test` reads the names that it is given as patterns. */
const FIRST_WITH_PATTERNS = "1.2";

const STATUSES: Record<string, TestResult["status"]> = { OK: "passed", EXPECTEDFAIL: "passed", SKIP: "skipped" };

/** An entry of `intro-tests.json`. */
interface MesonDefinition {
  name: string;
  /** Each is `project` or `project:suite`. */
  suite: string[];
  cmd: string[];
  workdir: string | null;
  /** The ids of targets. */
  depends?: string[];
}

interface MesonTest extends MesonDefinition {
  /** Crossway's name for it, which no other test has. */
  id: string;
  /** What Meson's log calls it. Absent where the default test setup excludes it. */
  label: string | undefined;
}

/** A line of `testlog.json`. */
interface MesonLogEntry {
  name: string;
  result: string;
  returncode: number;
  starttime: number;
  duration: number;
  stdout?: string;
  stderr?: string;
}

/** Meson puts a test's project and suites before its name, in a form that depends on its version. */
function isLabelOf(label: string, { name, suite }: MesonDefinition): boolean {
  if (!label.endsWith(name)) return false;
  const project = suite[0]?.split(":")[0] ?? "";
  const suites = suite.map((one) => one.slice(project.length + 1)).join("+");
  const forms = ["", `${project}${suites && ":"}${suites} / `, `${suites}${suites && " - "}${project}:`];
  const plain = (text: string): string => text.replace(/[ :]/g, "_");
  return forms.map(plain).includes(plain(label.slice(0, label.length - name.length)));
}

/** Introspection gives every test. Only `--list` knows which of them a run includes. */
async function listTests(session: ToolSession, meson: readonly string[]): Promise<MesonTest[]> {
  const defined = readMesonInfo<MesonDefinition[]>(session, "intro-tests");
  if (defined.length === 0) return [];
  const listing = await session.runListing([...meson, "test", "--no-rebuild", "--list"]);
  if (!listing.ok && !listing.output.includes("No suitable tests defined"))
    throw session.errorFor("Meson could not list the tests", listing);
  const labels = new Map<number, string>();
  let next = 0;
  for (const line of listing.lines) {
    const find = (fits: (test: MesonDefinition) => boolean): number =>
      defined.findIndex((one, at) => at >= next && fits(one));
    const exact = find((test) => isLabelOf(line, test));
    const at = exact < 0 ? find(({ name }) => [` ${name}`, `:${name}`].some((end) => line.endsWith(end))) : exact;
    if (at < 0) continue;
    labels.set(at, line);
    next = at + 1;
  }
  const ids = uniqueNames(defined.map(({ name }) => name));
  return defined.map((test, at) => ({ ...test, id: ids[at] ?? test.name, label: labels.get(at) }));
}

/** The arguments that pick tests, and all that they make Meson run: it cannot tell two of one name and suite apart. */
function select(
  session: ToolSession,
  included: MesonTest[],
  picked: MesonTest[],
): { args: string[]; running: MesonTest[] } {
  if (picked.length === included.length) return { args: [], running: included };
  const names = new Set(picked.map(({ name }) => name));
  const sameNamed = included.filter(({ name }) => names.has(name));
  // A word without a colon means any project or suite of that name.
  const wordsOf = ({ suite }: MesonDefinition): string[] => suite.flatMap((one) => [one, ...one.split(":")]);
  const needed = new Set(picked.flatMap(wordsOf));
  const unwanted = new Set(sameNamed.flatMap(({ suite }) => suite).filter((one) => !needed.has(one)));
  const { meson_version: version } = readMesonInfo<{ meson_version: { full: string } }>(session, "meson-info");
  const literal = (name: string): string =>
    isAtLeast(version.full, FIRST_WITH_PATTERNS) ? name.replace(/[[*?]/g, "[$&]") : name;
  return {
    // Without the colon, a name that holds one would be taken for a subproject's.
    args: [...[...unwanted].map((one) => `--no-suite=${one}`), "--", ...[...names].map((name) => `:${literal(name)}`)],
    running: sameNamed.filter((test) => !wordsOf(test).some((word) => unwanted.has(word))),
  };
}

/** Reads each output stream as a part of its own, so that a long one loses nothing but its middle. */
function* readLog(file: string): Generator<MesonLogEntry> {
  let line = "";
  for (const part of readParts(file, /(?=, "(?:result|stderr)": )|(?<=\n)/)) {
    line += part;
    if (!line.endsWith("\n")) continue;
    yield JSON.parse(line);
    line = "";
  }
}

function resultOf({ result, returncode, duration, stdout, stderr }: MesonLogEntry, failFast: boolean): TestResult {
  if (result === "INTERRUPT" && failFast) return stoppedByFailFast("");
  const status = STATUSES[result] ?? "failed";
  const why = result === "FAIL" ? `exited with status ${returncode}` : `Meson reported ${result}`;
  const message = status === "passed" ? undefined : why;
  const mayHide = result === "EXPECTEDFAIL" || (status === "failed" && returncode !== 0 && result !== "TIMEOUT");
  const cause = mayHide ? startFailureIn(`${stderr ?? ""}\n${stdout ?? ""}`, failureTestFor(returncode)) : undefined;
  const durationMs = Math.round(duration * 1000);
  return failedIf({ name: "", status, message, stdout, stderr, exitCode: returncode, durationMs }, cause);
}

/** The log is in the order in which tests ended. They start in the order of the list, which tells tests of one name apart. */
function readResults(file: string, running: readonly MesonTest[], failFast: boolean): TestResult[] {
  const keep = outputLimiter(running.length);
  const entries = Array.from(readLog(file), (logged) => ({
    label: detached(logged.name),
    starttime: logged.starttime,
    result: keep(resultOf(logged, failFast)),
  }));
  const waiting = [...running];
  return entries
    .sort((a, b) => a.starttime - b.starttime)
    .flatMap(({ label, result }) => {
      const at = waiting.findIndex((test) => test.label === label);
      return at < 0 ? [] : waiting.splice(at, 1).map(({ id }) => ({ ...result, name: id }));
    });
}

export async function mesonSuite(session: ToolSession, meson: readonly string[]): Promise<TestSuite> {
  const tests = await listTests(session, meson);
  const included = tests.filter(({ label }) => label !== undefined);
  const byId = new Map(tests.map((test) => [test.id, test]));
  const { failFast = false } = session.request;
  const logs = join(session.tree, "meson-logs");
  let targets: MesonTarget[] | undefined;
  const runPicked: TestSuite["run"] = async (names, runner) => {
    const wanted = new Set(names);
    const picked = included.filter(({ id }) => wanted.has(id));
    const { args, running } = select(session, included, picked);
    const canStop =
      failFast &&
      running.length === picked.length &&
      (await askOnce([meson[0] ?? "", ...meson.slice(1), "test", "--help"], session.context)).includes("--maxfail");
    // A folder of its own, since a test setup changes the log's name, and another command may be testing too.
    const scratch = mkdtempSync(join(logs, "run-"));
    const argv = [
      ...[...meson, "test", "--no-rebuild", "--logbase", join(scratch, "crossway"), "--num-processes", session.jobs],
      ...(canStop ? ["--maxfail", "1"] : []),
      ...(runner.name === "none" ? [] : ["--timeout-multiplier", EMULATION_SLOWDOWN]),
      // A native build has no exe_wrapper.
      ...(runner.remote && !session.wrappers.isCross ? ["--wrapper", quote(session.wrappers.tools.run ?? "")] : []),
      ...args,
    ];
    try {
      const outcome = await session.run({ name: "test", argv, isParallel: true, runner });
      const logOf = (suffix: string): string =>
        join(scratch, readdirSync(scratch).find((name) => name.endsWith(suffix)) ?? "none");
      const reported = readResults(logOf(".json"), running, failFast);
      if (existsSync(logOf(".txt"))) renameSync(logOf(".txt"), join(logs, "crossway.txt"));
      const hasOtherFailure = reported.some(({ name, status }) => status === "failed" && !wanted.has(name));
      const results = completeResults(names, reported, { ...outcome, ok: outcome.ok || hasOtherFailure }, failFast);
      return withRunnerChecked(
        session,
        runner,
        results,
        new Set(results.flatMap((one) => (one.exitCode ? one.name : []))),
      );
    } finally {
      removeTree(scratch);
    }
  };
  return {
    tests: tests.map(({ id }) => id),
    programsOf(name) {
      const test = byId.get(name);
      return test ? filesNamed(session, test.cmd, test.workdir ?? session.tree) : [];
    },
    isBuilt(name) {
      const { cmd = [], depends = [] } = byId.get(name) ?? {};
      targets ??= readMesonInfo<MesonTarget[]>(session, "intro-targets");
      const needed = targets.filter(({ id, filename }) => depends.includes(id) || cmd.includes(filename[0] ?? ""));
      return needed.every(({ filename }) => filename.every((path) => existsSync(path)));
    },
    async run(names, runner) {
      const runnable = names.filter((name) => byId.get(name)?.label !== undefined);
      const results = new Map(
        (runnable.length > 0 ? await runPicked(runnable, runner) : []).map((one) => [one.name, one]),
      );
      const why = "the project's default test setup excludes its suite";
      return names.map((name) => results.get(name) ?? disabledResult(name, why, included.length === 0));
    },
  };
}
