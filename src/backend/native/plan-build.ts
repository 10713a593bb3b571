import { resolve } from "node:path";
import type { Action } from "../../engine/action.ts";
import { compilersOf } from "../../plan/languages/uses.ts";
import { filesOf, generatedFolder } from "../../plan/layout.ts";
import { addUp } from "../../plan/library-usage.ts";
import type { Plan, PlanRequest } from "../../plan/model.ts";
import { Planner } from "../../plan/plan.ts";
import type { LinkedProduct } from "../../plan/products.ts";
import { hookAction, outputsOf, type StepFolders, stepAction } from "../../plan/steps.ts";
import { isStep } from "../../project/parts.ts";
import { existsFor } from "../../project/resolve-settings.ts";
import { renderCommand } from "../../project/steps/command-line.ts";
import { buildEnv, type HookMoment } from "../../project/steps/hooks.ts";
import type { Step } from "../../project/steps/steps.ts";
import { errorAt } from "../../project/yaml/location.ts";
import { putLauncherBefore } from "../../resolve/compiler-launcher.ts";
import { type BuildTools, pathWith } from "../../store/build-tools.ts";
import { runProcess } from "../../system/process.ts";
import { sourceScanner } from "../../toolchain/source-scan.ts";
import { warnOfHostFiles } from "./host-files.ts";
import type { PlanInput } from "./plan-input.ts";
import { sharesTools } from "./selection.ts";
import { toolsForSteps } from "./step-tools.ts";

/** Whether the step should run. Its `if` command is evaluated in every build. */
async function isWanted(step: Step, { session: { context }, project, selector }: PlanInput): Promise<boolean> {
  const { condition, owner } = step;
  if (!existsFor(step, selector)) return false;
  if (!condition) return true;
  context.witness.markIncomplete();
  const env = { ...context.env, ...buildEnv(owner), ...step.env };
  const job = { argv: renderCommand(condition), cwd: resolve(project.root, owner.folder), env, signal: context.signal };
  return (await context.pool.run(() => runProcess(job))).code === 0;
}

/** Plans the steps and hooks together with the products' own actions. */
class BuildPlanner {
  readonly plan: Plan = { actions: [], compiles: [], database: [], programs: new Map(), products: [] };
  readonly #input: PlanInput;
  readonly #stepFolders: StepFolders;
  readonly #toolHeaders: readonly string[];
  readonly #planner: Planner;
  /** By name, the files of each step and product so far. */
  readonly #files = new Map<string, string[]>();
  /** The products with what steps generate for them. */
  readonly #plannedProducts = new Map<string, LinkedProduct>();
  /** By name, the stamp files of a product's hooks or of a step that has no outputs. */
  readonly #finished = new Map<string, string[]>();
  /** The programs of the host's build, where there is one. */
  #ofHost: Plan["programs"] | undefined;

  readonly #programOf: PlanRequest["programOf"] = (name, starter, location) => {
    const program = this.#ofHost?.get(name) ?? this.plan.programs.get(name);
    if (program) return program;
    throw errorAt(
      location,
      `${starter} runs "${name}", which is a library`,
      'Name a program, or give it "kind: executable".',
    );
  };

  constructor(input: PlanInput, tools: BuildTools) {
    const { project, folder, session, workspace } = input;
    this.#input = input;
    const { env } = session.context;
    this.#stepFolders = { root: project.root, folder, env, toolEnv: pathWith(tools, env) };
    this.#toolHeaders = tools.include;
    const runFirst = (wanted: readonly Action[]): Promise<void> => input.runFirst(this.plan.actions, wanted);
    const inspect = sourceScanner(workspace);
    const { witness } = session.context;
    const { isImmutable } = workspace;
    const request = { ...input, inspect, isImmutable, witness, runFirst, programOf: this.#programOf };
    this.#planner = new Planner(request, this.plan, input.products);
  }

  /** Adds the host build of the programs that steps and language tools run. */
  addTools({ actions, database, programs }: Plan): void {
    this.plan.actions.push(...actions);
    const isOwn = (source: string | undefined): boolean =>
      this.#input.products.some(({ sources }) => sources.includes(source ?? ""));
    this.plan.database.push(...database.filter(({ inputs }) => !isOwn(inputs[0])));
    this.#ofHost = programs;
  }

  addStep(step: Step): void {
    const location = { locate: step.locate, path: ["run"] };
    const tools = (step.run?.programs ?? []).map(
      (name) => [name, this.#programOf(name, `the step "${step.name}"`, location)] as const,
    );
    const used = step.uses.flatMap((name) => this.#files.get(name) ?? []);
    const action = stepAction(step, this.#stepFolders, used, new Map(tools));
    const waits = [...step.uses, ...(step.run?.programs ?? [])].flatMap((name) => this.#finished.get(name) ?? []);
    this.plan.actions.push({ ...action, after: waits });
    this.#files.set(step.name, step.outputs.length > 0 ? [...action.outputs] : []);
    if (step.outputs.length === 0) this.#finished.set(step.name, [...action.outputs]);
  }

  async addProduct(given: LinkedProduct): Promise<void> {
    const { toolchain, folder } = this.#input;
    const product = this.#withGenerated(given);
    const { main } = filesOf(product, toolchain, folder);
    const before = this.#addHooks(product, "before", main, product.after);
    product.after = [...product.after, ...before];
    this.#plannedProducts.set(product.name, product);
    await this.#planner.addProduct(product);
    this.#files.set(product.name, main === undefined ? [] : [main]);
    const after = this.#addHooks(product, "after", main, [...product.after, ...(main === undefined ? [] : [main])]);
    this.#finished.set(product.name, [...before, ...after]);
  }

  #withGenerated(product: LinkedProduct): LinkedProduct {
    const { folder } = this.#input;
    const reach = product.reach.map(({ name }) => this.#plannedProducts.get(name) as LinkedProduct);
    const isPlanned = ({ name }: Step): boolean => this.#files.has(name);
    const steps = [...new Set([product, ...reach].flatMap((one) => one.steps))].filter(isPlanned);
    const generated = product.generated.filter(({ step }) => isPlanned(step));
    const include = steps.filter(({ outputs }) => outputs.length > 0).map(({ name }) => generatedFolder(folder, name));
    if (include.length > 0) include.push(...this.#toolHeaders);
    return {
      ...product,
      reach,
      sources: [
        ...product.sources,
        ...generated.map(({ step, output }) => `${generatedFolder(folder, step.name)}/${output}`),
      ],
      external: addUp([{ include }, product.external]),
      after: [
        ...steps.flatMap((step) => outputsOf(step, folder)),
        ...reach.flatMap(({ name }) => this.#finished.get(name) ?? []),
      ],
    };
  }

  /** Chains the hooks so that they run in order. Returns their stamp files. */
  #addHooks(
    { name, hooks = [] }: LinkedProduct,
    moment: HookMoment,
    output: string | undefined,
    after: readonly string[],
  ): string[] {
    const marks: string[] = [];
    for (const [index, hook] of hooks.filter((one) => one.moment === moment).entries()) {
      const action = hookAction(hook, index, { name, output, after: [...after, ...marks] }, this.#stepFolders);
      this.plan.actions.push(action);
      marks.push(action.outputs[0]);
    }
    return marks;
  }
}

/** The actions that build some parts of a project for one target, with the products that its steps and tools start. */
export async function planBuild(input: PlanInput): Promise<Plan> {
  const { session, parts, products, toolchain, config } = input;
  const steps = new Set<Step>();
  for (const step of parts.filter(isStep)) if (await isWanted(step, input)) steps.add(step);
  const planner = new BuildPlanner(input, await toolsForSteps([...steps], input));
  for (const { name } of input.named?.filter((part) => isStep(part) && !steps.has(part)) ?? []) {
    const message = `the step "${name}" is left out for ${toolchain.target.name}, by its "if" or "when"`;
    session.context.emit({ type: "notice", level: "note", message });
  }
  const tools = [
    ...(sharesTools(toolchain.target, config) ? [] : [...steps].flatMap(({ run }) => run?.programs ?? [])),
    // The build order does not account for compilers built by the project, so they always get a separate host build.
    ...products.flatMap((product) => compilersOf(product, input.project, input.selector)),
  ];
  if (tools.length > 0) {
    const { hostPlanInput } = await import("./host-programs.ts");
    planner.addTools(await planBuild(await hostPlanInput(input, tools)));
  }
  const ofHost = planner.plan.actions.length;
  const linked = new Map(products.map((product) => [product.name, product]));
  for (const part of parts) {
    const product = linked.get(part.name);
    if (product) await planner.addProduct(product);
    else if (isStep(part) && steps.has(part)) planner.addStep(part);
  }
  warnOfHostFiles(planner.plan.actions.slice(ofHost), toolchain, session.context);
  putLauncherBefore(planner.plan.compiles, session.launcher, session.context);
  return planner.plan;
}
