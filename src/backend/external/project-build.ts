// One target of a project that has a build system of its own.

import { join, relative, resolve } from "node:path";
import { objectFormatOf } from "../../binary/formats.ts";
import { locksOf } from "../../outputs/locks.ts";
import { adapterChoices, namesBuildSystem } from "../../project/adapter.ts";
import type { AdapterKind } from "../../project/build-systems.ts";
import { absoluteFolder, type ResolvedBuild } from "../../resolve/resolved-build.ts";
import { runnerOnDemand, runtimeOf } from "../../resolve/runtime.ts";
import { toolchainFor } from "../../resolve/toolchain.ts";
import type { ActionCounts } from "../../system/events.ts";
import { noActions } from "../../system/events.ts";
import { withForwardSlashes } from "../../system/files.ts";
import { dialectOf } from "../../toolchain/dialects.ts";
import { cxxFeature } from "../../toolchain/model.ts";
import type { BuildOutput, BuildRequest, PreparedBuild } from "../backend.ts";
import { lockForTests, untilTestsEnd, withBuildLock } from "../build-lock.ts";
import { type CompileCommand, flagsOf, isCxxCommand, readCompileCommands } from "../compile-database.ts";
import { pickProgram } from "../name-matching.ts";
import type { ExternalBuild, ExternalProduct } from "./model.ts";
import { prepareSetup } from "./project-settings.ts";
import { buildWithSupply } from "./supply.ts";
import { plannedTests } from "./tests/planned-tests.ts";

/**
 * Refuses wrong usage, and fetches nothing. The function that it returns fetches the toolchain, builds the
 * dependencies, and gives all that `buildExternal` needs.
 */
export function prepareRequest(
  kind: AdapterKind,
  build: ResolvedBuild,
  counts: ActionCounts,
): () => Promise<ExternalBuild> {
  const { session, project, config } = build;
  const setUp = prepareSetup(build);
  const choices = adapterChoices(project, kind, build.selector);
  const { defines, env, presetMinimum } = session.toolOptions;
  return async () => {
    const setup = await setUp();
    return {
      ...{ kind, counts, ...setup, ...choices, defines, env, presetMinimum },
      options: [...choices.options, ...session.toolOptions.arguments],
      keepGoing: session.options.keepGoing,
      store: session.store,
      source: project.root,
      folder: absoluteFolder(build),
      config: config.base,
      runner: runnerOnDemand(session, setup.toolchain),
      launcher: session.launcher,
      rebuild: session.options.rebuild,
    };
  };
}

/** The tool is given wrapper scripts, which hide the compiler and the target's flags from its own database. */
export async function externalCompileCommands(build: ResolvedBuild): Promise<CompileCommand[]> {
  const setUp = prepareSetup(build);
  const entries = readCompileCommands(absoluteFolder(build));
  const { settings, prefixes } = await setUp();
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

function programAmong(
  products: readonly ExternalProduct[],
  build: ResolvedBuild,
  { names }: BuildRequest,
): ExternalProduct {
  const isTest = ({ path }: ExternalProduct): boolean =>
    /(?:^|[/_.-])tests?(?:[/_.-]|$)/i.test(withForwardSlashes(relative(absoluteFolder(build), path)));
  // A program may share its name with a library.
  const programsFirst = products.toSorted((a, b) => Number(b.kind === "executable") - Number(a.kind === "executable"));
  return pickProgram(programsFirst, names[0], { projectName: build.project.name, isTest });
}

async function runLocked(external: ExternalBuild, build: ResolvedBuild, request: BuildRequest): Promise<BuildOutput> {
  const { project, target, context, session } = build;
  // There is no telling beforehand whether another tool will change anything.
  await untilTestsEnd(build);
  const given: ExternalBuild = {
    ...external,
    locks: locksOf(project, target.name),
    failFast: request.failFast,
    targets: request.for === "products" ? request.names : [],
    pickTargets: request.for === "program" ? (products) => [programAmong(products, build, request).name] : undefined,
    withTests: request.for === "tests",
    maySwitchSystem: external.options.length === 0 && !namesBuildSystem(project),
  };
  const { result, request: ended } = await buildWithSupply(given, build);
  const { toolchain, config } = ended;
  const { products, libraryFolders, failure } = result;
  const { variable, separator } = objectFormatOf(target).libraryPath;
  const searched = [...libraryFolders, context.env[variable]].filter(Boolean).join(separator);
  const testing = {
    isOnlyTarget: session.targets.length === 1,
    isShard: request.isShard ?? false,
    features: new Set([config, ...Object.keys(toolchain.features)]),
  };
  return {
    ...{ products, toolchain, failure, runtime: runtimeOf(toolchain, libraryFolders) },
    env: libraryFolders.length > 0 ? { [variable]: searched } : {},
    tests: request.for === "tests" ? plannedTests(result, request.names, testing) : [],
    program: request.for === "program" ? programAmong(products, build, request).path : undefined,
    inUse: lockForTests(build, request),
  };
}

export function prepareExternal(kind: AdapterKind, build: ResolvedBuild, request: BuildRequest): PreparedBuild {
  const counts = noActions();
  const describe = prepareRequest(kind, build, counts);
  return {
    counts: () => counts,
    async run() {
      const external = await describe();
      return withBuildLock(build, () => runLocked(external, build, request));
    },
  };
}
