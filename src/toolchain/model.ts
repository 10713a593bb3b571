import type { Action } from "../engine/action.ts";
import { isCxx, isObjc, type Language } from "../project/languages/sources.ts";
import type { BuiltinConfig, Settings } from "../project/model.ts";
import type { Target, ToolchainRoute } from "../target/model.ts";
import type { Addition } from "../target/schema.ts";
import type { Switches } from "./switches.ts";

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
  /** For a toolchain of Windows programs. The workflow supplies it, since runners lie above this layer. */
  startWindowsTool?: Action["start"];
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

/** How one family of compiler drivers spells things. */
export interface Dialect {
  objectSuffix(toolchain: Toolchain, language: Language): string;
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

/** The features that bear on one compile. */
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
