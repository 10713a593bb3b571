import { resolve } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { filesOf, generatedFolder, objectFolder } from "../../plan/layout.ts";
import { isProgram } from "../../plan/products.ts";
import type { CommandLine } from "../../project/steps/command-line.ts";
import { programSlot, renderCommand } from "../../project/steps/command-line.ts";
import { absoluteFolder } from "../../resolve/resolved-build.ts";
import type { Launch, Runner } from "../../runner/launch.ts";
import { runTest } from "../../runner/run-test.ts";
import type { BuildError } from "../../system/errors.ts";
import type { ActionCounts } from "../../system/events.ts";
import { removeTree } from "../../system/files.ts";
import { allFinished } from "../../system/pool.ts";
import { gather } from "../../toolchain/model.ts";
import { sanitizerEnv } from "../../toolchain/sanitizer-env.ts";
import type { BuildOutput, BuildRequest, BuiltProduct, PreparedBuild } from "../backend.ts";
import { lockForTests } from "../build-lock.ts";
import { profileEnv, withSanitizerVerdict } from "../instrumentation.ts";
import { notBuilt, toleratedFailure } from "../keep-going.ts";
import { runnerResultCheck } from "./checked-runner.ts";
import { writeCompileCommands } from "./compile-commands.ts";
import type { Planned } from "./plan-selection.ts";
import { withPlan } from "./plan-selection.ts";
import { runActions } from "./run-actions.ts";
import type { Selection } from "./selection.ts";

/** A product's `run` command. The products that it starts go through the runner, and so does a leading `{out}`. */
function launchOf(
  command: CommandLine,
  own: BuiltProduct | undefined,
  products: BuiltProduct[],
  runner: Runner,
): Launch {
  const [first, ...rest] = command.words[0] ?? [];
  const startsItself =
    own && isProgram(own.kind) && typeof first === "object" && "slot" in first && first.slot === "out";
  const words = startsItself ? [[{ slot: programSlot(own.name) }, ...rest], ...command.words.slice(1)] : command.words;
  const slots = Object.fromEntries(products.map(({ name, path }) => [programSlot(name), runner.launch(path).argv]));
  const argv = renderCommand({ ...command, words }, { ...slots, out: own ? [own.path] : [] });
  return { ...runner.launch(), argv: command.isShell ? [...argv.slice(0, -1), `${argv.at(-1)} "$@"`, "sh"] : argv };
}

function outputOf({ plan, toolchain, selection, outputs }: Planned, failure: BuildError | undefined): BuildOutput {
  const { build, features, program } = selection;
  const products = plan.products
    .filter(({ path }) => !failure || outputs.hasMade(path))
    .map((product) => ({ ...product, path: resolve(toolchain.root, product.path) }));
  const named = (name: string | undefined): BuiltProduct | undefined => products.find((one) => one.name === name);
  const command = selection.products.find(({ name }) => name === program)?.run;
  const judge = runnerResultCheck(toolchain, build.folder, build.session.store);
  return {
    products,
    toolchain,
    failure,
    runtime: {
      sysroot: toolchain.sysroot,
      libraryFolders: gather(toolchain, [...features], "libraryFolders"),
      env: { ...sanitizerEnv(toolchain), ...profileEnv(features, absoluteFolder(build), build.context) },
    },
    tests: selection.tests.map((test) => ({
      name: test.name,
      run: async (runner, own) => {
        if (failure && !named(test.run)) return notBuilt(test.name);
        const result = await runTest(test, runner.launch(named(test.run)?.path), own);
        return judge(withSanitizerVerdict(result, features), runner);
      },
    })),
    program: named(program)?.path ?? (command && program),
    launch: command && ((runner) => launchOf(command, named(program), products, runner)),
  };
}

/** Matches the outputs of hidden products and steps, which a full build must not delete as stale. */
function isOfHiddenPart({ selection: { build, parts }, toolchain }: Planned): (path: string) => boolean {
  const { project, folder } = build;
  const hidden = project.parts.filter((part) => !parts.includes(part)).map(({ name }) => name);
  const folders = hidden.flatMap((name) => [objectFolder(folder, name), generatedFolder(folder, name)]);
  const products = build.products().filter(({ name }) => hidden.includes(name));
  const files = products.map((one) => filesOf(one, toolchain, folder).main);
  return (path) => files.includes(path) || folders.some((one) => path.startsWith(`${one}/`));
}

async function runPlan(planned: Planned): Promise<void> {
  const { plan, toolchain, outputs } = planned;
  const { build, isWhole } = planned.selection;
  const writeDatabase = (): void =>
    void build.context.witness.stat(writeCompileCommands(plan.database, build.project.root, build.folder, isWhole));
  // A step or a hook may read the database. With none, the first compiles need not wait for it.
  const mayBeRead = plan.actions.some(({ ownFolder, alwaysRuns }) => ownFolder !== undefined || alwaysRuns);
  const writing = mayBeRead ? Promise.resolve(writeDatabase()) : nextTurn().then(writeDatabase);
  await allFinished([runActions(outputs, plan.actions, build, toolchain), writing]);
  if (isWhole) await outputs.sweep(isOfHiddenPart(planned));
}

/** A test that was built must not load a plugin, or start a program, of an earlier build. */
function removeOutdated({ plan, toolchain, outputs }: Planned): void {
  for (const { path } of plan.products) if (!outputs.hasMade(path)) removeTree(resolve(toolchain.root, path));
}

/** `run` also gives the plan that it ran. */
export function prepareNative(
  selection: Selection,
  request: BuildRequest,
): Omit<PreparedBuild, "run"> & { run(): Promise<BuildOutput & { planned: Planned }> } {
  const tallies: ActionCounts[] = [];
  const sum = (key: keyof ActionCounts): number => tallies.reduce((total, one) => total + one[key], 0);
  return {
    testNames: selection.tests.map(({ name }) => name),
    counts: () => ({ ran: sum("ran"), cached: sum("cached"), fresh: sum("fresh"), failed: sum("failed") }),
    run: () =>
      withPlan(selection, { tallies }, async (planned) => {
        const goesOn = request.for === "tests" && selection.build.session.options.keepGoing;
        const failure = await toleratedFailure(runPlan(planned), goesOn);
        if (failure) removeOutdated(planned);
        return { ...outputOf(planned, failure), planned, inUse: lockForTests(selection.build, request) };
      }),
  };
}
