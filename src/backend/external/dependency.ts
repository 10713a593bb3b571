import { existsSync, mkdirSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { split } from "shlex";
import { addUp, type LibraryUsage } from "../../plan/library-usage.ts";
import { adapterChoices } from "../../project/adapter.ts";
import type { AdapterKind } from "../../project/build-systems.ts";
import { FileTree } from "../../project/files/file-tree.ts";
import { isHeader, languageOf } from "../../project/languages/sources.ts";
import type { Settings } from "../../project/model.ts";
import { SETTING_KEYS } from "../../project/schema/project.ts";
import { settingsFor, sumOfLayers } from "../../project/settings.ts";
import { runnerOnDemand } from "../../resolve/runtime.ts";
import { toolchainFor } from "../../resolve/toolchain.ts";
import { walk } from "../../store/manifest.ts";
import { namesIn } from "../../store/receipt.ts";
import { BuildError, usageError } from "../../system/errors.ts";
import { removeTree } from "../../system/files.ts";
import { fill } from "../../system/template.ts";
import { isLibraryPath } from "../../toolchain/link-inputs.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import { sanitizerFeatures, withSwitchFlags } from "../../toolchain/switches.ts";
import { checkInstalled } from "../../toolchain/target-check.ts";
import { copiesOf, installHeaders, librariesUnder } from "../dependencies/installed.ts";
import type { DependencyFolders, DependencyJob, DependencyMethod } from "../dependencies/model.ts";
import { askPkgConfig, flagsOfInstalled } from "../dependencies/pkg-config.ts";
import { usualInclude } from "../native/dependency.ts";
import { prefixMapFlags } from "./hiding-flags.ts";
import type { ExternalBuild } from "./model.ts";

function settingsOf({ settings, description, node, selector }: DependencyJob): Settings {
  const given = Object.entries(description).filter(([key]) => (SETTING_KEYS as string[]).includes(key));
  const own: Partial<Settings> = node.project ? settingsFor(node.project, "", selector) : {};
  const all = [...settings, own, Object.fromEntries(given)];
  return {
    ...sumOfLayers(all.map((one) => ({ settings: one }))),
    // The description's is for its users.
    include: own.include ?? [],
    stdlib: settings.findLast((one) => one.stdlib)?.stdlib,
  };
}

function toolchainToBuild(order: DependencyJob): Promise<Toolchain> {
  const { session, choice } = order;
  return toolchainFor(session, choice, sanitizerFeatures(settingsOf(order), choice.route));
}

/** Static libraries that can go into shared ones, and no tests. The dependency's `options` come later and win. */
function usualOptions(kind: AdapterKind, { description, choice }: DependencyJob): string[] {
  const isShared = description.kind === "shared" && choice.target.sharedLibraries !== false;
  const [on, off] = isShared ? ["shared", "static"] : ["static", "shared"];
  const pic = choice.target.format === "elf" ? ["-DCMAKE_POSITION_INDEPENDENT_CODE=ON"] : [];
  return {
    cmake: ["--no-warn-unused-cli", `-DBUILD_SHARED_LIBS=${isShared ? "ON" : "OFF"}`, "-DBUILD_TESTING=OFF", ...pic],
    meson: [`-Ddefault_library=${on}`],
    autotools: [`--enable-${on}`, `--disable-${off}`],
    make: [],
  }[kind];
}

function requestFor(
  kind: AdapterKind,
  order: DependencyJob,
  toolchain: Toolchain,
  { prefix, work }: DependencyFolders,
): ExternalBuild {
  const { node, session, config, needs, counts } = order;
  const { target } = toolchain;
  session.store.checkSeals();
  const settings = withSwitchFlags(settingsOf(order), toolchain);
  // The name of a library's folder in the store depends on where the store is.
  const places = [...needs, { node, prefix }].map((one) => [dirname(one.prefix), `/crossway/${one.node.name}`]);
  const pic = target.format === "elf" ? ["-fPIC"] : [];
  settings.cflags = [...pic, ...prefixMapFlags(toolchain, places), ...settings.cflags];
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

/** What the description itself tells the dependency's users. A path is looked for below each root in turn. */
async function described(order: DependencyJob, toolchain: Toolchain, roots: readonly string[]): Promise<LibraryUsage> {
  const { description, needs, session } = order;
  const { include = [], defines, ldflags, libs = [], pkg = [] } = description;
  const find = (path: string): string => roots.map((root) => resolve(root, path)).find(existsSync) ?? path;
  const modules =
    pkg.length > 0
      ? await askPkgConfig(
          pkg,
          toolchain,
          needs.map(({ prefix }) => prefix),
          session,
        )
      : {};
  return addUp([
    { include: include.map(find), defines, ldflags, libs: libs.map((lib) => (isLibraryPath(lib) ? find(lib) : lib)) },
    modules,
  ]);
}

async function installedIn(prefix: string, order: DependencyJob, toolchain: Toolchain): Promise<LibraryUsage> {
  const headers = join(prefix, "include");
  const own = await described(order, toolchain, [prefix, order.node.folder]);
  const libraries = librariesUnder([prefix], order);
  if (
    !existsSync(headers) &&
    own.include.length === 0 &&
    !libraries.files?.length &&
    copiesOf(order, prefix).length === 0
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
    await flagsOfInstalled(prefix, toolchain, order, namesIn(join(prefix, "lib"))),
  ]);
}

/** For a dependency with CMake, Meson, autotools or Make files. */
export async function byAdapter(kind: AdapterKind, order: DependencyJob): Promise<DependencyMethod> {
  const { description, node, selector } = order;
  const toolchain = await toolchainToBuild(order);
  const build = async (place: DependencyFolders): Promise<LibraryUsage> => {
    const [{ buildExternal }, { isAutoconfProject }, { moveInto }] = await Promise.all([
      import("./build.ts"),
      import("../autotools/configure.ts"),
      import("./move-into.ts"),
    ]);
    // A configure script written by hand may refuse the options that every generated one takes.
    const isByHand = kind === "autotools" && !isAutoconfProject(node.folder);
    const chosen = node.project && adapterChoices(node.project, kind, selector);
    const options = [
      ...(isByHand ? [] : usualOptions(kind, order)),
      ...(chosen?.options ?? []),
      ...(description.options ?? []),
    ];
    const remedy = 'Describe it with "sources" and "include", or give "commands" that fill {prefix}.';
    const install = { prefix: place.prefix, stage: join(place.work, "installed"), remedy };
    const request = { ...requestFor(kind, order, toolchain, place), ...chosen, options, install };
    await buildExternal({ ...request, isDependency: !node.isSealed, rebuild: request.rebuild || place.isOutdated });
    // What it installs elsewhere, such as in /etc, stays behind.
    moveInto(join(install.stage, place.prefix), place.prefix);
    return installedIn(place.prefix, order, toolchain);
  };
  const inputs = async ({ work }: DependencyFolders): Promise<string[]> => {
    const { readDeps, readListedInputs } = await import("./ninja/files.ts");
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
export async function byCommands(order: DependencyJob): Promise<DependencyMethod> {
  const { session, description, node } = order;
  const toolchain = await toolchainToBuild(order);
  const build = async (place: DependencyFolders): Promise<LibraryUsage> => {
    const [{ Wrappers }, { ToolSession }, { findTool }, { SourceCopy }, { dropLeftovers }] = await Promise.all([
      import("./wrappers/wrappers.ts"),
      import("./tool-session.ts"),
      import("./host-tools.ts"),
      import("./source/copy.ts"),
      import("../make/leftovers.ts"),
    ]);
    const { prefix, work } = place;
    const request = requestFor("make", order, toolchain, place);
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
    const copy = new SourceCopy(node.folder, site.tree, { backdatesBinaries: true, keepsConfigured: !configures });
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
    return installedIn(prefix, order, toolchain);
  };
  return { toolchain, isIncremental: false, build };
}

/** For headers, and for libraries that come built. */
export async function asItIs(order: DependencyJob): Promise<DependencyMethod> {
  const { session, choice, description, node } = order;
  if (description.kind !== "headers" && !description.include && !description.link) {
    const files = new FileTree(node.folder, session.context.witness).files();
    const source = files.find(languageOf);
    if (source !== undefined || !files.some(isHeader)) {
      throw usageError("it has no build file, and nothing says how to build it", {
        hint: `Give it "sources" and "include", "kind: headers" or "commands". Its files are in ${node.folder}`,
      });
    }
  }
  const toolchain = await toolchainFor(session, choice, []);
  const build = async ({ prefix }: DependencyFolders): Promise<LibraryUsage> => {
    const include = description.include ? [] : [resolve(node.folder, usualInclude(order))];
    const libraries = description.link ? librariesUnder([node.folder], order) : {};
    const usage = addUp([{ ...libraries, include }, await described(order, toolchain, [node.folder])]);
    installHeaders(usage.include, order, prefix);
    return usage;
  };
  return { toolchain, isIncremental: true, build };
}
