import { delimiter, resolve } from "node:path";
import { hasDependencies } from "../../deps/declared.ts";
import { buildToolsFor } from "../../deps/library-needs.ts";
import type { Layer, Settings } from "../../project/model.ts";
import type { ResolvedBuild } from "../../resolve/resolved-build.ts";
import { toolchainFor } from "../../resolve/toolchain.ts";
import { type BuildTools, fetchBuildTools } from "../../store/build-tools.ts";
import { noActions } from "../../system/events.ts";
import { withSwitchFlags } from "../../toolchain/dialects.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import { packagesFor } from "../../toolchain/prepare.ts";
import { sanitizerFeatures } from "../../toolchain/switches.ts";
import { buildDependencies } from "../dependencies/build.ts";
import { askPkgConfig } from "../dependencies/pkg-config.ts";
import { staticNeedsOf, withModules } from "../dependencies/static-needs.ts";

/** What another build tool is given, beside the project's own files. */
export interface ExternalSetup {
  toolchain: Toolchain;
  /** For every compile and link, with the switches and the `pkg` modules turned into flags. */
  settings: Settings;
  /** Where the target's libraries are installed: the project's dependencies, then the folders that the user names. */
  prefixes: string[];
  /** Changes whenever the files of the project's dependencies may have. */
  prefixesVersion: string | undefined;
  buildTools: BuildTools;
}

/** Refuses what it can at once. The function that it returns fetches the toolchain and builds the dependencies. */
export function prepareSetup(build: ResolvedBuild): () => Promise<ExternalSetup> {
  const { project, choice, config, settings, context, session } = build;
  const choosesFiles = ({ conditions, settings }: Layer): boolean =>
    conditions.some(({ files }) => files) || !!settings.sources || !!settings.exclude;
  if (project.adapter && project.layers.some(choosesFiles)) {
    const message = `"sources", "exclude" and "files" have no effect, since ${project.adapter} decides what is compiled`;
    context.emit({ type: "notice", level: "warning", message });
  }
  const features = sanitizerFeatures(settings, choice.route);
  packagesFor(choice, [config.base, ...features]);
  return async () => {
    const toolchain = await toolchainFor(build, features);
    const buildTools = await fetchBuildTools(buildToolsFor(project, build.selector, session.store), session.store);
    const dependencies = await buildDependencies(build, await build.dependencies(), noActions());
    const named = (context.env.CMAKE_PREFIX_PATH ?? "").split(delimiter).filter(Boolean);
    const prefixes = [...dependencies.map(({ prefix }) => prefix), ...named.map((folder) => resolve(folder))];
    session.store.checkPackagesIntact();
    const own = withModules(withSwitchFlags(settings, toolchain), staticNeedsOf(dependencies));
    return {
      ...{ toolchain, prefixes, buildTools },
      settings: own.pkg.length > 0 ? withModules(own, await askPkgConfig(own.pkg, toolchain, prefixes, session)) : own,
      prefixesVersion: hasDependencies(project) ? dependencies.map(({ version }) => version).join() : undefined,
    };
  };
}
