// How gcc and clang spell settings, and the facts of an object format.

import { basename } from "node:path";
import { objectFormatOf } from "../binary/formats.ts";
import { isCFamily, isCxx } from "../project/languages/sources.ts";
import type { BuiltinConfig, Settings } from "../project/model.ts";
import {
  type CompilerTraits,
  cxxFeature,
  type FlagSpelling,
  type LinkJob,
  type Switches,
  type Toolchain,
} from "./model.ts";
import { LTO_FLAG, sanitizerFlags, warningFlags } from "./switches.ts";
import { asOperand } from "./words.ts";

type HasFormat = Pick<CompilerTraits["target"], "format">;

export const CONFIG_FLAGS: Record<BuiltinConfig, string[]> = {
  Debug: ["-O0", "-g"],
  Release: ["-O2", "-DNDEBUG"],
  Coverage: ["-O0", "-g"],
  Sanitize: ["-O1", "-g", "-fno-omit-frame-pointer"],
  RelWithDebInfo: ["-O2", "-g", "-DNDEBUG"],
  MinSizeRel: ["-Os", "-DNDEBUG"],
};

/** In the spelling that gcc and clang share, for where the toolchain is not known. */
export const INSTRUMENTATION_FLAGS: Partial<Record<BuiltinConfig, string[]>> = {
  Coverage: ["--coverage"],
  Sanitize: ["-fsanitize=address,undefined"],
};

/** What a compiler from outside the store needs for Objective-C, on a system that does not have it by default. */
export const OBJC_FLAGS: readonly string[] = ["-fobjc-exceptions", "-fexceptions"];

export const WARNING_LEVELS = {
  none: ["-w"],
  default: [],
  all: ["-Wall"],
  extra: ["-Wall", "-Wextra"],
  pedantic: ["-Wall", "-Wextra", "-Wpedantic"],
};

const EXPORT_FLAG = {
  "dynamic-table": "-rdynamic",
  "visible-symbols": "-Wl,--export-dynamic",
  "export-table": "-Wl,--export-all-symbols",
};

export function toLinker(...words: string[]): string[] {
  return words.flatMap((word) => ["-Xlinker", word]);
}

export function standardFlag(standard: string): string {
  return `-std=${standard.replace("latest", "2c")}`;
}

/** Keeps the folders of this machine out of __FILE__ and debug information. `more` adds [folder, replacement] pairs. */
export function prefixMapFlags({ compiler, prefixMaps }: Toolchain, more: readonly string[][] = []): string[] {
  return compiler === "msvc" ? [] : [...prefixMaps, ...more].map(([from, to]) => `-ffile-prefix-map=${from}=${to}`);
}

/** Adds folders of headers and libraries that are not the project's own. */
export function systemFolderFlags(include: string[], lib: string[]): Record<"cflags" | "ldflags", string[]> {
  return { cflags: include.flatMap((folder) => ["-isystem", folder]), ldflags: lib.map((folder) => `-L${folder}`) };
}

/** For code that may end up in a shared library. */
export function picFlags(target: HasFormat): string[] {
  return objectFormatOf(target).needsPic ? ["-fPIC"] : [];
}

/** For a link that uses prebuilt shared libraries. Unlike a RUNPATH, an RPATH also finds what those libraries load. */
export function inheritedRpathFlags(target: HasFormat): string[] {
  return objectFormatOf(target).hasRunpath ? ["-Wl,--disable-new-dtags"] : [];
}

/** For a plugin, whose missing symbols the program that loads it will supply. */
export function pluginFlags(target: HasFormat): string[] {
  return objectFormatOf(target).undefinedSymbols === "on-request" ? ["-Wl,-undefined,dynamic_lookup"] : [];
}

/** For a link that makes a shared library, or that must find some when it runs. */
export function sharedLibraryFlags(
  target: HasFormat,
  { output, importLibrary, isShared, usesSharedLibraries }: LinkJob,
): string[] {
  const { libraryNameRecord, rpathOrigin } = objectFormatOf(target);
  const records = {
    soname: ["-soname", basename(output)],
    "install-name": ["-install_name", `@rpath/${basename(output)}`],
  };
  return [
    ...(isShared ? ["-shared", ...toLinker(...(libraryNameRecord ? records[libraryNameRecord] : []))] : []),
    ...(importLibrary ? toLinker("--out-implib", importLibrary) : []),
    ...(usesSharedLibraries && rpathOrigin ? [`-Wl,-rpath,${rpathOrigin}`, `-Wl,-rpath,${rpathOrigin}/../lib`] : []),
  ];
}

/** The libraries that a link by the C driver must name, if it takes C++ code. */
export function cxxRuntimeFlags(toolchain: Toolchain, settings: Settings): string[] {
  const { target } = toolchain;
  const isLibcxx = cxxFeature(toolchain, settings) === "libc++" || target.platform.stdlib === "libc++";
  return [isLibcxx ? "c++" : "stdc++", ...(objectFormatOf(target).cxxSupportLibraries ?? [])].map(
    (name) => `-l${name}`,
  );
}

function cxxSwitches({ exceptions, rtti }: Switches): string[] {
  return [...(exceptions === false ? ["-fno-exceptions"] : []), ...(rtti === false ? ["-fno-rtti"] : [])];
}

export const gnuFlags: FlagSpelling = {
  compileSwitches(switches, language, traits) {
    if (!isCFamily(language)) return [];
    const sanitizers = sanitizerFlags(switches, traits);
    const hidesSymbols = objectFormatOf(traits.target).programExports === "visible-symbols";
    return [
      ...warningFlags(switches, WARNING_LEVELS, "-Werror"),
      ...(isCxx(language) ? cxxSwitches(switches) : []),
      ...(switches.lto ? [LTO_FLAG[traits.compiler]] : []),
      ...(switches.exportSymbols && hidesSymbols ? ["-fvisibility=default"] : []),
      ...(sanitizers.length > 0 ? [...sanitizers, "-fno-omit-frame-pointer"] : []),
    ];
  },
  cxxSwitches,
  linkSwitches(switches, traits) {
    const { compiler, target, llvmOptions = [] } = traits;
    const frameworks = target.platform.hasFrameworks ? [...new Set(switches.frameworks)] : [];
    return [
      ...(switches.lto ? [LTO_FLAG[compiler], ...llvmOptions.map((option) => `-Wl,-mllvm,${option}`)] : []),
      ...sanitizerFlags(switches, traits),
      ...(switches.exportSymbols ? [EXPORT_FLAG[objectFormatOf(target).programExports]] : []),
      ...frameworks.flatMap((name) => ["-framework", name]),
    ];
  },
  standardFlags: (_compiler, standard) => [standardFlag(standard)],
  compilerFlags: (_compiler, flags) => [...flags],
  splitLinkerFlags: (flags) => [...flags],
  translateLinkOptions: (_compiler, options) => options,
  includeFlags: (files) => files.flatMap((file) => ["-include", asOperand(file)]),
  // Such compilers take libstdc++ by themselves, where there is one.
  stdlibFlags: (stdlib) => (stdlib === "libc++" ? ["-stdlib=libc++"] : []),
  entryFlags: (entries) => (entries.length > 0 && entries.every((one) => one.startsWith("w")) ? ["-municode"] : []),
  isInRuntime: () => false,
};
