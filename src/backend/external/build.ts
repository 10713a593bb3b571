import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import type { AdapterKind } from "../../project/build-systems.ts";
import { pickEnv } from "../../system/context.ts";
import { BuildError } from "../../system/errors.ts";
import { isInside, readRecord, readTextIfPresent, removeTree, writeIfChanged } from "../../system/files.ts";
import { sha256 } from "../../system/hash.ts";
import { statIfPresent } from "../../system/stamp.ts";
import { CONFIG_FLAGS } from "../../toolchain/config-flags.ts";
import { cmakeDriver } from "../cmake/driver.ts";
import { makeDriver } from "../make/make-build.ts";
import { MakeTree } from "../make/tree.ts";
import { mesonDriver } from "../meson/driver.ts";
import { targetProducts, withProgramChecks } from "./host-built.ts";
import { installStaged, prefixToTell } from "../make/install.ts";
import type { Driver, ExternalBuild, ExternalResult } from "./model.ts";
import { NinjaTree } from "./ninja/tree.ts";
import { SourceCopy } from "./source/copy.ts";
import { fingerprintOf } from "./source/state.ts";
import { ToolSession } from "./tool-session.ts";
import { lazyPath } from "./wrappers/needs.ts";
import { Wrappers } from "./wrappers/wrappers.ts";

interface BuildRecord {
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

const DRIVERS: Record<AdapterKind, (session: ToolSession, copy: SourceCopy, tree: MakeTree) => Promise<Driver>> = {
  cmake: cmakeDriver,
  meson: mesonDriver,
  autotools: makeDriver,
  make: makeDriver,
};

function wrappersFor(request: ExternalBuild): Promise<Wrappers> {
  const { kind, folder, source, settings, config, toolchain } = request;
  if (toolchain.dialect === "cl" && kind !== "cmake" && kind !== "meson") {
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

function publishCompileCommands(session: ToolSession): void {
  const [from, to] = [session.tree, session.request.folder].map((folder) => join(folder, "compile_commands.json")) as [
    string,
    string,
  ];
  const [made, shown] = [statIfPresent(from), statIfPresent(to)];
  if (!made || (shown && shown.mtimeMs > made.mtimeMs)) return;
  removeTree(to);
  writeIfChanged(to, session.withSourcePaths(readTextIfPresent(from) ?? "[]"));
}

/** Configures where anything that the configuration rests on has changed, builds, and installs where asked to. */
export async function buildExternal(given: ExternalBuild): Promise<ExternalResult> {
  const { install, prefixesVersion } = given;
  const request = { ...given, installTo: install && prefixToTell(given, install) };
  const { kind, folder, store, installTo } = request;
  const { witness, env } = store.context;
  const stateFile = join(folder, "adapter.json");
  const state = readRecord<BuildRecord>(stateFile, 1) ?? { format: 1, actions: 0 };
  const save = (): void => writeIfChanged(stateFile, JSON.stringify(state));
  const wrappers = await wrappersFor(request);
  const session = new ToolSession(request, wrappers);
  const forget = (): void => {
    Object.assign(state, { digest: undefined, actions: 0 });
    save();
  };
  session.onProbeFailure = forget;
  const ninjaTree = kind === "cmake" || kind === "meson" ? new NinjaTree(session, kind) : undefined;
  const isCopied = !ninjaTree || (request.copy ?? ninjaTree.needsCopy);
  if (isCopied) session.source = ninjaTree ? join(folder, "source") : session.tree;
  const copy = new SourceCopy(request.source, session.source, kind, witness);
  const makeTree = new MakeTree(session, copy);
  const driver = await DRIVERS[kind](session, copy, makeTree);

  const searched = wrappers.isCross ? {} : pickEnv(env, ["PKG_CONFIG_PATH", "PKG_CONFIG_LIBDIR", "LIBS"]);
  const { config, options, source } = request;
  const inputs = [kind, source, session.source, wrappers.digest, driver.identity, config, options, installTo, searched];
  const digest = sha256(JSON.stringify([...inputs, ...(ninjaTree ? [] : outsideHeaders(request))]));
  const changes = isCopied && existsSync(session.source) ? copy.synchronise() : undefined;
  const edited = changes?.changed.filter((path) => /\.(?:ac|am|m4)$|^configure$/.test(path)) ?? [];
  if (edited.length > 0) state.edited = edited.includes("configure") ? [] : edited;
  session.edited = state.edited ?? [];
  const hasNewLibraries = state.prefixesVersion !== prefixesVersion;
  const whyReconfigure = async (): Promise<string | undefined> => {
    if (request.rebuild) return "--rebuild was given";
    if (!state.digest || !existsSync(session.tree)) return "it has not been configured";
    if (state.digest !== digest) return "its tools, settings or options changed";
    if (driver.outdated) return driver.outdated;
    // A Makefile seldom knows which headers and libraries its files come from.
    if (hasNewLibraries && !driver.planned) return "a dependency changed";
    const cause = ninjaTree ? ninjaTree.follow() : changes && makeTree.follow(changes);
    if (cause) return cause;
    // Last, since it may fail or be interrupted, and the copy tells of a change only once.
    return wrappers.has("c++") && (await wrappers.provide("c++")) ? "the C++ library changed" : undefined;
  };
  const reason = await whyReconfigure();
  if (reason) {
    forget();
    session.reason = reason;
    for (const name of ["build", "source", "ctest", "copied.json"]) removeTree(join(folder, name));
    if (!wrappers.ready.has("c++")) removeTree(wrappers.folder);
    if (isCopied) copy.synchronise();
  }
  wrappers.write();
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

  const { counts } = session;
  const picked = request.pickTargets && driver.planned ? request.pickTargets(await driver.planned()) : request.targets;
  await driver.build(picked ?? []).finally(() => publishCompileCommands(session));
  const products = await targetProducts(session, driver);
  session.noteLibraries(products);
  const suite = request.withTests ? withProgramChecks(await driver.suite(), session, driver) : undefined;
  state.actions = Math.max(state.actions, counts.ran);
  counts.fresh = state.actions - counts.ran;
  save();
  // What this command leaves must be there for the next, which another command's options would change.
  const left = [
    stateFile,
    ...["copied.json", "surveyed.json", "compile_commands.json"].map((name) => join(folder, name)),
    ...wrappers.paths,
  ];
  for (const path of [...left, lazyPath(wrappers.folder, "c++")]) witness.stat(path);
  if (install) await installStaged(driver, request, install);
  const subfolder = wrappers.toolchain.target.format === "pe" ? "bin" : "lib";
  return {
    products,
    counts,
    libraryFolders: [...session.libraryFolders, ...request.prefixes.map((prefix) => join(prefix, subfolder))],
    tests: suite?.tests ?? [],
    async runTests(names, runner, signal = store.context.signal) {
      session.signal = signal;
      await wrappers.provide("run", async () => runner);
      const results = (await suite?.run(names, runner)) ?? [];
      if (!ninjaTree && results.some(({ status }) => status === "failed")) makeTree.noteFailure();
      return results;
    },
  };
}
