// Gives an untouched project the libraries and build tools that it cannot be built without: each failure that names one
// that Crossway has adds it, and the build starts again.

import { join } from "node:path";
import { mayFetchLibrary } from "../../deps/library-needs.ts";
import { adapterChoices } from "../../project/adapter.ts";
import { TESTS_FOLDER } from "../../project/files/build-dir.ts";
import { namedBuildTools, plainToolName } from "../../project/libraries/build-tools.ts";
import { type Library, whyUnsupported } from "../../project/libraries/catalog.ts";
import { mayBeSupplied } from "../../project/libraries/requests.ts";
import type { Project } from "../../project/model.ts";
import { absoluteFolder, type ResolvedBuild, resolveBuild } from "../../resolve/resolved-build.ts";
import { runnerOnDemand } from "../../resolve/runtime.ts";
import { projectFor } from "../../resolve/session.ts";
import { formatSupplied, readSupplied, SUPPLIED_FILE, type Supplied, withSupplied } from "../../resolve/supplied.ts";
import { type BuildTools, fetchBuildTools, joinBuildTools, NO_BUILD_TOOLS } from "../../store/build-tools.ts";
import { BuildError } from "../../system/errors.ts";
import { writeIfChanged } from "../../system/files.ts";
import { sha256 } from "../../system/hash.ts";
import { remembered } from "../../system/memo.ts";
import { remedyFor } from "../dependencies/hints.ts";
import { buildExternal } from "./build.ts";
import { type Missing, messagesIn, missingIn } from "./missing.ts";
import { programRemedy, toolFor, toolsShownBy } from "./missing-tools.ts";
import type { BuildStage, ConfiguredOptions, ExternalBuild, ExternalResult, Supplier } from "./model.ts";
import { prepareSetup } from "./project-settings.ts";
import { Workarounds } from "./workarounds.ts";

function libraryFor({ kind, name }: Missing, { catalog }: Project): Library | undefined {
  if (kind === "program" || kind === "mention") return undefined;
  if (kind !== "word") return catalog.providing(kind, name);
  return catalog.find(name) ?? catalog.providing("libs", name) ?? catalog.providing("headers", name);
}

type Wanted = Omit<Supplied, "stage">;

function toolsAmong(supplied: readonly Wanted[]): string[] {
  return supplied.flatMap(({ name, library }) => (library ? [] : name));
}

/** Whether a step failed again with nothing but errors that it had before. */
function hasNoNewError(output = "", earlier = ""): boolean {
  if (output !== "" && output === earlier) return true;
  const errors = output.split("\n").filter((line) => line.includes("error: "));
  return (
    errors.length > 0 && !/^\S*(?:ERROR|configure): /m.test(output) && errors.every((line) => earlier.includes(line))
  );
}

class Supply implements Supplier {
  testTools: BuildTools = NO_BUILD_TOOLS;
  readonly #given: ExternalBuild;
  readonly #build: ResolvedBuild;
  readonly #builds = new Map<string, Promise<{ build: ResolvedBuild; request: ExternalBuild }>>();
  /** A digest of the project's options, which decide what it requires. */
  readonly #choices: string;
  #supplied: Supplied[];
  #stage: BuildStage = "plain";
  #missing: Missing[][] = [];
  readonly #workarounds: Workarounds;
  #configured: ConfiguredOptions | undefined;
  #failedOutput = "";

  constructor(given: ExternalBuild, build: ResolvedBuild) {
    this.#given = given;
    this.#build = build;
    const isKept = mayBeSupplied(build.project.files) && !given.rebuild;
    const { options, subfolder } = adapterChoices(build.project, given.kind, build.selector);
    const { arguments: typed, env } = build.session.toolOptions;
    this.#choices = sha256(JSON.stringify([given.kind, subfolder, options, typed, env]));
    this.#supplied = isKept
      ? readSupplied(absoluteFolder(build), build.project, build.context.witness, this.#choices).filter((one) =>
          this.#mayFetch(one),
        )
      : [];
    this.#workarounds = new Workarounds(build, this.#choices, isKept);
  }

  noteConfigured(configured: ConfiguredOptions): void {
    this.#configured = configured;
  }

  noteFailure(step: string, output: string): void {
    if (!/^(?:configure|build|autoreconf|install|test|build-tests)$/.test(step)) return;
    this.#failedOutput = output;
    const [first = [], ...others] = missingIn(step, output);
    this.#missing = [[...first, ...toolsShownBy(messagesIn(output), this.#build.context)], ...others];
  }

  async requestFor(stage: BuildStage): Promise<ExternalBuild> {
    this.#stage = stage;
    const { request } = await this.#withSupplied();
    // The plain build stays as `compile` has it.
    const isApart = this.#present.some((one) => one.stage === "run");
    return isApart ? { ...request, folder: join(request.folder, TESTS_FOLDER) } : request;
  }

  async run(): Promise<{ result: ExternalResult; build: ResolvedBuild; request: ExternalBuild }> {
    const { counts } = this.#given;
    let last: { supplied: Supplied[]; output: string | undefined } | undefined;
    for (const { failed } = counts; ; counts.failed = failed) {
      this.#missing = [];
      this.#failedOutput = "";
      this.#configured = undefined;
      try {
        const result = await buildExternal(await this.requestFor("plain"));
        if (result.failure && this.#newlyMissing().length > 0 && mayBeSupplied(this.#build.project.files))
          throw result.failure;
        this.#save();
        return { result: this.#withTestTools(result), ...(await this.#withSupplied()) };
      } catch (error) {
        if (!(error instanceof BuildError) || this.#build.context.signal.aborted) throw error;
        // What changed nothing was not the cause.
        if (last && hasNoNewError(error.output, last.output)) this.#supplied = last.supplied;
        else {
          last = { supplied: this.#supplied, output: error.output };
          if (this.#add(this.#newlyMissing(), this.#stage)) continue;
        }
        if (await this.#worksAround()) {
          last = undefined;
          continue;
        }
        this.#save();
        throw await this.#withRemedy(error);
      }
    }
  }

  async #worksAround(): Promise<boolean> {
    if (this.#failedOutput === "" || !mayBeSupplied(this.#build.project.files)) return false;
    return this.#workarounds.take(this.#failedOutput, this.#given.toolchain, this.#configured);
  }

  get #present(): Supplied[] {
    return this.#supplied.filter(({ stage, library }) =>
      stage === "run" ? library && this.#given.withTests : stage === "plain" || stage === this.#stage,
    );
  }

  /**
   * A tool that only the tests start is put on their PATH, and they run again. A library that only `make check` compiles
   * against takes a build of its own.
   */
  #withTestTools(result: ExternalResult): ExternalResult {
    let rebuilt: ExternalResult | undefined;
    const runTests: ExternalResult["runTests"] = async (...args) => {
      if (rebuilt) return rebuilt.runTests(...args);
      const tools = toolsAmong(this.#supplied.filter(({ stage }) => stage === "run"));
      this.testTools = await fetchBuildTools(tools, this.#build.session.store);
      this.#missing = [];
      const results = await result.runTests(...args);
      const failed = results.filter(({ status }) => status === "failed");
      const printed = failed.flatMap(({ stdout = "", stderr = "" }) => [stdout, stderr]).join("\n");
      const missing = [...(this.#missing[0] ?? []), ...(missingIn("test", printed)[0] ?? [])];
      this.#missing = results.some(({ status }) => status !== "passed") ? [missing] : [];
      const wanted = this.#newlyMissing();
      if (!this.#add(wanted, "run")) return results;
      this.#save();
      if (wanted.some(({ library }) => library)) rebuilt = (await this.run()).result;
      return runTests(...args);
    };
    return { ...result, runTests };
  }

  #withSupplied(): Promise<{ build: ResolvedBuild; request: ExternalBuild }> {
    const { session } = this.#build;
    const present = this.#present;
    const { options, toolchain = [] } = this.#workarounds;
    const key = [present.map(({ name }) => name), options, toolchain].flat().join();
    return remembered(this.#builds, key, async () => {
      const given = { ...this.#given, options: [...this.#given.options, ...options], supplier: this };
      if (key === "") return { build: this.#build, request: given };
      const { target } = this.#workarounds;
      const tools = await fetchBuildTools(toolsAmong(present), session.store);
      const build = await resolveBuild(session, target, withSupplied(projectFor(session, target), present));
      const setup = await prepareSetup(build)();
      const buildTools = joinBuildTools(setup.buildTools, tools);
      return { build, request: { ...given, ...setup, buildTools, runner: runnerOnDemand(session, setup.toolchain) } };
    });
  }

  /** What the last failure asks for, and the build does not have. */
  #newlyMissing(): Wanted[] {
    const { project, context, selector } = this.#build;
    const wantedFor = (one: Missing): Wanted[] => {
      const library = libraryFor(one, project);
      const name = library?.name ?? toolFor(one, context);
      return name ? [{ name, library }] : [];
    };
    const has = new Set([
      ...project.libraries.flatMap(({ library, servedTo }) => (servedTo?.(selector) === false ? [] : library.name)),
      ...namedBuildTools(project.files, context.witness),
      ...this.#present.map(({ name }) => name),
    ]);
    const group = this.#missing.map((group) => group.flatMap(wantedFor)).find((group) => group.length > 0) ?? [];
    return [...new Map(group.map((one) => [one.name, one])).values()].filter(({ name }) => !has.has(name));
  }

  #add(missing: readonly Wanted[], stage: Supplied["stage"]): boolean {
    const { project, selector, target, context } = this.#build;
    const isNew = ({ name }: Wanted): boolean =>
      !this.#supplied.some((one) => one.name === name && one.stage === stage);
    const isOffered = (one: Wanted): boolean =>
      !(one.library && whyUnsupported(one.library, selector)) && this.#mayFetch(one);
    const wanted = mayBeSupplied(project.files) ? missing.filter(isNew).filter(isOffered) : [];
    if (wanted.length === 0) return false;
    this.#supplied = [...this.#supplied, ...wanted.map((one) => ({ ...one, stage }))];
    const names = wanted
      .map(({ name, library }) => (library ? `${name} ${library.version}` : plainToolName(name)))
      .join(", ");
    const user = stage === "plain" ? "the project requires" : "the project's tests require";
    context.emit({ type: "notice", level: "note", message: `${target.name}: supplying ${names}, which ${user}` });
    return true;
  }

  /** Where it may not, the project's own error says more than the store's would. */
  #mayFetch({ name, library }: Wanted): boolean {
    const { store } = this.#build.session;
    if (library) return mayFetchLibrary(library, this.#build.project, this.#build.selector, store);
    const recipe = store.recipes.get(name);
    return recipe.route !== undefined && store.mayProvide(recipe);
  }

  #save(): void {
    this.#workarounds.save();
    const file = join(absoluteFolder(this.#build), SUPPLIED_FILE);
    if (this.#supplied.length > 0 || this.#build.context.witness.exists(file))
      writeIfChanged(file, formatSupplied(this.#supplied, this.#choices));
  }

  async #remedy(): Promise<string | undefined> {
    const { session, selector, target, project, context } = this.#build;
    const [wanted] = this.#newlyMissing();
    if (wanted?.library) {
      const reason = whyUnsupported(wanted.library, selector);
      if (reason) return `The project requires ${wanted.name}, which does not support ${target.name}: ${reason}.`;
      if (this.#mayFetch(wanted)) return `The project requires ${wanted.name}: run \`build add ${wanted.name}\`.`;
    }
    if (wanted && (wanted.library || session.store.recipes.get(wanted.name).route) && !this.#mayFetch(wanted))
      return `The build requires ${plainToolName(wanted.name)}, which --locked or --offline forbids fetching: build once without that.`;
    if (wanted) return programRemedy(wanted.name, context);
    const first = this.#missing.flat().find(({ kind }) => kind !== "mention");
    if (!first || libraryFor(first, project) || toolFor(first, context)) return undefined;
    if (first.kind === "program") return programRemedy(first.name, context);
    return remedyFor(first.name, this.#given.toolchain, session);
  }

  async #withRemedy(error: BuildError): Promise<BuildError> {
    const remedy = await this.#remedy();
    if (!remedy) return error;
    return new BuildError(error.message, { ...error, hint: [remedy, error.hint].join(" ") }, error.exitCode);
  }
}

/** Also gives the build and the request as they ended up, with the libraries that were supplied. */
export function buildWithSupply(given: ExternalBuild, build: ResolvedBuild): ReturnType<Supply["run"]> {
  return new Supply(given, build).run();
}
