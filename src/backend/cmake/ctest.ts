import { existsSync, mkdtempSync } from "node:fs";
import { basename, join } from "node:path";
import { CONFIG_FACTS } from "../../project/builtin-configs.ts";
import type { TestResult } from "../../system/events.ts";
import { isInside, removeTree, writeIfChanged } from "../../system/files.ts";
import { groupedBy } from "../../system/memo.ts";
import { textOf } from "../../system/shell.ts";
import { withNativePaths } from "../../system/windows.ts";
import type { ExternalProduct, TestSuite } from "../external/model.ts";
import { ninjaTargetOf, runNinja } from "../external/ninja/run.ts";
import { testSeconds } from "../external/tests/limits.ts";
import { outputLimiter } from "../external/tests/output.ts";
import {
  completeResults,
  disabledResult,
  filesNamed,
  uniqueNames,
  withRunnerChecked,
} from "../external/tests/results.ts";
import type { ToolSession, ToolStepResult } from "../external/tool-session.ts";
import { cmakePath } from "../external/wrappers/cross-files.ts";
import { type CtestDefinition, correctedResult, mayPassByFailing, readJunit } from "./ctest-report.ts";
import { testFolders } from "./test-files.ts";

/** As much as CTest keeps of a failed test. */
const KEPT_BYTES = 300 * 1024;

/** Where CTest is started. Its files lead to the project's tests and add the runner. */
export function ctestFolder({ request }: ToolSession): string {
  return join(request.folder, "ctest");
}

/** CMake puts the emulator only before a target that `add_test(NAME ...)` names. This puts it before any program. */
function withRunner(session: ToolSession, products: readonly ExternalProduct[]): string {
  const { wrappers, tree } = session;
  const spellings = ({ path }: ExternalProduct): string[] => [
    ...new Set(
      [path, basename(path), `./${basename(path)}`].flatMap((one) => [one, one.replace(/\.(?:exe|wasm|js)$/, "")]),
    ),
  ];
  const needsRunner = wrappers.isCross || wrappers.toolchain.target.remote !== undefined;
  const programs = needsRunner ? products.filter(({ kind }) => kind === "executable") : [];
  const uses = groupedBy(programs.flatMap(spellings), String);
  const known = programs.flatMap((program) =>
    spellings(program).map((one) => {
      // Each folder's tests start in that folder, so a name that two programs share stays relative.
      const path = (uses.get(one)?.length ?? 0) > 1 ? `./${basename(program.path)}` : program.path;
      return `set(${cmakePath(`crossway:${one}`)} ${cmakePath(path)})`;
    }),
  );
  const override = `function(add_test name program)
  set(key "crossway:\${program}")
  set(words "[=====[\${program}]=====]")
  if(DEFINED "\${key}")
    set(words "\\"\\\${crossway_runner}\\" [=====[\${\${key}}]=====]")
  endif()
  set(at 2)
  while(at LESS ARGC)
    string(APPEND words " [=====[\\n\${ARGV\${at}}]=====]")
    math(EXPR at "\${at} + 1")
  endwhile()
  cmake_language(EVAL CODE "_add_test([=====[\${name}]=====] \${words})")
endfunction()`;
  const runner = `set(crossway_runner ${cmakePath(wrappers.tools.run ?? "")})`;
  return textOf([
    ...(known.length > 0 ? [runner, ...known, override] : []),
    ...testFolders(tree).map((folder) => `subdirs(${cmakePath(folder)})`),
  ]);
}

interface CtestTest extends CtestDefinition {
  /** Crossway's name for it, which no other test has. */
  id: string;
  name: string;
  /** As CTest prints it. */
  number: number;
}

interface CtestListing {
  tests: { name: string; command?: string[]; properties?: { name: string; value: unknown }[] }[];
}

async function listTests(session: ToolSession, start: readonly string[], cwd: string): Promise<CtestTest[]> {
  const show = async (option: string): Promise<string[]> => {
    const outcome = await session.runListing([...start, option], cwd);
    if (outcome.ok) return outcome.lines;
    throw session.errorFor("CTest could not list the tests", outcome);
  };
  // Only the plain list has the numbers, and only the JSON has the commands.
  const numbered = (await show("-N")).flatMap((line) => {
    const [, number, name] = /^\s*Test +#(\d+): (.*?)(?: \(Disabled\))?$/.exec(line) ?? [];
    return name === undefined ? [] : { name, number: Number(number) };
  });
  if (numbered.length === 0) return [];
  const json = await show("--show-only=json-v1");
  const { tests }: CtestListing = JSON.parse(json.slice(json.indexOf("{"), json.lastIndexOf("}") + 1).join("\n"));
  const ids = uniqueNames(numbered.map(({ name }) => name));
  return numbered.map(({ name, number }, at) => {
    const shownAt = tests.findIndex((one) => one.name === name);
    const [shown] = tests.splice(Math.max(0, shownAt), 1);
    const properties = Object.fromEntries(shown?.properties?.map((one) => [one.name, one.value]) ?? []);
    return { name, number, id: ids[at] ?? name, command: shown?.command?.map(withNativePaths) ?? [], properties };
  });
}

/**
 * A test may start a program that `all` leaves out, and that an earlier command built from other sources. `named` has
 * the tests' command lines, but a script may start any other.
 */
async function rebuildOutdated(
  session: ToolSession,
  ninja: string,
  products: readonly ExternalProduct[],
  named: string,
): Promise<void> {
  const { jobs, request } = session;
  const built = products.flatMap(({ kind, path }) => (kind !== "static" && existsSync(path) ? path : []));
  const spell = (path: string): string => ninjaTargetOf(path, session);
  const run = (...words: string[]): Promise<ToolStepResult> =>
    session.run({ name: "list-tests", argv: [ninja, "-j", jobs, ...words], isParallel: true, startsPrograms: true });
  const dryRun = { name: "list-tests", argv: [ninja, "-n", ...built.map(spell)] };
  if (built.length === 0 || (await session.run(dryRun)).output.includes("no work to do")) return;
  const needed = built.filter((path) => named.includes(path));
  if (needed.length > 0 && !request.keepGoing) await runNinja(session, ninja, needed.map(spell), []);
  if ((await run(...built.map(spell))).ok) return;
  // A clean build would neither have such a program nor fail for it.
  for (const path of built) if (!(await run(spell(path))).ok && isInside(request.folder, path)) removeTree(path);
}

/** `products` are all that CMake can build, whether it has or not. */
export async function ctestSuite(
  session: ToolSession,
  { ctest, ninja }: { ctest: string; ninja: string },
  products: readonly ExternalProduct[],
): Promise<TestSuite> {
  const cwd = ctestFolder(session);
  writeIfChanged(join(cwd, "CTestTestfile.cmake"), withRunner(session, products));
  writeIfChanged(
    join(cwd, "CTestCustom.cmake"),
    `include(${cmakePath(join(session.tree, "CTestCustom.cmake"))} OPTIONAL)\n`,
  );
  const start = [ctest, "-C", CONFIG_FACTS[session.request.config].cmakeBuildType];
  const tests = await listTests(session, start, cwd);
  const byId = new Map(tests.map((test) => [test.id, test]));
  const areAllDisabled = tests.every(({ properties }) => properties.DISABLED);
  const programs = new Set(products.flatMap(({ kind, path }) => (kind === "executable" ? path : [])));
  const programsOf = (name: string): string[] => {
    const test = byId.get(name);
    return test ? filesNamed(session, test.command, test.properties.WORKING_DIRECTORY ?? session.tree) : [];
  };
  const words = tests.flatMap(({ id, command }) => [...command, ...programsOf(id)]).join("\n");
  await rebuildOutdated(session, ninja, products, words);
  return {
    tests: tests.map(({ id }) => id),
    programsOf,
    isBuilt(name) {
      const words = byId.get(name)?.command.flatMap((word) => [word, ...word.split(/[=;]/)]) ?? [];
      return words.length > 0 && words.every((word) => !programs.has(word) || existsSync(word));
    },
    async run(names, runner) {
      // CTest takes a run of nothing but disabled tests for an error.
      if (names.every((name) => byId.get(name)?.properties.DISABLED))
        return names.map((name) => disabledResult(name, "disabled", areAllDisabled));
      const scratch = mkdtempSync(join(cwd, "run-"));
      const [report, numbers] = [join(scratch, "report.xml"), join(scratch, "numbers")];
      const picked = new Set(names);
      writeIfChanged(numbers, `0,0,0,${tests.flatMap(({ id }, at) => (picked.has(id) ? at + 1 : [])).join(",")}\n`);
      // Suites count on CTest's default of one test at a time: two of zlib's write the same file.
      const isParallel = session.context.env.CTEST_PARALLEL_LEVEL !== undefined;
      const selection = names.length < tests.length ? ["-I", numbers] : [];
      const argv = [
        ...start,
        // For the tests that set none.
        ...["--timeout", String(testSeconds(session.context.env))],
        // By default it keeps 1 KB, and a sanitizer's report in a test that is meant to fail comes last.
        ...["--test-output-size-passed", String(KEPT_BYTES)],
        "--output-junit",
        report,
        ...selection,
        ...(session.request.failFast ? ["--stop-on-failure"] : []),
      ];
      const ended = new Set<number>();
      const onLine = (line: string): unknown => ended.add(Number(/^ *\d+\/\d+ +Test +#(\d+): /.exec(line)?.[1]));
      // The report has the tests' output. Printed too, that of many failures would pass the limit of a run.
      const env = { CTEST_OUTPUT_ON_FAILURE: null };
      try {
        const outcome = await session.run({ name: "test", argv, cwd, env, isParallel, runner, onLine });
        // The report has names only, in the order of the list, and may hold fixtures that were not asked for.
        const waiting = tests.filter(({ number }) => ended.has(number));
        const keep = outputLimiter(names.length);
        const reported: TestResult[] = [];
        for (const result of readJunit(report)) {
          const at = waiting.findIndex(({ name }) => name === result.name);
          const [test] = at < 0 ? [] : waiting.splice(at, 1);
          if (test && picked.has(test.id))
            reported.push(keep(correctedResult({ ...result, name: test.id }, test, programs)));
        }
        const results = completeResults(names, reported, outcome, session.request.failFast);
        return withRunnerChecked(session, runner, results, new Set(tests.filter(mayPassByFailing).map(({ id }) => id)));
      } finally {
        removeTree(scratch);
      }
    },
  };
}
