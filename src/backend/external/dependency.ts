import { existsSync, mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { split } from "shlex";
import { objectFormatOf } from "../../binary/formats.ts";
import { addUp, type LibraryUsage } from "../../plan/library-usage.ts";
import { adapterChoices } from "../../project/adapter.ts";
import type { AdapterKind } from "../../project/build-systems.ts";
import type { Settings } from "../../project/model.ts";
import { settingsFor, sumOfLayers } from "../../project/settings.ts";
import { settingsAmong } from "../../resolve/resolved-dependency.ts";
import { asLayers } from "../../resolve/resolved-project.ts";
import { runnerOnDemand } from "../../resolve/runtime.ts";
import { toolchainFor } from "../../resolve/toolchain.ts";
import { walk } from "../../store/manifest.ts";
import { namesIn } from "../../store/receipt.ts";
import { BuildError, usageError } from "../../system/errors.ts";
import { removeTree } from "../../system/files.ts";
import { fill } from "../../system/template.ts";
import { withSwitchFlags } from "../../toolchain/dialects.ts";
import { picFlags, prefixMapFlags } from "../../toolchain/gnu-flags.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import { sanitizerFeatures } from "../../toolchain/switches.ts";
import { checkInstalled } from "../../toolchain/target-check.ts";
import { copiesOf, librariesUnder } from "../dependencies/installed.ts";
import type { DependencyFolders, DependencyJob, DependencyMethod } from "../dependencies/model.ts";
import { flagsOfInstalled } from "../dependencies/pkg-config.ts";
import { describedUsage } from "../dependencies/prebuilt.ts";
import type { ExternalBuild } from "./model.ts";

function settingsOf({ build, description, node, stdlib }: DependencyJob): Settings {
  const own: Partial<Settings> = node.project ? settingsFor(node.project, "", build.selector) : {};
  return {
    ...sumOfLayers(asLayers([...build.target.settings, own, settingsAmong(description)])),
    // The description's is for its users.
    include: own.include ?? [],
    stdlib,
  };
}

function toolchainToBuild(job: DependencyJob): Promise<Toolchain> {
  return toolchainFor(job.build, sanitizerFeatures(settingsOf(job), job.build.choice.route));
}

/** Static libraries that can go into shared ones, and no tests. The dependency's `options` come later and win. */
function usualOptions(kind: AdapterKind, { description, build }: DependencyJob): string[] {
  const isShared = description.kind === "shared" && build.target.sharedLibraries !== false;
  const [on, off] = isShared ? ["shared", "static"] : ["static", "shared"];
  const pic = objectFormatOf(build.target).needsPic ? ["-DCMAKE_POSITION_INDEPENDENT_CODE=ON"] : [];
  return {
    cmake: ["--no-warn-unused-cli", `-DBUILD_SHARED_LIBS=${isShared ? "ON" : "OFF"}`, "-DBUILD_TESTING=OFF", ...pic],
    meson: [`-Ddefault_library=${on}`],
    autotools: [`--enable-${on}`, `--disable-${off}`],
    make: [],
  }[kind];
}

function requestFor(
  kind: AdapterKind,
  job: DependencyJob,
  toolchain: Toolchain,
  { prefix, work }: DependencyFolders,
): ExternalBuild {
  const { node, config, needs, counts } = job;
  const { session } = job.build;
  const { target } = toolchain;
  session.store.checkSeals();
  const settings = withSwitchFlags(settingsOf(job), toolchain);
  // The name of a library's folder in the store depends on where the store is.
  const places = [...needs, { node, prefix }].map((one) => [dirname(one.prefix), `/crossway/${one.node.name}`]);
  settings.cflags = [...picFlags(target), ...prefixMapFlags(toolchain, places), ...settings.cflags];
  return {
    ...{ kind, toolchain, config, settings, counts },
    source: node.folder,
    folder: work,
    store: session.store,
    options: [],
    prefixes: needs.map((need) => need.prefix).reverse(),
    prefixesVersion: needs.map(({ version }) => version).join(),
    runner: runnerOnDemand(session, toolchain),
    launcher: session.launcher,
    rebuild: session.options.rebuild,
  };
}

async function installedIn(prefix: string, job: DependencyJob, toolchain: Toolchain): Promise<LibraryUsage> {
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
  checkInstalled(
    inLib,
    prefix,
    toolchain,
    "Its build names a compiler of its own. Have it use $(CC), or {cc} in a command.",
  );
  const include = existsSync(headers) ? [headers] : [];
  return addUp([
    { ...libraries, include },
    own,
    await flagsOfInstalled(prefix, toolchain, job, namesIn(join(prefix, "lib"))),
  ]);
}

/** For a dependency with CMake, Meson, autotools or Make files. */
async function byAdapter(kind: AdapterKind, job: DependencyJob): Promise<DependencyMethod> {
  const { description, node } = job;
  const toolchain = await toolchainToBuild(job);
  const build = async (place: DependencyFolders): Promise<LibraryUsage> => {
    const [{ buildExternal }, { isAutoconfProject }, { moveInto }] = await Promise.all([
      import("./build.ts"),
      import("../autotools/configure.ts"),
      import("./install.ts"),
    ]);
    // A configure script written by hand may refuse the options that every generated one takes.
    const isByHand = kind === "autotools" && !isAutoconfProject(node.folder);
    const chosen = node.project && adapterChoices(node.project, kind, job.build.selector);
    const options = [
      ...(isByHand ? [] : usualOptions(kind, job)),
      ...(chosen?.options ?? []),
      ...(description.options ?? []),
    ];
    const remedy = 'Describe it with "sources" and "include", or give "commands" that fill {prefix}.';
    const install = { prefix: place.prefix, stage: join(place.work, "installed"), remedy };
    const request = { ...requestFor(kind, job, toolchain, place), ...chosen, options, install };
    await buildExternal({ ...request, isDependency: !node.isSealed, rebuild: request.rebuild || place.isOutdated });
    // What it installs elsewhere, such as in /etc, stays behind.
    moveInto(join(install.stage, place.prefix), place.prefix);
    return installedIn(place.prefix, job, toolchain);
  };
  const inputs = async ({ work }: DependencyFolders): Promise<string[]> => {
    const { readDeps, readListedInputs } = await import("./ninja-inputs.ts");
    const tree = join(work, "build");
    return [...readListedInputs(tree), ...[...readDeps(tree).values()].flat()];
  };
  return { toolchain, isIncremental: false, build, inputs };
}

function wordsOf(command: string | string[]): string[] {
  try {
    return typeof command === "string" ? split(command) : command;
  } catch (error) {
    throw usageError(`the command "${command}" cannot be split into words`, {
      hint: "Close its quotes.",
      cause: error,
    });
  }
}

/** For a dependency with `commands`, which run in a copy of its source. */
async function byCommands(job: DependencyJob): Promise<DependencyMethod> {
  const { description, node } = job;
  const { session } = job.build;
  const toolchain = await toolchainToBuild(job);
  const build = async (place: DependencyFolders): Promise<LibraryUsage> => {
    const [{ Wrappers }, { ToolSession }, { findTool }, { SourceCopy }, { dropLeftovers }] = await Promise.all([
      import("./wrappers/wrappers.ts"),
      import("./tool-session.ts"),
      import("./host-tools.ts"),
      import("./source-copy.ts"),
      import("../make/leftovers.ts"),
    ]);
    const { prefix, work } = place;
    const request = requestFor("make", job, toolchain, place);
    removeTree(work);
    const kit = await Wrappers.plan({
      ...request,
      folder: join(work, "toolchain"),
      root: node.folder,
      hasBareNames: true,
    });
    const site = new ToolSession(request, kit);
    kit.write();
    site.path.push(join(kit.folder, "compilers"), join(kit.folder, "binutils"));
    const configures = /\b(?:configure|cmake)\b/.test(JSON.stringify(description.commands));
    const copy = new SourceCopy(node.folder, site.tree, configures ? "autotools" : "make");
    copy.synchronise();
    for (const name of ["include", "lib", "bin"]) mkdirSync(join(prefix, name), { recursive: true });
    const { cc = "", "c++": cxx = "", ar = "" } = kit.tools;
    const variables = {
      prefix,
      cc,
      cxx,
      ar,
      jobs: site.jobs,
      triple: toolchain.target.triple,
      target: toolchain.target.name,
    };
    for (const [index, command] of (description.commands ?? []).entries()) {
      const words = fill(wordsOf(command), variables);
      if (words[0] === "make") site.lastOnPath.push(dirname(await findTool("make", "4", session.store)));
      // env finds the program on the PATH that the command gets.
      const step = { name: `${node.name}-${index + 1}`, argv: ["/usr/bin/env", ...words], env: { PREFIX: prefix } };
      if (words[0] === "make") await dropLeftovers(site, copy, { ...step, startsPrograms: true });
      await site.perform(
        { ...step, startsPrograms: true, isParallel: true },
        `the command "${[command].flat().join(" ")}" failed`,
      );
    }
    return installedIn(prefix, job, toolchain);
  };
  return { toolchain, isIncremental: false, build };
}

/** For a dependency whose method is the build system `kind`, or its own `commands`. */
export function externalDependency(kind: AdapterKind, job: DependencyJob): Promise<DependencyMethod> {
  return job.method === "commands" ? byCommands(job) : byAdapter(kind, job);
}
