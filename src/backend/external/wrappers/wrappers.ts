import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { BuiltinConfig, Settings } from "../../../project/model.ts";
import { enclosingWords, isHostExecutable } from "../../../runner/binfmt.ts";
import type { Remote, Runner } from "../../../runner/launch.ts";
import type { Store } from "../../../store/store.ts";
import { BuildError } from "../../../system/errors.ts";
import { readTextIfPresent, unlessMissing, writeAtomically, writeIfChanged } from "../../../system/files.ts";
import { sha256 } from "../../../system/hash.ts";
import { remembered } from "../../../system/memo.ts";
import { exported, quote, script, words } from "../../../system/shell.ts";
import { IS_WINDOWS } from "../../../system/windows.ts";
import { toolNamesOf } from "../../../target/tool-names.ts";
import { CONFIG_FLAGS } from "../../../toolchain/gnu-flags.ts";
import { cxxFeature, type Toolchain } from "../../../toolchain/model.ts";
import { chooseRoute, prepareToolchain, type ToolchainChoice } from "../../../toolchain/prepare.ts";
import { resourceCompilerOf } from "../../../toolchain/resources.ts";
import { isRuntime, RUNTIME_NAMES, RUNTIMES, SHARED_OPENMP } from "../../../toolchain/runtimes.ts";
import { sanitizerEnv } from "../../../toolchain/sanitizer-env.ts";
import { sharedCxxFeature, sharedCxxName } from "../../../toolchain/shared-cxx.ts";
import { type ServerProgram, serverProgramAt } from "../../../toolchain/warm/helpers.ts";
import { fromStore, onHostPath } from "../host-tools.ts";
import { pkgConfigFor, withoutPkgConfig } from "../pkg-config.ts";
import { binaryTools } from "./binutils.ts";
import { cmakeToolchain, mesonMachine } from "./cross-files.ts";
import { wrapperDialectOf } from "./dialects.ts";
import { gccHeaders } from "./gcc-script.ts";
import { alias, RESTORE_PATH } from "./host-path.ts";
import { withLoader } from "./loader.ts";
import type { CompilerSpec } from "./model.ts";
import { withNodeImports } from "./node-addon.ts";
import { execOnDemand, type OnDemandTool, onDemandPath, requestScript } from "./on-demand.ts";
import { withPythonGuard } from "./python-guard.ts";
import { runScript } from "./run-script.ts";
import { runtimeScript } from "./runtime-script.ts";
import { shimProgram } from "./shim-program.ts";
import { aliasRules, compilerRules, cxxLibraryRules, onDemandRules, rulesFileOf } from "./shims.ts";
import { surroundings } from "./surroundings.ts";

export interface WrappersRequest {
  folder: string;
  toolchain: Toolchain;
  store: Store;
  config: BuiltinConfig;
  settings: Partial<Settings>;
  /** Where the relative paths of `settings` start. */
  root: string;
  prefixes: readonly string[];
  launcher?: readonly string[] | undefined;
  runner?: (() => Promise<Runner>) | undefined;
  /** A program linked under a bare name can be started under it. */
  hasBareNames?: boolean | undefined;
  /** The command that sets up the on-demand tool named after it, when no build is running. */
  fetch?: readonly string[] | undefined;
}

const NO_SETTINGS = { sources: [], exclude: [], include: [], defines: [], cflags: [], cxxflags: [], ldflags: [] };
const GCC_NAMES: Record<string, string> = { gcc: "cc", "g++": "c++" };

/** For a build system that a Windows host cannot drive. */
export function needsShell(what: string): BuildError {
  return new BuildError(`${what} cannot be built on a Windows host, since it needs sh`, {
    hint: "Use WSL. If the project also has a CMakeLists.txt, give it to --file.",
  });
}

/** A target's tools as one-word commands, and the files that tell CMake and Meson of them. */
export class Wrappers {
  readonly folder: string;
  readonly toolchain: Toolchain;
  /** False only for the host's own compiler. */
  readonly isCross: boolean;
  /** The wrappers' paths, by the tools' usual names. */
  readonly tools: Record<string, string> = {};
  /** The on-demand tools whose scripts this command has written. */
  readonly ready = new Set<OnDemandTool>();
  /** What programs need in their environment, for the runtimes that have been provided. */
  readonly runtimeEnv: Record<string, string> = {};
  /** Where their shared libraries are. */
  readonly runtimeFolders: string[] = [];
  /** Set once a program is to be started on another machine. */
  remote: Remote | undefined;
  /** Its compiler, if that can run as a fork server. */
  readonly serverProgram: ServerProgram | undefined;
  readonly #request: WrappersRequest;
  readonly #choice: ToolchainChoice;
  readonly #spec: CompilerSpec;
  /** On a Windows host, the program that stands for each script. */
  readonly #shim: Buffer | undefined;
  readonly #files = new Map<string, string>();
  readonly #provided = new Map<OnDemandTool, Promise<boolean>>();
  #loaderWords: Promise<string[]> | undefined;

  static async plan(request: WrappersRequest): Promise<Wrappers> {
    const { store, config, toolchain } = request;
    const { target } = toolchain;
    if (IS_WINDOWS && request.hasBareNames) throw needsShell("a Makefile or a configure script");
    if (IS_WINDOWS && wrapperDialectOf(toolchain).needsClangCl) {
      throw new BuildError(`on a Windows host, other build systems cannot build for ${target.name}`, {
        hint: `Build --target windows-gnu-${target.arch}.`,
      });
    }
    if (toolchain.compiler === "msvc") {
      throw new BuildError("other build systems cannot use cl.exe", { hint: "Use --toolchain clang-cl." });
    }
    const choice = await chooseRoute(target, store);
    const wanted = [
      "static",
      ...Object.keys(toolchain.features),
      ...(config === "Coverage" || config === "Sanitize" ? [config] : []),
    ];
    const usable = wanted.filter((name) => name !== "static" || target.linkage === "static");
    const { features } = await prepareToolchain(choice, usable, toolchain.root, store);
    const prepared = { ...toolchain, features };
    const shim = IS_WINDOWS ? await shimProgram(prepared, store) : undefined;
    return new Wrappers({ ...request, toolchain: prepared }, choice, shim);
  }

  private constructor(request: WrappersRequest, choice: ToolchainChoice, shim: Buffer | undefined) {
    const { folder, toolchain, root, prefixes, launcher = [] } = request;
    this.folder = folder;
    this.toolchain = toolchain;
    this.isCross = !toolchain.target.driver?.isHostOwn;
    this.#request = request;
    this.#choice = choice;
    this.#shim = shim;
    const [compiler = ""] = toolchain.tools.cc ?? [];
    this.serverProgram = launcher.length > 0 ? undefined : serverProgramAt(compiler, request.store.context);
    const headerFolder = join(folder, "include");
    for (const [path, text] of gccHeaders(toolchain, headerFolder)) this.#files.set(path, text);
    this.#spec = {
      headerFolder: this.#files.size > 0 ? headerFolder : undefined,
      addsNdebug: request.hasBareNames && CONFIG_FLAGS[request.config].includes("-DNDEBUG"),
      offered: choice.route.features,
      warmFolder: this.serverProgram?.folder,
      ...{ wrapperFolder: folder, toolchain, root, prefixes, launcher },
      features: Object.keys(toolchain.features).filter((name) => name !== "static"),
      settings: { ...NO_SETTINGS, libs: [], pkg: [], ...request.settings },
      sharedCxx: sharedCxxName(choice.route, sharedCxxFeature(cxxFeature(toolchain, request.settings))),
      runScript: request.hasBareNames ? this.#pathOf("run") : undefined,
    };
    if (shim) this.#planShims();
    else this.#planTools();
    const cross = { ...request, tools: this.tools, isCross: this.isCross, canRun: this.canRun };
    const forMeson = this.#planMesonWrappers();
    this.#files.set(this.cmakeFile, cmakeToolchain(cross));
    this.#files.set(this.mesonFile, mesonMachine({ ...cross, tools: { ...this.tools, ...forMeson } }));
    for (const [path, text] of surroundings(cross)) this.#files.set(path, text);
  }

  get cmakeFile(): string {
    return join(this.folder, "toolchain.cmake");
  }

  get mesonFile(): string {
    return join(this.folder, "meson.ini");
  }

  get canRun(): boolean {
    return this.#request.runner !== undefined && !(this.toolchain.target.runner instanceof BuildError);
  }

  /** Changes with anything that could change what the tools write. */
  get digest(): string {
    return sha256(JSON.stringify([this.toolchain.identity, ...this.#files]));
  }

  /** Whether the C++ library is a package of its own, or is refused. */
  get isCxxApart(): boolean {
    const feature = this.#choice.route.features[cxxFeature(this.toolchain, this.#spec.settings)];
    return feature?.refusal !== undefined || Object.keys(feature?.packages ?? {}).length > 0;
  }

  write(): void {
    for (const [path, text] of this.#files) writeIfChanged(path, text, text.startsWith("#!") ? 0o755 : undefined);
    const shim = this.#shim;
    for (const path of shim ? Object.values(this.tools) : [])
      if (shim && !unlessMissing(() => readFileSync(path))?.equals(shim)) writeAtomically(path, shim);
  }

  /** All that it writes for every build. */
  get paths(): string[] {
    return [...this.#files.keys(), ...(this.#shim ? Object.values(this.tools) : [])];
  }

  /** Lets a command start the target's programs by their path. The runner is fetched only if it does. */
  async enclose(argv: readonly string[], runner?: Runner): Promise<readonly string[]> {
    const { store } = this.#request;
    const { target } = this.toolchain;
    if (this.#shim) return argv;
    if (isHostExecutable(target, store.context.host)) {
      this.#loaderWords ??= withLoader(this.folder, this.toolchain.sysroot, store);
      return [...(await this.#loaderWords), ...argv];
    }
    if (runner) return (await runner.enclose(argv)).argv;
    if (!this.canRun || !store.recipes.get("binfmt").route) return argv;
    const helper = await fromStore(store, "binfmt", "enclose");
    const launch = { argv: [this.#pathOf("run")], env: {} };
    return [...enclosingWords({ helper, target, launch }, store.context), ...argv];
  }

  /** Whether an earlier command provided it. */
  has(tool: OnDemandTool): boolean {
    return this.#request.store.context.witness.exists(onDemandPath(this.folder, tool));
  }

  /** Provides the libraries that earlier commands did. Returns what to say of one that has changed since. */
  async refresh(): Promise<string | undefined> {
    const changed: string[] = [];
    for (const tool of ["c++", ...RUNTIMES] as const)
      if (this.has(tool) && (await this.provide(tool)))
        changed.push(isRuntime(tool) ? RUNTIME_NAMES[tool] : "the C++ library");
    return changed[0] && `${changed[0]} changed`;
  }

  /** Writes an on-demand tool's script, and returns whether it replaced a different one. */
  provide(tool: OnDemandTool, runner = this.#request.runner): Promise<boolean> {
    return remembered(this.#provided, tool, async () => {
      const path = onDemandPath(this.folder, tool);
      const text = await this.#scriptFor(tool, runner);
      const earlier = readTextIfPresent(path) ?? text;
      writeIfChanged(path, text, 0o755);
      this.ready.add(tool);
      return earlier !== text;
    });
  }

  async #scriptFor(tool: OnDemandTool, runner: WrappersRequest["runner"]): Promise<string> {
    const { store, prefixes } = this.#request;
    const { toolchain } = this;
    const { target } = toolchain;
    if (tool === "run") {
      if (!runner)
        throw target.runner instanceof BuildError ? target.runner : new BuildError("this build has no runner");
      const opened = await runner();
      this.remote = opened.remote;
      if (!this.#shim) return runScript(opened, toolchain, prefixes);
      const { argv, env } = opened.launch();
      return aliasRules(argv, env);
    }
    if (tool === "pkg-config") {
      const message = withoutPkgConfig(store);
      if (message) store.context.emit({ type: "notice", level: "note", message });
      if (message) return script([`echo ${quote(`crossway: ${message}`)} >&2`, "exit 127"]);
      const { argv, env } = await pkgConfigFor(toolchain, prefixes, store);
      // What the build itself puts on PKG_CONFIG_PATH stays. The host's was taken out before it started.
      const own = `PKG_CONFIG_PATH=\${PKG_CONFIG_PATH:+$PKG_CONFIG_PATH:}${quote(env.PKG_CONFIG_PATH ?? "")}`;
      const { PATH: _path, PKG_CONFIG_PATH: _first, ...rest } = env;
      const linkage = target.linkage === "static" ? ["--static"] : [];
      if (this.#shim) return aliasRules([...argv, ...linkage], { ...rest, PKG_CONFIG_PATH: env.PKG_CONFIG_PATH ?? "" });
      const changes = exported(this.isCross ? { ...rest, PKG_CONFIG_SYSROOT_DIR: null } : {});
      return script([RESTORE_PATH, ...changes, `export ${own}`, `exec ${words([...argv, ...linkage])} "$@"`]);
    }
    if (isRuntime(tool)) {
      const prepared = await prepareToolchain(
        this.#choice,
        [tool, ...(tool === "openmp" ? [SHARED_OPENMP] : [])],
        toolchain.root,
        store,
      );
      Object.assign(this.runtimeEnv, sanitizerEnv(prepared));
      this.runtimeFolders.push(...(prepared.features[SHARED_OPENMP]?.sharedLibraries ?? []).map(dirname));
      return runtimeScript(prepared, tool);
    }
    const name = cxxFeature(toolchain, this.#spec.settings);
    const { features } = await prepareToolchain(this.#choice, [name, sharedCxxFeature(name)], toolchain.root, store);
    const spec = { ...this.#spec, toolchain: { ...toolchain, features: { ...toolchain.features, ...features } } };
    return this.#shim ? cxxLibraryRules(spec, name) : wrapperDialectOf(toolchain).cxxLibraryScript(spec, name);
  }

  /** Named as a cross toolchain's are, so that `--host` and `CROSS_COMPILE` find them. */
  #pathOf(tool: string): string {
    const { target } = this.toolchain;
    const name = wrapperDialectOf(this.toolchain).toolNames?.[tool] ?? tool;
    return join(
      this.folder,
      "bin",
      `${this.isCross ? toolNamesOf(target).autoconf : "host"}-${name}${this.#shim ? ".exe" : ""}`,
    );
  }

  /** Returns the tools for which Meson is given another path than CMake. */
  #planMesonWrappers(): Record<string, string> {
    const tools: Record<string, string> = this.tools.rc ? { windres: this.tools.rc } : {};
    const wrappers = wrapperDialectOf(this.toolchain).mesonWrappers?.(this.tools) ?? {};
    for (const [tool, { path, text }] of Object.entries(wrappers)) {
      tools[tool] = join(this.folder, path);
      this.#files.set(tools[tool], text);
    }
    return tools;
  }

  #planShims(): void {
    const { folder, toolchain } = this;
    const { store } = this.#request;
    const { context } = store;
    const rules: Record<string, string> = {
      ...compilerRules(this.#spec, this.isCxxApart),
      run: onDemandRules(folder, "run"),
      ...(!withoutPkgConfig(store) && { "pkg-config": onDemandRules(folder, "pkg-config") }),
    };
    const extra = wrapperDialectOf(toolchain).extraBinutils(toolchain, this.#pathOf("cc"), context);
    const rc = extra.windres ? undefined : resourceCompilerOf(toolchain);
    for (const [tool, argv] of Object.entries(binaryTools(toolchain, { ...extra, rc }, context)))
      rules[tool] = aliasRules(argv, toolchain.env);
    for (const [tool, text] of Object.entries(rules)) {
      this.tools[tool] = this.#pathOf(tool);
      this.#files.set(rulesFileOf(this.#pathOf(tool)), text);
    }
  }

  #planTools(): void {
    const { folder, toolchain } = this;
    const spec = this.#spec;
    const { context } = this.#request.store;
    const dialect = wrapperDialectOf(toolchain);
    const scripts: Record<string, string> = {
      ...dialect.scripts(spec, this.isCxxApart),
      run: script([execOnDemand(folder, "run")]),
      "pkg-config": script([execOnDemand(folder, "pkg-config")]),
    };
    const binutils = binaryTools(toolchain, dialect.extraBinutils(toolchain, this.#pathOf("cc"), context), context);
    for (const [tool, argv] of Object.entries(binutils)) scripts[tool] = alias(argv, toolchain.env);
    const paths = Object.fromEntries(Object.keys(scripts).map((tool) => [tool, this.#pathOf(tool)]));
    const more = dialect.toolScripts?.(toolchain, paths) ?? {};
    Object.assign(scripts, more);
    for (const tool of ["cc", "c++"]) {
      const hostOwn = onHostPath(tool, context);
      if (hostOwn && this.isCross) scripts[`build-${tool}`] = alias([hostOwn]);
      // Only the wrappers of `env` and `exec` have a command to fetch with.
      if (this.#request.fetch && this.isCross) scripts[tool] = withPythonGuard(scripts[tool] ?? "", spec);
      const { nm, dlltool } = paths;
      if (this.#request.fetch && nm && dlltool) scripts[tool] = withNodeImports(scripts[tool] ?? "", { nm, dlltool });
    }
    for (const [tool, text] of Object.entries(scripts)) {
      this.tools[tool] = this.#pathOf(tool);
      this.#files.set(this.#pathOf(tool), text);
    }
    const standFor = (path: string, tool: string): void => {
      // The host's GCC, which may be building a tool, looks for its assembler and linker on the PATH.
      const forHostGcc = ["as", "ld"].includes(tool) && `[ -n "$COLLECT_GCC" ] && ${RESTORE_PATH} && exec ${tool} "$@"`;
      this.#files.set(path, script([forHostGcc, `exec ${quote(this.#pathOf(tool))} "$@"`]));
    };
    for (const [name, tool] of Object.entries(GCC_NAMES)) standFor(this.#pathOf(name), tool);
    // For Makefiles that spell out the usual names.
    const compilers = { cc: "cc", "c++": "c++", clang: "cc", "clang++": "c++", ...GCC_NAMES };
    for (const [name, tool] of Object.entries(compilers)) standFor(join(folder, "compilers", name), tool);
    // A bare `cpp` is mostly used on text that is not C, for which this machine's is the better one.
    const bare = Object.keys({ ...binutils, ...more }).filter((tool) => tool !== "cpp");
    for (const tool of [...bare, "pkg-config"]) standFor(join(folder, "binutils", tool), tool);
    this.#files.set(join(folder, "need"), requestScript(folder, this.#request.fetch));
  }
}
