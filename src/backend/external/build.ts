import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { objectFormatOf } from "../../binary/formats.ts";
import type { AdapterKind } from "../../project/build-systems.ts";
import { pickEnv } from "../../system/context.ts";
import { BuildError } from "../../system/errors.ts";
import { isInside, readRecord, readTextIfPresent, removeTree, writeIfChanged } from "../../system/files.ts";
import { sha256 } from "../../system/hash.ts";
import { statIfPresent } from "../../system/stamp.ts";
import { CONFIG_FLAGS } from "../../toolchain/gnu-flags.ts";
import { cmakeDriver } from "../cmake/driver.ts";
import { makeDriver } from "../make/driver.ts";
import { MakeTree } from "../make/tree.ts";
import { mesonDriver } from "../meson/driver.ts";
import { targetProducts, withProgramChecks } from "./host-built.ts";
import { installStaged, prefixToTell } from "./install.ts";
import type { Driver, ExternalBuild, ExternalResult } from "./model.ts";
import { NinjaTree } from "./ninja-tree.ts";
import { SourceCopy } from "./source-copy.ts";
import { fingerprintOf } from "./source-state.ts";
import { ToolSession } from "./tool-session.ts";
import { wrapperDialectOf } from "./wrappers/dialects.ts";
import { lazyPath } from "./wrappers/needs.ts";
import { Wrappers } from "./wrappers/wrappers.ts";

interface State {
  format: 1;
  /** Of all that the build folder was configured with. Absent until that succeeded. */
  digest?: string | undefined;
  /** The autotools' sources that were edited here, after which a shipped `configure` is out of date. */
  edited?: string[];
  /** That of the prefixes at the last build. */
  prefixesVersion?: string | undefined;
  /** How many actions the largest build took. */
  actions: number;
}

const DRIVERS: Record<AdapterKind, (site: ToolSession, copy: SourceCopy, tree: MakeTree) => Promise<Driver>> = {
  cmake: cmakeDriver,
  meson: mesonDriver,
  autotools: makeDriver,
  make: makeDriver,
};

function kitFor(request: ExternalBuild): Promise<Wrappers> {
  const { kind, folder, source, settings, config, toolchain } = request;
  if (!wrapperDialectOf(toolchain).suitsMake && kind !== "cmake" && kind !== "meson") {
    throw new BuildError(`only CMake and Meson projects can be built for ${toolchain.target.name}`, {
      hint: `Build --target windows-gnu-${toolchain.target.arch}.`,
    });
  }
  // A Makefile sets its own optimisation level, which only a later flag can change.
  const cflags = [...(kind === "make" ? CONFIG_FLAGS[config] : []), ...(settings.cflags ?? [])];
  return Wrappers.plan({
    ...request,
    folder: join(folder, "toolchain"),
    root: source,
    settings: { ...settings, cflags },
    hasBareNames: kind === "make" || kind === "autotools",
  });
}

/** Make follows no header that its Makefile does not list, and the copy holds none from outside the source. */
function outsideHeaders({ settings, source, store }: ExternalBuild): string[] {
  const { include = [], cflags = [] } = settings;
  const named = [...include, ...cflags.flatMap((flag) => /^-I(.+)/.exec(flag)?.[1] ?? [])];
  const folders = named.map((folder) => resolve(source, folder));
  const isFixed = (folder: string): boolean => isInside(store.context.cache, folder) || folder.startsWith("/usr/");
  return folders
    .filter((folder) => !isInside(source, folder) && !isFixed(folder))
    .map((folder) => fingerprintOf(folder, store.context.witness));
}

function publishCompileCommands(site: ToolSession): void {
  const [from, to] = [site.tree, site.request.folder].map((folder) => join(folder, "compile_commands.json")) as [
    string,
    string,
  ];
  const [made, shown] = [statIfPresent(from), statIfPresent(to)];
  if (!made || (shown && shown.mtimeMs > made.mtimeMs)) return;
  removeTree(to);
  writeIfChanged(to, site.inUsersTerms(readTextIfPresent(from) ?? "[]"));
}

/** Configures where anything that the configuration rests on has changed, builds, and installs where asked to. */
export async function buildExternal(given: ExternalBuild): Promise<ExternalResult> {
  const { install, prefixesVersion } = given;
  const request = { ...given, installTo: install && prefixToTell(given, install) };
  const { kind, folder, store, installTo } = request;
  const { witness, env } = store.context;
  const stateFile = join(folder, "adapter.json");
  const state = readRecord<State>(stateFile, 1) ?? { format: 1, actions: 0 };
  const save = (): void => writeIfChanged(stateFile, JSON.stringify(state));
  const kit = await kitFor(request);
  const site = new ToolSession(request, kit);
  const forget = (): void => {
    Object.assign(state, { digest: undefined, actions: 0 });
    save();
  };
  site.onWrongAnswers = forget;
  const ninjaTree = kind === "cmake" || kind === "meson" ? new NinjaTree(site, kind) : undefined;
  const isCopied = !ninjaTree || (request.copy ?? ninjaTree.needsCopy);
  if (isCopied) site.source = ninjaTree ? join(folder, "source") : site.tree;
  const copy = new SourceCopy(request.source, site.source, kind, witness);
  const makeTree = new MakeTree(site, copy);
  const driver = await DRIVERS[kind](site, copy, makeTree);

  const searched = kit.isCross ? {} : pickEnv(env, ["PKG_CONFIG_PATH", "PKG_CONFIG_LIBDIR", "LIBS"]);
  const { config, options, source } = request;
  const inputs = [kind, source, site.source, kit.digest, driver.identity, config, options, installTo, searched];
  const digest = sha256(JSON.stringify([...inputs, ...(ninjaTree ? [] : outsideHeaders(request))]));
  const changes = isCopied && existsSync(site.source) ? copy.synchronise() : undefined;
  const edited = changes?.changed.filter((path) => /\.(?:ac|am|m4)$|^configure$/.test(path)) ?? [];
  if (edited.length > 0) state.edited = edited.includes("configure") ? [] : edited;
  site.edited = state.edited ?? [];
  const hasNewLibraries = state.prefixesVersion !== prefixesVersion;
  const whyAnew = async (): Promise<string | undefined> => {
    if (request.rebuild) return "--rebuild was given";
    if (!state.digest || !existsSync(site.tree)) return "it has not been configured";
    if (state.digest !== digest) return "its tools, settings or options changed";
    if (driver.outdated) return driver.outdated;
    // A Makefile seldom knows which headers and libraries its files come from.
    if (hasNewLibraries && !driver.planned) return "a dependency changed";
    const cause = ninjaTree ? ninjaTree.follow() : changes && makeTree.follow(changes);
    if (cause) return cause;
    // Last, since it may fail or be interrupted, and the copy tells of a change only once.
    return kit.has("c++") && (await kit.provide("c++")) ? "the C++ library changed" : undefined;
  };
  const reason = await whyAnew();
  if (reason) {
    forget();
    site.reason = reason;
    for (const name of ["build", "source", "ctest", "copied.json"]) removeTree(join(folder, name));
    if (!kit.ready.has("c++")) removeTree(kit.folder);
    if (isCopied) copy.synchronise();
  }
  kit.write();
  ninjaTree?.save();
  if (reason) {
    ninjaTree?.noteLeftovers();
    await driver.configure();
    if (!ninjaTree) makeTree.noteConfigured();
  }
  // Ninja follows headers, but not a library that is linked by its name alone.
  else if (hasNewLibraries) for (const { kind, path } of driver.products()) if (kind !== "static") removeTree(path);
  Object.assign(state, { digest, prefixesVersion });
  save();

  const { counts } = site;
  const picked = request.pickTargets && driver.planned ? request.pickTargets(await driver.planned()) : request.targets;
  await driver.build(picked ?? []).finally(() => publishCompileCommands(site));
  const products = await targetProducts(site, driver);
  site.noteLibraries(products);
  const suite = request.withTests ? withProgramChecks(await driver.suite(), site, driver) : undefined;
  state.actions = Math.max(state.actions, counts.ran);
  counts.fresh = state.actions - counts.ran;
  save();
  // What this command leaves must be there for the next, which another command's options would change.
  const left = [
    stateFile,
    ...["copied.json", "surveyed.json", "compile_commands.json"].map((name) => join(folder, name)),
    ...kit.paths,
  ];
  for (const path of [...left, lazyPath(kit.folder, "c++")]) witness.stat(path);
  if (install) await installStaged(driver, request, install);
  const subfolder = objectFormatOf(kit.toolchain.target).sharedLibraryFolder;
  return {
    products,
    counts,
    libraryFolders: [...site.libraryFolders, ...request.prefixes.map((prefix) => join(prefix, subfolder))],
    tests: suite?.tests ?? [],
    async runTests(names, runner, signal = store.context.signal) {
      site.signal = signal;
      await kit.provide("run", async () => runner);
      const results = (await suite?.run(names, runner)) ?? [];
      if (!ninjaTree && results.some(({ status }) => status === "failed")) makeTree.noteFailure();
      return results;
    },
  };
}
