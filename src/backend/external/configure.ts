import { existsSync } from "node:fs";
import { join } from "node:path";
import { pickEnv } from "../../system/context.ts";
import { BuildError } from "../../system/errors.ts";
import { readRecord, readTextIfPresent, removeTree, writeIfChanged } from "../../system/files.ts";
import { sha256 } from "../../system/hash.ts";
import { statIfPresent } from "../../system/stamp.ts";
import { IS_WINDOWS } from "../../system/windows.ts";
import { prefixMapFlags } from "../../toolchain/gnu-flags.ts";
import type { Adapter, Driver } from "./adapter.ts";
import { loadAdapter } from "./load-adapter.ts";
import type { ExternalBuild } from "./model.ts";
import { ToolSession } from "./tool-session.ts";
import { wrapperDialectOf } from "./wrappers/dialects.ts";
import { needsShell, Wrappers } from "./wrappers/wrappers.ts";

/** What `adapter.json` keeps between builds. */
interface BuildRecord {
  format: 1;
  /** A hash of everything that the folder was configured with. Absent until configuring has succeeded. */
  digest?: string | undefined;
  /** See `Driver.editedInputs`. */
  edited?: string[] | undefined;
  /** The version of the dependencies at the last build. */
  prefixesVersion?: string | undefined;
  /** The names of the `-D` options that the project does not use. */
  unusedDefines?: string[] | undefined;
  /** How many actions the largest build took. */
  actions: number;
}

function wrappersFor(request: ExternalBuild, adapter: Adapter): Promise<Wrappers> {
  const { folder, source, settings, config, toolchain } = request;
  if (wrapperDialectOf(toolchain).needsClangCl && !adapter.supportsClangCl) {
    throw new BuildError(
      `${request.kind} projects cannot be built for ${toolchain.target.name}, whose compiler is clang-cl`,
      {
        hint: `Build --target windows-gnu-${toolchain.target.arch}.`,
      },
    );
  }
  if (IS_WINDOWS && !adapter.supportsWindowsHosts) throw needsShell(`a project of ${request.kind}`);
  const maps = request.mapsPaths ? prefixMapFlags(toolchain) : [];
  const include = [...(settings.include ?? []), ...(request.buildTools?.include ?? [])];
  const cflags = [...(adapter.configFlags?.(config) ?? []), ...maps, ...(settings.cflags ?? [])];
  return Wrappers.plan({
    ...request,
    folder: join(folder, "toolchain"),
    root: source,
    settings: { ...settings, cflags, include },
    hasBareNames: adapter.usesPlainToolNames,
  });
}

export function publishCompileCommands(session: ToolSession): void {
  const from = join(session.tree, "compile_commands.json");
  const to = join(session.request.folder, "compile_commands.json");
  const [generated, published] = [statIfPresent(from), statIfPresent(to)];
  if (!generated || (published && published.mtimeMs > generated.mtimeMs)) return;
  removeTree(to);
  writeIfChanged(to, session.withSourcePaths(readTextIfPresent(from) ?? "[]"));
}

/** A build folder that is configured, and has seen the edits since its last build. */
export interface ConfiguredBuild {
  adapter: Adapter;
  session: ToolSession;
  driver: Driver;
  state: BuildRecord;
  stateFile: string;
  save(): void;
}

/** Configures the project if its configuration is out of date. */
export async function configureExternal(given: ExternalBuild): Promise<ConfiguredBuild> {
  const { install, prefixesVersion } = given;
  const adapter = await loadAdapter(given.kind);
  const request = { ...given, installTo: install && (adapter.installPrefix?.(given, install) ?? install.prefix) };
  const { kind, folder, store, installTo } = request;
  const { env } = store.context;
  const stateFile = join(folder, "adapter.json");
  const state = readRecord<BuildRecord>(stateFile, 1) ?? { format: 1, actions: 0 };
  const save = (): void => writeIfChanged(stateFile, JSON.stringify(state));
  const wrappers = await wrappersFor(request, adapter);
  const session = new ToolSession(request, wrappers);
  const markUnconfigured = (): void => {
    Object.assign(state, { digest: undefined, actions: 0 });
    save();
  };
  session.onProbeFailure = markUnconfigured;
  const driver = await adapter.createDriver(session);
  const { buildTree } = driver;

  const searched = wrappers.isCross ? {} : pickEnv(env, ["PKG_CONFIG_PATH", "PKG_CONFIG_LIBDIR", "LIBS"]);
  const { config, options, source } = request;
  const inputs = [kind, source, session.source, wrappers.digest, driver.identity, config, options, installTo, searched];
  const { subfolder = ".", env: extra = {} } = request;
  const choices = subfolder === "." && Object.keys(extra).length === 0 ? [] : [subfolder, extra];
  const { first = [], libtool = [] } = request.buildTools ?? {};
  const tools = [first, libtool].flat();
  const digest = sha256(JSON.stringify([...inputs, ...choices, ...tools, ...(buildTree.untrackedInputs?.() ?? [])]));
  const changes = existsSync(session.source) ? buildTree.copy?.synchronise() : undefined;
  state.edited = driver.editedInputs?.(changes?.changed ?? [], state.edited ?? []);
  const hasNewLibraries = state.prefixesVersion !== prefixesVersion;
  const whyReconfigure = async (): Promise<string | undefined> => {
    if (request.rebuild) return "--rebuild was given";
    if (!state.digest || !existsSync(session.tree)) return "it has not been configured";
    if (state.digest !== digest) return "its tools, settings or options changed";
    if (driver.outdated) return driver.outdated;
    // Without a list of products, there is no telling what to link again.
    if (hasNewLibraries && !driver.declaredProducts) return "a dependency changed";
    const cause = buildTree.applyChanges(changes);
    if (cause) return cause;
    // Last, since it may fail or be interrupted, and the copy reports each change only once.
    return wrappers.refresh();
  };
  const reason = await whyReconfigure();
  if (reason) {
    markUnconfigured();
    session.reason = reason;
    for (const name of ["build", "source", "copied.json"]) removeTree(join(folder, name));
    if (wrappers.ready.size === 0) removeTree(wrappers.folder);
    buildTree.copy?.synchronise();
  }
  wrappers.write();
  buildTree.beforeBuild?.(reason !== undefined);
  if (reason) await driver.configure(state.edited ?? []);
  // Ninja tracks headers, but not a library that is linked by its name alone.
  else if (hasNewLibraries) for (const { kind, path } of driver.products()) if (kind !== "static") removeTree(path);
  Object.assign(state, { digest, prefixesVersion }, reason && { unusedDefines: session.unusedDefines });
  save();
  return { adapter, session, driver, state, stateFile, save };
}
