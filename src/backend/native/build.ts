import { resolve } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { hasDependencies } from "../../deps/declared.ts";
import { BuildFolder } from "../../engine/build-folder.ts";
import { claimFolder } from "../../outputs/claims.ts";
import { untilUnused, withTargetLock } from "../../outputs/locks.ts";
import { filesOf, generatedFolder, objectFolder, outputFolder } from "../../plan/layout.ts";
import type { Plan } from "../../plan/model.ts";
import { settlePrebuilt } from "../../plan/prebuilt.ts";
import { isProgram } from "../../plan/products.ts";
import { type CommandLine, programSlot, renderCommand } from "../../project/steps/command-line.ts";
import type { Session } from "../../resolve/session.ts";
import { toolchainFor } from "../../resolve/toolchain.ts";
import type { Launch, Runner } from "../../runner/launch.ts";
import { runTest } from "../../runner/run-test.ts";
import type { Context } from "../../system/context.ts";
import { type ActionCounts, noActions } from "../../system/events.ts";
import { allFinished } from "../../system/pool.ts";
import type { Target } from "../../target/model.ts";
import { gather, type Toolchain } from "../../toolchain/model.ts";
import { sanitizerEnv } from "../../toolchain/sanitizer-env.ts";
import type { BuildOutput, BuildRequest, PreparedBuild } from "../backend.ts";
import { profileEnv, withSanitizerVerdict } from "../instrumentation.ts";
import { runnerJudge } from "./checked-runner.ts";
import { writeCompileCommands } from "./compile-commands.ts";
import { planBuild, type RunFirst } from "./plan-build.ts";
import { runActions } from "./run-actions.ts";
import { featuresIn, type Selection, scopeOf } from "./selection.ts";

export interface Planned {
  plan: Plan;
  toolchain: Toolchain;
  /** From the root. */
  folder: string;
  outputs: BuildFolder;
}

export interface PlanOptions {
  /** Takes the actions of the dependencies, and then those of the project. */
  tally?: ((counts: ActionCounts) => void) | undefined;
  /** Runs none of the project's actions, not even those whose results the plan depends on. */
  isDry?: boolean | undefined;
}

/** Builds the libraries that the products use, and adds what those call for to the scope. `counts` takes their actions. */
async function addLibraries(scope: Selection, counts: ActionCounts): Promise<void> {
  const { session, project, products, choice } = scope;
  if (hasDependencies(project) || products.some(({ settings }) => settings.pkg.length > 0)) {
    const [{ attach }, { buildLibraries, settingFor }] = await Promise.all([
      import("./attach-libraries.ts"),
      import("../dependencies/build.ts"),
    ]);
    const setting = await settingFor(session, choice, counts);
    await attach(products, project, setting, (nodes) => buildLibraries(nodes, setting));
  }
  settlePrebuilt(products, project, choice.target, session.context);
  scope.features = featuresIn(scope, products);
}

/**
 * Plans a scope and hands the plan to `work`, under the target's lock.
 * Builds the dependencies first, since the commands follow from what they install.
 */
export async function withPlan<T>(
  scope: Selection,
  work: (planned: Planned) => Promise<T>,
  { tally, isDry = false }: PlanOptions = {},
): Promise<T> {
  const { session, project, choice } = scope;
  const { context, workspace, config } = session;
  const ofLibraries = noActions();
  tally?.(ofLibraries);
  await addLibraries(scope, ofLibraries);
  const toolchain = await toolchainFor(session, choice, scope.features);
  const folder = outputFolder(project, choice.target, config.name);
  return withTargetLock(project, choice.target.name, context, async () => {
    claimFolder(project, folder);
    const outputs = new BuildFolder(choice.target.name, resolve(project.root, folder), workspace, () =>
      untilUnused(project, { target: choice.target.name, config: config.name }, context),
    );
    tally?.(outputs.counts);
    const runFirst: RunFirst = async (all, wanted) =>
      isDry ? undefined : runActions(outputs, all, session, toolchain, wanted);
    try {
      const equipTools = (tools: Selection): Promise<void> => addLibraries(tools, ofLibraries);
      const plan = await planBuild({
        ...scope,
        workspace,
        toolchain,
        config: config.base,
        folder,
        isDry,
        runFirst,
        equipTools,
      });
      return await work({ plan, toolchain, folder, outputs });
    } finally {
      outputs.save();
    }
  });
}

/** A product's `run` command. The products that it starts go through the runner, and so does a leading `{out}`. */
function launchOf(
  command: CommandLine,
  own: BuildOutput["products"][number] | undefined,
  products: BuildOutput["products"],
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

function builtFrom({ plan, toolchain, folder }: Planned, scope: Selection, context: Context): BuildOutput {
  const products = plan.products.map((product) => ({ ...product, path: resolve(toolchain.root, product.path) }));
  const named = (name: string | undefined): BuildOutput["products"][number] | undefined =>
    products.find((one) => one.name === name);
  const judge = runnerJudge(toolchain, folder, scope.session.store);
  const command = scope.products.find(({ name }) => name === scope.program)?.run;
  return {
    products,
    toolchain,
    runtime: {
      sysroot: toolchain.sysroot,
      libraryFolders: gather(toolchain, [...scope.features], "libraryFolders"),
      env: { ...sanitizerEnv(toolchain), ...profileEnv(scope.features, resolve(toolchain.root, folder), context) },
    },
    tests: scope.tests.map((test) => ({
      name: test.name,
      run: async (runner, own) =>
        judge(
          withSanitizerVerdict(await runTest(test, runner.launch(named(test.run)?.path), own), scope.features),
          runner,
        ),
    })),
    program: named(scope.program)?.path ?? (command && scope.program),
    launch: command && ((runner) => launchOf(command, named(scope.program), products, runner)),
  };
}

/** What was built by name stays, though a build of everything leaves it out. */
function isOfHiddenPart({ project, all, parts }: Selection, { toolchain, folder }: Planned): (path: string) => boolean {
  const hidden = project.parts.filter((part) => !parts.includes(part)).map(({ name }) => name);
  const folders = hidden.flatMap((name) => [objectFolder(folder, name), generatedFolder(folder, name)]);
  const files = all.filter(({ name }) => hidden.includes(name)).map((one) => filesOf(one, toolchain, folder).main);
  return (path) => files.includes(path) || folders.some((one) => path.startsWith(`${one}/`));
}

/** A target of a project that our own engine builds. */
export async function engineBuild(given: Session, target: Target, request: BuildRequest): Promise<PreparedBuild> {
  const scope = await scopeOf(given, target, request);
  const { session, project, isWhole } = scope;
  const tallies: ActionCounts[] = [];
  const counts = (): ActionCounts => {
    const sum = (key: keyof ActionCounts): number => tallies.reduce((total, one) => total + one[key], 0);
    return { ran: sum("ran"), cached: sum("cached"), fresh: sum("fresh"), failed: sum("failed") };
  };
  const build = async (planned: Planned, whileLocked?: () => void): Promise<BuildOutput> => {
    const { plan, toolchain, folder, outputs } = planned;
    const writeDatabase = (): void =>
      void session.context.witness.stat(writeCompileCommands(plan.database, project.root, folder, isWhole));
    // A step or a hook may read the database. With none, the first compiles need not wait for it.
    const mayBeRead = plan.actions.some(({ ownFolder, isAlways }) => ownFolder !== undefined || isAlways);
    const writing = mayBeRead ? Promise.resolve(writeDatabase()) : nextTurn().then(writeDatabase);
    await allFinished([runActions(outputs, plan.actions, session, toolchain), writing]);
    if (isWhole) await outputs.sweep(isOfHiddenPart(scope, planned));
    whileLocked?.();
    return builtFrom(planned, scope, session.context);
  };
  const run: PreparedBuild["run"] = (whileLocked) =>
    withPlan(scope, (planned) => build(planned, whileLocked), { tally: (one) => tallies.push(one) });
  return { target, testNames: scope.tests.map(({ name }) => name), counts, run };
}
