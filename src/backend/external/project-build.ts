import { relative, resolve } from "node:path";
import type { TestOptions } from "../../commands/test.ts";
import { claimFolder } from "../../outputs/claims.ts";
import { locksOf, untilUnused, withTargetLock } from "../../outputs/locks.ts";
import { outputFolder } from "../../plan/layout.ts";
import { adapterChoices } from "../../project/adapter.ts";
import type { AdapterKind } from "../../project/build-systems.ts";
import { runnerOnDemand, runtimeOf } from "../../resolve/runtime.ts";
import type { Session } from "../../resolve/session.ts";
import { toolchainFor } from "../../resolve/toolchain.ts";
import { noActions } from "../../system/events.ts";
import type { Target } from "../../target/model.ts";
import { selectorOf } from "../../target/resolve.ts";
import { chooseRoute, packagesFor } from "../../toolchain/prepare.ts";
import { sanitizerFeatures, withSwitchFlags } from "../../toolchain/switches.ts";
import type { BuildOutput, BuildRequest, PreparedBuild } from "../backend.ts";
import { pickProgram } from "../picking.ts";
import { buildExternal } from "./build.ts";
import type { ExternalBuild, ExternalProduct } from "./model.ts";
import { commonSettings, dependenciesVersion, prefixesFor, withModules } from "./project-settings.ts";
import { plannedTests } from "./project-tests.ts";

/** All that `buildExternal` needs for the session's own project. Refuses what it can before anything is fetched. */
export async function foreignBuildOf(session: Session, target: Target): Promise<() => Promise<ExternalBuild>> {
  const { project, config, store, options } = session;
  const kind = project.adapter as AdapterKind;
  const choice = await chooseRoute(target, store);
  const selector = selectorOf(target, config.name, choice.route.name);
  const settings = commonSettings(session, target, selector);
  const features = sanitizerFeatures(settings, choice.route);
  packagesFor(choice, [config.base, ...features]);
  const chosen = adapterChoices(project, kind, selector);
  return async () => {
    const toolchain = await toolchainFor(session, choice, features);
    const prefixes = await prefixesFor(session, toolchain);
    store.checkSeals();
    return {
      ...{ kind, toolchain, store, prefixes, ...chosen },
      settings: await withModules(withSwitchFlags(settings, toolchain), toolchain, prefixes, session),
      prefixesVersion: await dependenciesVersion(session, choice),
      source: project.root,
      folder: resolve(project.root, outputFolder(project, target, config.name)),
      config: config.base,
      runner: runnerOnDemand(session, toolchain),
      launcher: session.launcher,
      rebuild: options.rebuild,
    };
  };
}

/** A target of a project that has a build system of its own. */
export async function adapterBuild(session: Session, target: Target, request: BuildRequest): Promise<PreparedBuild> {
  const { project, context } = session;
  const prepare = await foreignBuildOf(session, target);
  const counts = noActions();
  const { failFast, shard }: TestOptions = session.options;
  const run = async (whileLocked?: () => void): Promise<BuildOutput> => {
    const foreign = await prepare();
    const isTest = ({ path }: ExternalProduct): boolean =>
      /(?:^|[/_.-])tests?(?:[/_.-]|$)/i.test(relative(foreign.folder, path));
    const pick = (products: readonly ExternalProduct[]): ExternalProduct => {
      // A program may share its name with a library.
      const programsFirst = products.toSorted(
        (a, b) => Number(b.kind === "executable") - Number(a.kind === "executable"),
      );
      return pickProgram(programsFirst, request.names[0], { projectName: project.name, isTest });
    };
    const built = await withTargetLock(project, target.name, context, async () => {
      claimFolder(project, foreign.folder);
      // There is no telling beforehand whether another tool will change anything.
      await untilUnused(project, { target: target.name, config: session.config.name }, context);
      const made = await buildExternal({
        ...foreign,
        counts,
        locks: locksOf(project, target.name),
        failFast,
        targets: request.for === "products" ? request.names : [],
        pickTargets: request.for === "program" ? (products) => [pick(products).name] : undefined,
        withTests: request.for === "tests",
      });
      whileLocked?.();
      return made;
    });
    const { products, libraryFolders } = built;
    const [variable, separator] = target.format === "pe" ? ["WINEPATH", ";"] : ["LD_LIBRARY_PATH", ":"];
    const searched = [...libraryFolders, context.env[variable]].filter(Boolean).join(separator);
    return {
      products,
      toolchain: foreign.toolchain,
      runtime: runtimeOf(foreign.toolchain, libraryFolders),
      env: libraryFolders.length > 0 ? { [variable]: searched } : {},
      tests:
        request.for === "tests"
          ? plannedTests(foreign.kind, built, request.names, {
              isOnlyTarget: session.targets.length === 1,
              isShard: (shard?.count ?? 1) > 1,
              features: new Set([foreign.config, ...Object.keys(foreign.toolchain.features)]),
            })
          : [],
      program: request.for === "program" ? pick(products).path : undefined,
    };
  };
  return { target, counts: () => counts, run };
}
