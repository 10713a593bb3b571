import { existsSync, mkdirSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { split } from "shlex";
import { hidingFlags } from "../../adapter/hiding-flags.ts";
import type { ForeignBuild } from "../../adapter/model.ts";
import { addUp, type Outside } from "../../plan/outside.ts";
import { type AdapterKind, adapterChoices } from "../../project/adapter.ts";
import { FileTree } from "../../project/file-tree.ts";
import type { Settings } from "../../project/model.ts";
import { SETTING_KEYS } from "../../project/schema.ts";
import { settingsFor, sumOfLayers } from "../../project/settings.ts";
import { isHeader, languageOf } from "../../project/sources.ts";
import { walk } from "../../store/manifest.ts";
import { namesIn } from "../../store/receipt.ts";
import { BuildError, usageError } from "../../system/errors.ts";
import { removeTree } from "../../system/files.ts";
import { fill } from "../../system/template.ts";
import { isLibraryPath } from "../../toolchain/link-inputs.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import { sanitizerFeatures, withSwitchFlags } from "../../toolchain/switches.ts";
import { checkInstalled } from "../../toolchain/target-check.ts";
import { runnerOnDemand } from "../runtime.ts";
import { toolchainFor } from "../toolchain.ts";
import { copiesOf, installHeaders, librariesUnder } from "./installed.ts";
import type { Method, Order, Place } from "./model.ts";
import { usualInclude } from "./own-engine.ts";
import { askPkgConfig, flagsOfInstalled } from "./pkg-config.ts";

function settingsOf({ settings, description, node, selector }: Order): Settings {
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

function toolchainToBuild(order: Order): Promise<Toolchain> {
  const { session, choice } = order;
  return toolchainFor(session, choice, sanitizerFeatures(settingsOf(order), choice.route));
}

/** Static libraries that can go into shared ones, and no tests. The dependency's `options` come later and win. */
function usualOptions(kind: AdapterKind, { description, choice }: Order): string[] {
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

function requestFor(kind: AdapterKind, order: Order, toolchain: Toolchain, { prefix, work }: Place): ForeignBuild {
  const { node, session, config, needs, counts } = order;
  const { target } = toolchain;
  session.store.checkSeals();
  const settings = withSwitchFlags(settingsOf(order), toolchain);
  // The name of a library's folder in the store depends on where the store is.
  const places = [...needs, { node, prefix }].map((one) => [dirname(one.prefix), `/crossway/${one.node.name}`]);
  const pic = target.format === "elf" ? ["-fPIC"] : [];
  settings.cflags = [...pic, ...hidingFlags(toolchain, places), ...settings.cflags];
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
async function described(order: Order, toolchain: Toolchain, roots: readonly string[]): Promise<Outside> {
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

async function installedIn(prefix: string, order: Order, toolchain: Toolchain): Promise<Outside> {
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
export async function byAdapter(kind: AdapterKind, order: Order): Promise<Method> {
  const { description, node, selector } = order;
  const toolchain = await toolchainToBuild(order);
  const build = async (place: Place): Promise<Outside> => {
    const [{ buildForeign }, { isAutoconfProject }, { moveInto }] = await Promise.all([
      import("../../adapter/build.ts"),
      import("../../adapter/configure.ts"),
      import("../../adapter/install.ts"),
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
    await buildForeign({ ...request, isDependency: !node.isSealed, rebuild: request.rebuild || place.isOutdated });
    // What it installs elsewhere, such as in /etc, stays behind.
    moveInto(join(install.stage, place.prefix), place.prefix);
    return installedIn(place.prefix, order, toolchain);
  };
  const inputs = async ({ work }: Place): Promise<string[]> => {
    const { readDeps, readListedInputs } = await import("../../adapter/ninja-inputs.ts");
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
export async function byCommands(order: Order): Promise<Method> {
  const { session, description, node } = order;
  const toolchain = await toolchainToBuild(order);
  const build = async (place: Place): Promise<Outside> => {
    const [{ Kit }, { Site }, { findTool }, { SourceCopy }, { dropLeftovers }] = await Promise.all([
      import("../../adapter/kit/kit.ts"),
      import("../../adapter/site.ts"),
      import("../../adapter/host-tools.ts"),
      import("../../adapter/source-copy.ts"),
      import("../../adapter/make-leftovers.ts"),
    ]);
    const { prefix, work } = place;
    const request = requestFor("make", order, toolchain, place);
    removeTree(work);
    const kit = await Kit.plan({ ...request, folder: join(work, "toolchain"), root: node.folder, hasBareNames: true });
    const site = new Site(request, kit);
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
    return installedIn(prefix, order, toolchain);
  };
  return { toolchain, isIncremental: false, build };
}

/** For headers, and for libraries that come built. */
export async function asItIs(order: Order): Promise<Method> {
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
  const build = async ({ prefix }: Place): Promise<Outside> => {
    const include = description.include ? [] : [resolve(node.folder, usualInclude(order))];
    const libraries = description.link ? librariesUnder([node.folder], order) : {};
    const usage = addUp([{ ...libraries, include }, await described(order, toolchain, [node.folder])]);
    installHeaders(usage.include, order, prefix);
    return usage;
  };
  return { toolchain, isIncremental: true, build };
}
