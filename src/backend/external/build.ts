import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { objectFormatOf } from "../../binary/formats.ts";
import type { TestResult } from "../../system/events.ts";
import { removeTree } from "../../system/files.ts";
import { RUNTIMES } from "../../toolchain/runtimes.ts";
import { notBuilt, toleratedFailure } from "../keep-going.ts";
import { withSuitableCmake } from "./cmake-choice.ts";
import { type ConfiguredBuild, configureExternal, publishCompileCommands } from "./configure.ts";
import type { ExternalBuild, ExternalResult } from "./model.ts";
import { targetProducts, withProgramChecks } from "./product-checks.ts";
import { withBareNames } from "./tests/bare-names.ts";
import { withoutHostValgrind } from "./tests/host-valgrind.ts";
import { withLikelyCause } from "./tests/likely-causes.ts";
import { explainNoTests } from "./tests/no-tests.ts";
import { findTests } from "./tests/other-system.ts";
import { onDemandPath } from "./wrappers/on-demand.ts";

/** An edit may have given an option a use since the project was configured from scratch. */
function warnOfUnusedDefines({ session, state }: ConfiguredBuild): void {
  const { defines = [], kind } = session.request;
  state.unusedDefines = state.unusedDefines?.filter((name) => session.unusedDefines?.includes(name) ?? true);
  for (const { name, isRead } of defines) {
    if (isRead || !state.unusedDefines?.includes(name)) continue;
    session.note(`-D ${name} has no effect, since the project's ${kind} files do not use it`, "warning");
  }
}

/** Configures the project if it must, builds it, and installs it if asked. */
export function buildExternal(given: ExternalBuild): Promise<ExternalResult> {
  return withSuitableCmake(given, buildOnce);
}

async function buildOnce(given: ExternalBuild): Promise<ExternalResult> {
  const plain = await configureExternal(given);
  const search = given.withTests ? await findTests(plain) : undefined;
  const configured = search?.configured ?? plain;
  const { adapter, session, driver, state, stateFile, save } = configured;
  const { request, wrappers, counts, context } = session;
  request.supplier?.noteConfigured({ options: request.options, projectOptions: driver.projectOptions });
  const { buildTree } = driver;
  const { folder, install } = request;
  const picked =
    request.pickTargets && driver.declaredProducts
      ? request.pickTargets(await driver.declaredProducts())
      : request.targets;
  const building = driver.build(picked ?? []).finally(() => {
    publishCompileCommands(session);
    warnOfUnusedDefines(configured);
  });
  const failure = await toleratedFailure(building, request.keepGoing && request.withTests);
  // Only a failed compile, link or rule leaves a tree in which the other tests can be trusted.
  if (failure && !driver.dropOutdated()) throw failure;
  const products = await targetProducts(session, driver);
  session.setLibraryFolders(products);
  const suite = request.withTests ? withProgramChecks(await driver.suite(), session, driver) : undefined;
  if (failure && suite?.tests.length === 0) throw failure;
  state.actions = Math.max(state.actions, counts.ran);
  counts.fresh = state.actions - counts.ran;
  save();
  // The next command may skip the build only if these are unchanged. A build with other options changes them.
  const records = ["copied.json", "compile_commands.json"].map((name) => join(folder, name));
  for (const path of [stateFile, ...records, ...(buildTree.stateFiles ?? []), ...wrappers.paths])
    context.witness.stat(path);
  for (const tool of ["c++", ...RUNTIMES] as const) context.witness.stat(onDemandPath(wrappers.folder, tool));
  if (install) {
    removeTree(install.stage);
    mkdirSync(install.stage, { recursive: true });
    await driver.install(install);
  }
  const subfolder = objectFormatOf(wrappers.toolchain.target).sharedLibraryFolder;
  return {
    ...{ products, failure },
    libraryFolders: [
      ...session.libraryFolders,
      ...request.prefixes.map((prefix) => join(prefix, subfolder)),
      ...wrappers.runtimeFolders,
    ],
    tests: suite?.tests ?? [],
    explainNoTests: () => explainNoTests(session, adapter, search),
    identity: () => driver.projectIdentity(),
    async runTests(names, runner, signal = context.signal) {
      session.signal = signal;
      await wrappers.provide("run", async () => runner);
      const built = names.filter((name) => !failure || (suite?.isBuilt?.(name) ?? true));
      const run = async (some: readonly string[]): Promise<TestResult[]> =>
        suite && some.length > 0 ? suite.run(some, runner) : [];
      // The compiler's wrapper gives a Makefile's programs their bare names for good.
      const named = adapter.usesPlainToolNames ? [] : products;
      const ended = await withBareNames(session, named, () => withoutHostValgrind(session, built, run));
      const results = ended.map((result) => withLikelyCause(result, wrappers.toolchain.target));
      if (results.some(({ status }) => status === "failed")) buildTree.noteFailure?.();
      return [...results, ...names.filter((name) => !built.includes(name)).map(notBuilt)];
    },
  };
}
