import { join, resolve } from "node:path";
import { BuildFolder } from "../engine/build-folder.ts";
import { outputFolder } from "../plan/layout.ts";
import type { Plan } from "../plan/model.ts";
import { planProducts } from "../plan/plan.ts";
import { featuresOf, type LinkedProduct, linkProducts, withAllUsed } from "../plan/products.ts";
import type { Project, Selector, Test } from "../project/model.ts";
import { holds } from "../project/settings.ts";
import { runTest } from "../runner/run-test.ts";
import { type ActionCounts, noActions } from "../system/events.ts";
import type { Target } from "../target/model.ts";
import { selectorOf } from "../target/resolve.ts";
import { gather, type Toolchain } from "../toolchain/model.ts";
import { type Choice, chooseRoute, packagesFor } from "../toolchain/prepare.ts";
import { sourceScanner } from "../toolchain/source-scan.ts";
import type { Built, Request, TargetBuild } from "./builder.ts";
import { writeCompileCommands } from "./compile-commands.ts";
import { hasDependencies } from "./dependency-graph.ts";
import { putLauncherBefore } from "./launcher.ts";
import { withOutputs } from "./outputs.ts";
import { pickProgram, testFilter } from "./picking.ts";
import { runActions } from "./run-actions.ts";
import type { Session } from "./session.ts";
import { toolchainFor } from "./toolchain.ts";

/** What a request comes to for one target. */
export interface Scope {
  choice: Choice;
  /** With the profile's settings below its own. */
  project: Project;
  selector: Selector;
  products: LinkedProduct[];
  isWhole: boolean;
  tests: Test[];
  program: string | undefined;
  features: Set<string>;
}

function isOnlyATest({ sources }: LinkedProduct): boolean {
  return sources.every((source) => /(?:^|\/)tests?\//.test(source));
}

export async function scopeOf(session: Session, target: Target, request: Request): Promise<Scope> {
  const { context, config, store } = session;
  const choice = await chooseRoute(target, store);
  const layers = [...target.settings.map((settings) => ({ conditions: [], settings })), ...session.project.layers];
  const project = { ...session.project, layers };
  const selector = selectorOf(target, config.name, choice.route.name);
  const all = linkProducts(project, target, selector, context);

  const isPicked = testFilter(request.names);
  const exists = ({ when }: Test): boolean => when.length === 0 || when.some((condition) => holds(condition, selector));
  const tests = request.for === "tests" ? project.tests.filter((test) => exists(test) && isPicked(test.name)) : [];
  const picking = { projectName: project.name, isTest: isOnlyATest };
  const program = request.for === "program" ? pickProgram(all, request.names[0], picking).name : undefined;
  const named = request.for === "tests" ? tests.map((test) => test.run) : program ? [program] : request.names;
  const products = program || request.names.length > 0 ? withAllUsed(all, named) : all;
  const features = new Set(products.flatMap((product) => featuresOf(product, target, choice.route, config.base)));
  // Refuses a feature that the route lacks.
  packagesFor(choice, features);
  return { choice, project, selector, products, isWhole: products.length === all.length, tests, program, features };
}

/** Builds the libraries that the products use, and adds what those call for to the scope. */
async function addLibraries(session: Session, scope: Scope, counts: ActionCounts): Promise<void> {
  const { project, products, choice } = scope;
  if (!hasDependencies(project) && products.every(({ settings }) => settings.pkg.length === 0)) return;
  const [{ attach }, { buildLibraries, settingFor }] = await Promise.all([
    import("./libraries/attach.ts"),
    import("./libraries/build.ts"),
  ]);
  const setting = await settingFor(session, choice, counts);
  await attach(products, project, setting, (nodes) => buildLibraries(nodes, setting));
  scope.features = new Set(
    products.flatMap((one) => featuresOf(one, choice.target, choice.route, session.config.base)),
  );
}

/** Builds the dependencies first, since the commands follow from what they install. `counts` takes their actions. */
export async function planScope(
  session: Session,
  scope: Scope,
  counts: ActionCounts = noActions(),
): Promise<{ plan: Plan; toolchain: Toolchain; folder: string }> {
  const { project, selector, choice } = scope;
  await addLibraries(session, scope, counts);
  const toolchain = await toolchainFor(session, choice, scope.features);
  const folder = outputFolder(choice.target, session.config.name);
  const inspect = sourceScanner(session.workspace);
  const plan = planProducts(scope.products, {
    project,
    selector,
    toolchain,
    config: session.config.base,
    folder,
    inspect,
  });
  putLauncherBefore(plan.compiles, session.launcher, session.context);
  return { plan, toolchain, folder };
}

function builtFrom(plan: Plan, toolchain: Toolchain, scope: Scope): Built {
  const products = plan.products.map((product) => ({ ...product, path: resolve(toolchain.root, product.path) }));
  const pathOf = (name: string | undefined): string | undefined => products.find((one) => one.name === name)?.path;
  return {
    products,
    runtime: { sysroot: toolchain.sysroot, libraryFolders: gather(toolchain, [...scope.features], "libraryFolders") },
    tests: scope.tests.map((test) => ({
      name: test.name,
      run: (runner, context) => runTest(test, runner.launch(pathOf(test.run)), context),
    })),
    program: pathOf(scope.program),
  };
}

/** A target of a project that our own engine builds. */
export async function engineBuild(session: Session, target: Target, request: Request): Promise<TargetBuild> {
  const { context, workspace } = session;
  const { root } = session.project;
  const scope = await scopeOf(session, target, request);
  const ofLibraries = noActions();
  let own = noActions();
  const counts = (): ActionCounts => {
    const sum = (key: keyof ActionCounts): number => own[key] + ofLibraries[key];
    return { ran: sum("ran"), cached: sum("cached"), fresh: sum("fresh"), failed: sum("failed") };
  };
  const run = async (): Promise<Built> => {
    const { plan, toolchain, folder } = await planScope(session, scope, ofLibraries);
    await withOutputs(root, target.name, context, async () => {
      context.witness.stat(writeCompileCommands(plan.database, root, folder, scope.isWhole));
      const outputs = new BuildFolder(target.name, join(root, folder), workspace);
      own = outputs.counts;
      try {
        await runActions(outputs, plan.actions, session, toolchain);
        if (scope.isWhole) outputs.sweep();
      } finally {
        outputs.save();
      }
    });
    return builtFrom(plan, toolchain, scope);
  };
  return { target, testNames: scope.tests.map(({ name }) => name), counts, run };
}
