import { join, relative, resolve } from "node:path";
import { objectFormatOf } from "../../binary/formats.ts";
import { locksOf } from "../../outputs/locks.ts";
import { adapterChoices } from "../../project/adapter.ts";
import type { AdapterKind } from "../../project/build-systems.ts";
import { absoluteFolder, type ResolvedBuild } from "../../resolve/resolved-build.ts";
import { runnerOnDemand, runtimeOf } from "../../resolve/runtime.ts";
import { toolchainFor } from "../../resolve/toolchain.ts";
import { noActions } from "../../system/events.ts";
import { dialectOf } from "../../toolchain/dialects.ts";
import { cxxFeature } from "../../toolchain/model.ts";
import type { BuildOutput, BuildRequest, PreparedBuild } from "../backend.ts";
import { lockForTests, untilTestsEnd, withBuildLock } from "../build-lock.ts";
import { type CompileCommand, flagsOf, isCxxCommand, readCompileCommands } from "../compile-database.ts";
import type { DependencyBuilder } from "../dependencies/model.ts";
import { pickProgram } from "../name-matching.ts";
import { buildExternal } from "./build.ts";
import type { ExternalBuild, ExternalProduct, ExternalResult } from "./model.ts";
import { type ExternalSetup, prepareSetup } from "./project-settings.ts";
import { plannedTests } from "./tests/planned-tests.ts";

/** One target of a project that has a build system of its own. */
export class ExternalProject {
  readonly build: ResolvedBuild;
  readonly #kind: AdapterKind;
  readonly #setUp: () => Promise<ExternalSetup>;
  readonly #choices: ReturnType<typeof adapterChoices>;

  /** Refuses wrong usage, and fetches nothing. */
  constructor(kind: AdapterKind, build: ResolvedBuild, buildDependencies: DependencyBuilder) {
    this.build = build;
    this.#kind = kind;
    this.#setUp = prepareSetup(build, buildDependencies);
    this.#choices = adapterChoices(build.project, kind, build.selector);
  }

  /** All that `buildExternal` needs. Fetches the toolchain and builds the dependencies. */
  async describe(): Promise<ExternalBuild> {
    const { session, project, config } = this.build;
    const setup = await this.#setUp();
    return {
      ...{ kind: this.#kind, ...setup, ...this.#choices },
      store: session.store,
      source: project.root,
      folder: absoluteFolder(this.build),
      config: config.base,
      runner: runnerOnDemand(session, setup.toolchain),
      launcher: session.launcher,
      rebuild: session.options.rebuild,
    };
  }

  prepare(request: BuildRequest): PreparedBuild {
    const counts = noActions();
    return { counts: () => counts, run: async () => this.#run({ ...(await this.describe()), counts }, request) };
  }

  /** The tool is given wrapper scripts, which hide the compiler and the target's flags from its own database. */
  async compileCommands(): Promise<CompileCommand[]> {
    const { build } = this;
    const entries = readCompileCommands(absoluteFolder(build));
    const { settings, prefixes } = await this.#setUp();
    const config = build.config.base;
    const cxx = entries.some(isCxxCommand) ? [cxxFeature(build.choice.route, settings)] : [];
    const toolchain = await toolchainFor(build, [config, ...cxx]);
    const folders = [...settings.include, ...prefixes.map((prefix) => join(prefix, "include"))];
    const include = folders.map((folder) => resolve(toolchain.root, folder));
    const job = { config, settings, include, isForLibrary: false, object: "unused.o" };
    return entries.map((entry) => {
      const language = isCxxCommand(entry) ? "c++" : "c";
      const ours = dialectOf(toolchain).compile(toolchain, { ...job, language, source: entry.file })[0]?.argv ?? [];
      const at = ours.findIndex((word) => word.startsWith("-"));
      return { ...entry, arguments: ours.toSpliced(at, 0, ...flagsOf(entry)) };
    });
  }

  #pickProgram(products: readonly ExternalProduct[], name: string | undefined): ExternalProduct {
    const isTest = ({ path }: ExternalProduct): boolean =>
      /(?:^|[/_.-])tests?(?:[/_.-]|$)/i.test(relative(absoluteFolder(this.build), path));
    // A program may share its name with a library.
    const programsFirst = products.toSorted(
      (a, b) => Number(b.kind === "executable") - Number(a.kind === "executable"),
    );
    return pickProgram(programsFirst, name, { projectName: this.build.project.name, isTest });
  }

  #run(external: ExternalBuild, request: BuildRequest): Promise<BuildOutput> {
    const { project, target } = this.build;
    const [name] = request.names;
    return withBuildLock(this.build, async () => {
      // There is no telling beforehand whether another tool will change anything.
      await untilTestsEnd(this.build);
      const result = await buildExternal({
        ...external,
        locks: locksOf(project, target.name),
        failFast: request.failFast,
        targets: request.for === "products" ? request.names : [],
        pickTargets: request.for === "program" ? (products) => [this.#pickProgram(products, name).name] : undefined,
        withTests: request.for === "tests",
      });
      return { ...this.#outputOf(result, external, request), inUse: lockForTests(this.build, request) };
    });
  }

  #outputOf(result: ExternalResult, { toolchain, config }: ExternalBuild, request: BuildRequest): BuildOutput {
    const { target, context, session } = this.build;
    const { products, libraryFolders } = result;
    const { variable, separator } = objectFormatOf(target).libraryPath;
    const searched = [...libraryFolders, context.env[variable]].filter(Boolean).join(separator);
    const testing = {
      isOnlyTarget: session.targets.length === 1,
      isShard: request.isShard ?? false,
      features: new Set([config, ...Object.keys(toolchain.features)]),
    };
    return {
      ...{ products, toolchain, runtime: runtimeOf(toolchain, libraryFolders) },
      env: libraryFolders.length > 0 ? { [variable]: searched } : {},
      tests: request.for === "tests" ? plannedTests(result, request.names, testing) : [],
      program: request.for === "program" ? this.#pickProgram(products, request.names[0]).path : undefined,
    };
  }
}
