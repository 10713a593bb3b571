import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { objectFormatOf } from "../../binary/formats.ts";
import { addUp, type LibraryUsage } from "../../plan/library-usage.ts";
import { adapterChoices } from "../../project/adapter.ts";
import type { AdapterKind } from "../../project/build-systems.ts";
import type { Settings } from "../../project/model.ts";
import { settingsFor, sumOfLayers } from "../../project/resolve-settings.ts";
import { settingsAmong } from "../../resolve/resolved-dependency.ts";
import { asLayers } from "../../resolve/resolved-project.ts";
import { localRunnerOnDemand } from "../../resolve/runtime.ts";
import { toolchainFor } from "../../resolve/toolchain.ts";
import { BuildError } from "../../system/errors.ts";
import { namesIn, walk } from "../../system/files.ts";
import { withoutDrive } from "../../system/windows.ts";
import { withSwitchFlags } from "../../toolchain/dialects.ts";
import { picFlags, prefixMapFlags } from "../../toolchain/gnu-flags.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import { sanitizerFeatures } from "../../toolchain/switches.ts";
import { checkInstalled } from "../../toolchain/target-check.ts";
import { copiesOf, librariesUnder } from "../dependencies/installed.ts";
import type { DependencyFolders, DependencyJob, DependencyMethod } from "../dependencies/model.ts";
import { flagsOfInstalled } from "../dependencies/pkg-config.ts";
import { describedUsage } from "../dependencies/prebuilt.ts";
import { staticNeedsOf, withModules } from "../dependencies/static-needs.ts";
import { loadAdapter } from "./load-adapter.ts";
import type { ExternalBuild } from "./model.ts";
import { moveInto } from "./move-into.ts";
import { filesReadByNinja } from "./ninja/files.ts";

function settingsOf({ build, description, node, stdlib }: DependencyJob): Settings {
  const own: Partial<Settings> = node.project ? settingsFor(node.project, "", build.selector) : {};
  return {
    ...sumOfLayers(asLayers([...build.target.settings, own, settingsAmong(description)])),
    // The `include` of the description is for the dependency's users.
    include: own.include ?? [],
    stdlib,
  };
}

export function toolchainToBuild(job: DependencyJob): Promise<Toolchain> {
  return toolchainFor(job.build, sanitizerFeatures(settingsOf(job), job.build.choice.route));
}

export function requestFor(
  kind: AdapterKind,
  job: DependencyJob,
  toolchain: Toolchain,
  { prefix, work, emit }: DependencyFolders,
): ExternalBuild {
  const { node, config, needs, counts } = job;
  const { session } = job.build;
  session.store.checkPackagesIntact();
  const settings = withModules(withSwitchFlags(settingsOf(job), toolchain), staticNeedsOf(needs));
  // The name of a library's folder in the store depends on where the store is.
  const prefixMaps = [...needs, { node, prefix }].map((one) => [dirname(one.prefix), `/crossway/${one.node.name}`]);
  // A static library may be linked into a shared one, and so needs PIC too.
  settings.cflags = [...picFlags(toolchain.target), ...prefixMapFlags(toolchain, prefixMaps), ...settings.cflags];
  return {
    ...{ kind, toolchain, config, settings, counts, emit },
    source: node.folder,
    folder: work,
    store: session.store,
    options: [],
    buildTools: job.buildTools,
    prefixes: needs.map((need) => need.prefix).reverse(),
    prefixesVersion: needs.map(({ version }) => version).join(),
    runner: localRunnerOnDemand(session, toolchain),
    launcher: session.launcher,
    rebuild: session.options.rebuild,
  };
}

/** Checks what the dependency installed, and returns the flags that its users need. */
export async function usageOfInstalled(
  prefix: string,
  job: DependencyJob,
  toolchain: Toolchain,
): Promise<LibraryUsage> {
  const headers = join(prefix, "include");
  const own = await describedUsage(job, toolchain, [prefix, job.node.folder]);
  const libraries = librariesUnder([prefix], job);
  if (
    !existsSync(headers) &&
    own.include.length === 0 &&
    !libraries.files?.length &&
    copiesOf(job, prefix).length === 0
  ) {
    throw new BuildError("its build installed no header and no library", {
      hint: 'Describe it with "sources" and "include", or give "commands" that fill {prefix}/include and {prefix}/lib.',
    });
  }
  // Its programs may be tools for this machine.
  const inLib = [...walk(prefix)].flatMap(([path, entry]) =>
    entry.isFile() && /^lib(?:64)?\/[^/]+$/.test(path) ? path : [],
  );
  checkInstalled(inLib, prefix, toolchain, "Its build hard-codes a compiler. Make it use $(CC), or {cc} in a command.");
  const include = existsSync(headers) ? [headers] : [];
  return addUp([
    { ...libraries, include },
    own,
    await flagsOfInstalled(prefix, toolchain, job, namesIn(join(prefix, "lib"))),
  ]);
}

/** For a dependency that has a build system of its own. */
export async function externalDependency(kind: AdapterKind, job: DependencyJob): Promise<DependencyMethod> {
  const { description, node } = job;
  const { target, selector } = job.build;
  const toolchain = await toolchainToBuild(job);
  const build = async (folders: DependencyFolders): Promise<LibraryUsage> => {
    const [{ buildExternal }, adapter] = await Promise.all([import("./build.ts"), loadAdapter(kind)]);
    const isShared = description.kind === "shared" && target.sharedLibraries !== false;
    const chosen = node.project && adapterChoices(node.project, kind, selector);
    const options = [
      ...(adapter.dependencyOptions?.({
        source: node.folder,
        isShared,
        needsPic: objectFormatOf(toolchain.target).needsPic === true,
      }) ?? []),
      ...(chosen?.options ?? []),
      ...(description.options ?? []),
    ];
    const remedy = 'Describe it with "sources" and "include", or give "commands" that fill {prefix}.';
    const install = { prefix: folders.prefix, stage: join(folders.work, "installed"), remedy };
    const request = { ...requestFor(kind, job, toolchain, folders), ...chosen, options, install };
    await buildExternal({
      ...request,
      isDependency: !node.isImmutable,
      rebuild: request.rebuild || folders.isOutdated,
    });
    // What it installs elsewhere, such as in /etc, stays behind.
    moveInto(join(install.stage, withoutDrive(folders.prefix)), folders.prefix);
    return usageOfInstalled(folders.prefix, job, toolchain);
  };
  return { toolchain, isIncremental: false, build, inputs: async ({ work }) => filesReadByNinja(join(work, "build")) };
}
