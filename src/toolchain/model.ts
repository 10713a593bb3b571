import type { Action } from "../engine/action.ts";
import { isCxx, isObjc, type Language } from "../project/languages/sources.ts";
import type { BuiltinConfig, Settings } from "../project/model.ts";
import type { Store } from "../store/store.ts";
import type { Profile, Target, ToolchainRoute } from "../target/model.ts";
import type { Addition } from "../target/schema.ts";

/** A route with its packages in place and its paths filled in. */
export interface Toolchain extends Omit<ToolchainRoute, "features"> {
  target: Target;
  /** The project's, where every command starts. */
  root: string;
  /** Only those that were asked for, and that the route has. */
  features: Record<string, Addition | undefined>;
  /** Empty for the store's compilers, whose paths say what they are. */
  identity: string;
  /** Holds the target's loader and libraries. Absent where the compiler brings its own. */
  sysroot?: string | undefined;
  /** What must not show in the outputs, so that they are the same on every machine: [folder, what stands for it]. */
  prefixMaps: [string, string][];
  /** `{role}` and `{role.name}` of its packages. */
  variables: Readonly<Record<string, string>>;
  /** For a toolchain of Windows programs. The caller supplies it, since this folder may not import the runners. */
  startWindowsTool?: Action["start"];
}

/** The settings that mean the same to every compiler, and that each dialect spells in its own way. */
export type Switches = Pick<
  Settings,
  "exceptions" | "rtti" | "warnings" | "lto" | "sanitize" | "exportSymbols" | "frameworks"
>;

type LinkOptions = Pick<Settings, "ldflags" | "libs">;

export type Compiler = Toolchain["compiler"];

/** What the spelling of a flag depends on. A generated project has these without having a toolchain. */
export interface CompilerTraits extends Pick<Toolchain, "dialect" | "compiler"> {
  target: Pick<Profile, "format" | "platform">;
  /** The target's options for LLVM's code generator, which under LTO runs in the linker. */
  llvmOptions?: readonly string[];
  /** Without one, undefined behaviour can only trap. */
  hasSanitizerRuntime: boolean;
}

/** The compiled interfaces of C++ modules that one compile writes and reads. */
export interface ModuleFiles {
  output?: string | undefined;
  /** All that it imports, directly or not. */
  imports: readonly (readonly [name: string, file: string])[];
}

export interface CompileJob {
  source: string;
  language: Language;
  object: string;
  settings: Settings;
  include: readonly string[];
  config: BuiltinConfig;
  /** It may end up in a shared library. */
  isForLibrary: boolean;
  modules?: ModuleFiles | undefined;
}

export interface LinkJob {
  output: string;
  /** Where the import library of a DLL or a plugin host goes. */
  importLibrary?: string | undefined;
  isShared: boolean;
  /** Objects, `.def` files, linker scripts, and then the project's libraries, each before those that it uses. */
  inputs: readonly string[];
  usesSharedLibraries: boolean;
  hasCxx: boolean;
  /** The function that a Windows program starts at, where its source leaves no doubt. */
  entry?: string | undefined;
  ldflags: readonly string[];
  libs: readonly string[];
  /** The product's own, with what its libraries call for. */
  switches: Switches;
  config: BuiltinConfig;
  /** The toolchain features that apply, by name. */
  features: readonly string[];
  /** A path stem for files that only the link needs. */
  scratch: string;
}

/** An action without what the planner adds. */
export interface Command extends Omit<Action, "label" | "env" | "identity"> {
  /** For Ninja and Make: the command that stands for `start`, and the inputs that `discover` would find. */
  standalone?: (() => { argv?: readonly string[]; inputs?: readonly string[] }) | undefined;
}

/** What a compile needs in order to start as if its source began with some `#include` lines. */
export interface FirstIncludes {
  flags: string[];
  inputs: string[];
}

/** How one family of compiler drivers spells settings. This half of a dialect needs no installed toolchain. */
export interface FlagSpelling {
  compileSwitches(switches: Switches, language: Language, traits: CompilerTraits): string[];
  /** Those of `compileSwitches` that only C++ gets. */
  cxxSwitches(switches: Switches): string[];
  linkSwitches(switches: Switches, traits: CompilerTraits): string[];
  standardFlags(compiler: Compiler, standard: string): string[];
  /** A project's `cflags`, as this compiler takes them. */
  compilerFlags(compiler: Compiler, flags: readonly string[]): string[];
  /** A project's `ldflags`, split into the words that `translateLinkOptions` takes. */
  splitLinkerFlags(flags: readonly string[]): string[];
  /** A project's `ldflags` and `libs`, as this linker takes them. */
  translateLinkOptions(compiler: Compiler, options: LinkOptions): LinkOptions;
  /** Makes a compile start as if its source included these files. */
  includeFlags(files: readonly string[]): string[];
  /** Selects the C++ library of a compiler from outside the store. */
  stdlibFlags(stdlib: Settings["stdlib"]): string[];
  /** For a program whose source defines `entries`, out of `main`, `wmain`, `WinMain` and `wWinMain`. */
  entryFlags(entries: readonly string[], isGui: boolean): string[];
  /** Whether a library that Unix code names, such as `m`, is part of the runtime here and must not be linked. */
  isInRuntime(library: string): boolean;
}

/** One family of compiler drivers: its flags, its files and its commands. */
export interface Dialect extends FlagSpelling {
  /** The tool that links: the compiler driver, or the linker itself, which takes none of the driver's flags. */
  linkTool: "cc" | "ld";
  /** The linker puts all symbols in a PDB file, and none in the binary. */
  writesPdb: boolean;
  /** The C++ library can be chosen with `stdlib`, and a link by the C driver must name it. */
  hasStdlibChoice: boolean;
  /** The clang driver that takes these flags, where plain `clang` does not. */
  clangDriver?: string;
  /** Refuses what its toolchains in the store cannot build, before anything is downloaded. */
  checkTarget?(target: Target, store: Store): void;
  /** The flags of a config, for the CFLAGS of another build system. Absent where that must choose them itself. */
  exportedConfigFlags?: Record<BuiltinConfig, string[]>;
  /** The C flags to give to the compiler of another language, which runs the C compiler as it would gcc. */
  flagsForTools(toolchain: Toolchain, job: Omit<CompileJob, "source" | "object">): string[];
  /** Precompiles the header that is the job's source into `folder`. */
  precompile?(
    toolchain: Toolchain,
    job: Omit<CompileJob, "object">,
    folder: string,
  ): FirstIncludes & { command: Command };
  objectSuffix(toolchain: Toolchain, language?: Language): string;
  staticLibraryName(name: string): string;
  importLibraryName(name: string): string;
  /** The last command writes the object. */
  compile(toolchain: Toolchain, job: CompileJob): Command[];
  archive(toolchain: Toolchain, output: string, objects: readonly string[], scratch: string): Command;
  /** The last command writes the output. */
  link(toolchain: Toolchain, job: LinkJob): Command[];
}

/** The feature that gives C++ under these settings. */
export function cxxFeature(route: Pick<ToolchainRoute, "stdlib">, settings: Pick<Settings, "stdlib">): string {
  return settings.stdlib ?? route.stdlib ?? "c++";
}

/** The features that apply to one compile. */
export function compileFeatures(
  toolchain: Toolchain,
  { config, language, settings }: Pick<CompileJob, "config" | "language" | "settings">,
): string[] {
  return [config, ...(isCxx(language) ? [cxxFeature(toolchain, settings)] : []), ...(isObjc(language) ? ["objc"] : [])];
}

/** The standard that the settings ask of a language. */
export function standardOf({ language, settings }: Pick<CompileJob, "language" | "settings">): string | undefined {
  if (isCxx(language)) return settings.cxxStandard;
  return language === "c" || language === "objective-c" ? settings.cStandard : undefined;
}

/** One list of the route, followed by the same list of each named feature. */
export function gather(
  toolchain: Toolchain,
  features: readonly string[],
  key: "flags" | "cflags" | "ldflags" | "libs" | "libraryFolders",
): string[] {
  return [...toolchain[key], ...features.flatMap((name) => toolchain.features[name]?.[key] ?? [])];
}
