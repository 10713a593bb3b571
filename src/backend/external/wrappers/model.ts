import type { Context } from "../../../system/context.ts";
import type { Lines } from "../../../system/shell.ts";
import type { Target } from "../../../target/model.ts";
import type { Toolchain } from "../../../toolchain/model.ts";
import type { WrappedBuild } from "../../../toolchain/wrapper-flags.ts";

/** What the compiler wrappers are made from. */
export interface CompilerSpec extends WrappedBuild {
  /** The folder of the wrappers. */
  wrapperFolder: string;
  launcher: readonly string[];
  /** Holds the client of the warm compiler, where this compiler can be kept warm. */
  warmFolder?: string | undefined;
  /** The name of the C++ library's shared form, where a link gets the static one unless it shares C++ with others. */
  sharedCxx?: string | undefined;
  /** All the features of the toolchain's route, before any of their packages is fetched. */
  offered: Toolchain["features"];
  /** For Makefiles, which know no suffix: the script that starts a program linked under a bare name. */
  runScript?: string | undefined;
}

/** The wrappers of one build, as far as its environment variables depend on them. */
export interface WrappedTools {
  folder: string;
  toolchain: Toolchain;
  /** The wrappers' paths, by the tools' usual names. */
  tools: Readonly<Record<string, string>>;
  /** False only for the host's own compiler. */
  isCross: boolean;
}

/** How the tools of one dialect are wrapped, and how CMake and Meson are told of them. */
export interface WrapperDialect {
  /** The build system must know clang-cl's options. Makefiles and configure scripts know only gcc's. */
  needsClangCl?: boolean;
  /** The scripts of the compilers and the linker, by the tools' usual names. */
  scripts(spec: CompilerSpec, isCxxApart: boolean): Record<string, string>;
  /** The script that `scripts` execute once the C++ library is installed. */
  cxxLibraryScript(spec: CompilerSpec, cxxFeature: string): string;
  /** The binary tools beyond those that every dialect has. `cc` is the path of the compiler's wrapper. */
  extraBinutils(toolchain: Toolchain, cc: string, context: Context): Record<string, string[] | undefined>;
  /** The scripts of more tools, or of better ones. `tools` has the paths of the wrappers so far. */
  toolScripts?(toolchain: Toolchain, tools: Readonly<Record<string, string>>): Record<string, string>;
  /** By a tool's usual name, the name that its wrapper must have for CMake to recognise it. */
  toolNames?: Readonly<Record<string, string>>;
  /** Variables for CMake's command line, and lines for its toolchain file. */
  cmakeVariables?: Readonly<Record<string, string>>;
  cmakeLines?(target: Target): Lines;
  /** Lines for the built-in options of Meson's machine file. */
  mesonOptions?(target: Target): Lines;
  /** By tool, a second wrapper for Meson, where that cannot use the usual one. Its path starts from the wrappers' folder. */
  mesonWrappers?(tools: Readonly<Record<string, string>>): Record<string, { path: string; text: string }>;
}
