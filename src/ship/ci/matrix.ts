import { backendOf } from "../../backend/registry.ts";
import { debianPackages, hasDependencies } from "../../deps/declared.ts";
import { declareDependencies } from "../../project/dependencies.ts";
import { mayBeGlob } from "../../project/files/globs.ts";
import { loadProject } from "../../project/load/load.ts";
import type { Config, Project } from "../../project/model.ts";
import { existsFor, findConfig } from "../../project/resolve-settings.ts";
import { recipesFor } from "../../resolve/needed-packages.ts";
import { type LockData, pinsIn, readLock } from "../../store/lock-file.ts";
import { RecipeBook } from "../../store/recipes.ts";
import type { Context } from "../../system/context.ts";
import { BuildError, orError, usageError } from "../../system/errors.ts";
import { sha256 } from "../../system/hash.ts";
import { type Host, hostOf } from "../../system/host.ts";
import { remembered } from "../../system/memo.ts";
import { canonicalTarget } from "../../system/names.ts";
import { byPrefix } from "../../system/prefix.ts";
import { choicesHint } from "../../system/suggestions.ts";
import { ProfileCatalog } from "../../target/catalog.ts";
import type { Target } from "../../target/model.ts";
import { resolveTarget, selectorOf } from "../../target/resolve.ts";
import { selectProfiles } from "../../target/select.ts";
import { packagesFor } from "../../toolchain/prepare.ts";
import { toolsFor, withoutRunner } from "../needed-tools.ts";
import { checkJobCount, MACHINES, type MatrixEntry, type Service } from "./matrix-format.ts";

export interface MatrixOptions {
  projectDir: string;
  service: Service;
  targets?: readonly string[] | undefined;
  /** Names, or comma lists. */
  configs?: readonly string[] | undefined;
  /** Names, or comma lists, in order of preference. */
  hosts?: readonly string[] | undefined;
  /** No job runs tests. */
  buildOnly?: boolean | undefined;
}

function hostsFor({ hosts, service }: MatrixOptions, { host: here }: Context): Host[] {
  const known = Object.keys(MACHINES[service]);
  return (hosts?.flatMap((list) => list.split(",")) ?? known).map((word) => {
    const whole = byPrefix(canonicalTarget(word), ["this", ...known], "host") ?? word;
    const name = whole === "this" ? here.name : whole;
    if (!known.includes(name)) {
      throw usageError(`there is no ${service} machine for the host "${word}"`, { hint: choicesHint(word, known) });
    }
    const [os = "", arch = ""] = name.split("-");
    return hostOf(os, arch);
  });
}

function configsFor(project: Project, lists: readonly string[] = ["Debug"]): Config[] {
  const isName = (list: string): boolean =>
    project.configs.some(({ name }) => name.toLowerCase() === list.toLowerCase());
  const names = lists.flatMap((list) => (isName(list) ? list : list.split(",")));
  return [...new Set(names.map((name) => findConfig(project, name.trim())))];
}

function checkNameable(name: string): void {
  if (!name.includes(",") && !mayBeGlob(name)) return;
  throw usageError(`a job cannot ask for the target "${name}", which --target reads as a list or a glob`, {
    hint: "Rename the profile.",
  });
}

function idOf(target: string, config: string): string {
  const name = `${target}-${config}`.toLowerCase();
  const safe = name.replace(/[^\w.-]+/g, "_").slice(0, 48);
  // With a dash in the config's name, two pairs could join to one.
  return safe === name && !config.includes("-") ? safe : `${safe}-${sha256(`${target}/${config}`).slice(0, 6)}`;
}

/** The project as one kind of machine sees it, with nothing taken from this one's store or compilers. */
class CiMachine {
  readonly host: Host;
  readonly #project: Project;
  readonly #context: Context;
  readonly #catalog: ProfileCatalog;
  readonly #recipes: RecipeBook;
  readonly #targets = new Map<string, Target | BuildError>();

  constructor(host: Host, project: Project, context: Context) {
    this.host = host;
    this.#project = project;
    this.#context = { ...context, host };
    this.#catalog = new ProfileCatalog(host, context.witness, project);
    this.#recipes = new RecipeBook(host, context.witness);
  }

  targetNames(targets: readonly string[]): string[] {
    return selectProfiles(this.#catalog, this.#project, { targets }, this.#context.emit).map(({ name }) => name);
  }

  /** The resolved target, or the error that explains why this machine cannot build it. */
  target(name: string): Target | BuildError {
    const resolve = (): Target => {
      const profile = this.#catalog.get(name);
      // CI machines have a compiler. Any program can stand for it here, as it is never started.
      const own = debianPackages(this.#project).length === 0 ? { CC: JSON.stringify(process.execPath) } : {};
      const env = profile.isHost ? { PATH: "", ...own } : { PATH: this.#context.env.PATH };
      return resolveTarget(profile, {}, this.#catalog, { ...this.#context, env });
    };
    return remembered(this.#targets, name, () => orError(resolve));
  }

  /** The CI cache key. Like a package's id in the store, it depends on the recipe and the locked files. */
  cacheKey(target: Target, config: Config, lock: LockData | undefined): string {
    const project = this.#project;
    const survey = { project, graph: [], configs: [config], context: this.#context };
    const route = target.routes.find(({ ifInstalled }) => ifInstalled.length === 0) ?? target.routes[0];
    // Refuses a config that the target lacks, before a job finds that out.
    if (route && !target.driver) packagesFor({ target, route }, [config.base]);
    const tools = toolsFor(survey, [target]).flatMap((name) => this.#recipes.find(name) ?? []);
    const packages = [...recipesFor(target, route, survey, this.#recipes), ...tools].map((recipe) => {
      const files = (lock && pinsIn(lock, recipe))?.flat() ?? [];
      return [recipe.name, recipe.digest, ...files.map((file) => file.sha256)].join(" ");
    });
    const content = [[...new Set(packages)].sort(), hasDependencies(project) ? this.#dependencies(lock) : []];
    return `crossway-${this.host.name}-${sha256(JSON.stringify(content)).slice(0, 16)}`;
  }

  /**
   * A dependency's requirements are unknown until it is fetched, so the key includes everything that may affect them.
   */
  #dependencies(lock: LockData | undefined): unknown[] {
    const { files, root } = this.#project;
    const { witness } = this.#context;
    const patches = declareDependencies(files, root, witness).flatMap((one) => one.patches);
    return [
      files.map(({ value }) => value.dependencies),
      patches.map((patch) => sha256(witness.read(patch) ?? "")),
      lock,
      this.#recipes.all().map(({ digest }) => digest),
    ];
  }
}

/** The first machine that can also run the target's programs, else the first that builds it. */
function chooseMachine(name: string, machines: readonly CiMachine[], wantsRunner: boolean): [CiMachine, Target] {
  let builder: [CiMachine, Target] | undefined;
  for (const machine of machines) {
    const target = machine.target(name);
    if (target instanceof BuildError) continue;
    if (!wantsRunner || !(target.runner instanceof BuildError)) return [machine, target];
    builder ??= [machine, target];
  }
  if (builder) return builder;
  throw machines[0]?.target(name);
}

function hasTests(project: Project, target: Target, config: Config): boolean {
  const selector = selectorOf(target, config.name);
  // Another build system names its tests only once it is configured.
  return !backendOf(project).isDeclarative || project.tests.some((test) => existsFor(test, selector));
}

/** One job for each target and config. Downloads nothing, starts nothing, and does not look at the store. */
export function ciMatrix(options: MatrixOptions, context: Context): { project: Project; entries: MatrixEntry[] } {
  const { service, buildOnly } = options;
  const project = loadProject(options, context.witness);
  const machines = hostsFor(options, context).map((host) => new CiMachine(host, project, context));
  const configs = configsFor(project, options.configs);
  const names = machines[0]?.targetNames(options.targets ?? ["all"]) ?? [];
  checkJobCount(names.length * configs.length, service);
  const lock = readLock(project.root, context);
  const mayTest = !buildOnly && (!backendOf(project).isDeclarative || project.tests.length > 0);
  const entries = names.flatMap((name) => {
    checkNameable(name);
    const [machine, target] = chooseMachine(name, machines, mayTest);
    const runner = target.runner instanceof BuildError ? null : target.runner.name;
    return configs.map((config, index): MatrixEntry => {
      const test = mayTest && runner !== null && hasTests(project, target, config);
      return {
        id: idOf(name, config.name),
        target: name,
        config: config.name,
        host: machine.host.name,
        machine: MACHINES[service][machine.host.name] as string,
        runner,
        test,
        release: index === 0,
        cacheKey: machine.cacheKey(test ? target : withoutRunner(target), config, lock),
      };
    });
  });
  return { project, entries };
}
