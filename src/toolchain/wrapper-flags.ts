// The flags that a compiler wrapper adds to the command line of another build system.

import { resolve } from "node:path";
import { objectFormatOf } from "../binary/formats.ts";
import type { Settings } from "../project/model.ts";
// biome-ignore lint/plugin/witness: it only looks for GCC's folder in a sysroot, which is part of the toolchain.
import { namesIn } from "../system/files.ts";
import { clFlags, linkerFlag } from "./cl-flags.ts";
import * as gcc from "./gcc-options.ts";
import { standardFlag, toLinker } from "./gnu-flags.ts";
import { isLibraryPath, libraryWord, linkerWords } from "./link-inputs.ts";
import { gather, type Toolchain } from "./model.ts";
import { traitsOf } from "./switches.ts";

export interface WrappedBuild {
  toolchain: Toolchain;
  /** The toolchain's features that apply. */
  features: readonly string[];
  settings: Settings;
  /** Where the relative paths of `settings` start. */
  root: string;
  /** Where its dependencies are installed. */
  prefixes: readonly string[];
  /** Holds headers that are searched last. */
  headerFolder?: string | undefined;
  /** It is Crossway that defines NDEBUG for the config, and not the build system. */
  addsNdebug?: boolean | undefined;
}

/** `First` goes before the caller's arguments, and `Last` after them. */
export type GnuWrapperFlags = Record<
  "common" | "query" | "compileFirst" | "compileLast" | "linkFirst" | "linkLast" | "libs" | "static",
  string[]
>;

/** Crossway's own builds want these. A probe must see the compiler as it is, and a debugger the real folder. */
const LEFT_OUT = new Set(["-fdiagnostics-color=always", "-ffile-compilation-dir=."]);

function preprocessorFlags({ settings, root }: WrappedBuild): string[] {
  return [
    ...settings.defines.map((define) => `-D${define}`),
    ...settings.include.map((folder) => `-I${resolve(root, folder)}`),
  ];
}

/** Found through the link `lib`, libstdc++'s headers have paths with `..` that Ninja resolves wrongly, and so always rebuilds. */
function gccFolderFlags({ sysroot, target }: Toolchain): string[] {
  const mayHaveGcc = sysroot && objectFormatOf(target).isNativeToLinux;
  const hasGcc = mayHaveGcc && namesIn(`${sysroot}/usr/lib`).some((name) => /^gcc(?:-cross)?$/.test(name));
  return hasGcc ? [`--gcc-toolchain=${sysroot}/usr`] : [];
}

/** Only the store's clang is known to be new enough to silence warnings about our flags alone. */
export function unusedInSilence(toolchain: Toolchain, flags: readonly string[]): string[] {
  const canSilence = gcc.isStoreClang(toolchain) && flags.length > 0;
  return canSilence ? ["--start-no-unused-arguments", ...flags, "--end-no-unused-arguments"] : [...flags];
}

/** A config's -DNDEBUG leaves unused what only an assert uses, which must not trip the project's -Werror. */
function sparedByNdebug({ compiler }: Toolchain): string[] {
  const unused = ["variable", "but-set-variable", "parameter", "function"].map((what) => `-Wno-error=unused-${what}`);
  return compiler === "clang" ? [...unused, gcc.ALLOW_REDEFINITION] : unused;
}

export function gnuWrapperFlags(build: WrappedBuild, isCxx: boolean): GnuWrapperFlags {
  const { toolchain, features, settings, root, prefixes } = build;
  const { hasRunpath, hasSymbolVersions } = objectFormatOf(toolchain.target);
  const isStoreClang = gcc.isStoreClang(toolchain);
  const isKept = (flag: string): boolean => !LEFT_OUT.has(flag) && !(isStoreClang && flag === "-Qunused-arguments");
  const ours = (key: "flags" | "cflags" | "ldflags"): string[] => gather(toolchain, features, key).filter(isKept);
  const mayGoUnused = (flags: string[]): string[] => unusedInSilence(toolchain, flags);
  const rooted = (flags: readonly string[]): string[] =>
    gcc
      .withoutGccOptions(toolchain, flags)
      .map((flag) => flag.replace(/^(-[IL])([^/=].*)/, (_all, option, path) => option + resolve(root, path)));
  const standard = isCxx ? settings.cxxStandard : settings.cStandard;
  return {
    common: mayGoUnused([...ours("flags"), ...(isStoreClang ? gccFolderFlags(toolchain) : [])]),
    query: isStoreClang ? mayGoUnused(ours("ldflags").filter((flag) => !flag.startsWith("-Wl,"))) : [],
    compileFirst: mayGoUnused([
      ...ours("cflags"),
      ...preprocessorFlags(build),
      ...prefixes.flatMap((prefix) => ["-isystem", `${prefix}/include`]),
    ]),
    compileLast: mayGoUnused([
      ...(build.headerFolder ? ["-idirafter", build.headerFolder] : []),
      ...(build.addsNdebug ? sparedByNdebug(toolchain) : []),
      ...(toolchain.libcWarnings ?? []).map((name) => `-Wno-error=${name}`),
      ...(standard ? [standardFlag(standard)] : []),
      // GCC would blame the project for a prefix that has no headers.
      ...(toolchain.compiler === "gcc" && prefixes.length > 0 ? ["-Wno-error=missing-include-dirs"] : []),
      ...rooted([...settings.cflags, ...(isCxx ? settings.cxxflags : [])]),
    ]),
    // Under LTO the linker generates the code, and only the project's build knows whether it uses that.
    linkFirst: mayGoUnused([
      ...ours("ldflags"),
      ...(isStoreClang && hasSymbolVersions ? [`-Wl,${gcc.AS_GNU_LD.join()}`] : []),
      ...(traitsOf(toolchain).llvmOptions ?? []).map((option) => `-Wl,-mllvm,${option}`),
    ]),
    linkLast: [
      ...rooted(settings.ldflags),
      ...prefixes.flatMap((prefix) => [
        `-L${prefix}/lib`,
        ...(hasRunpath ? toLinker(`-rpath-link=${prefix}/lib`) : []),
      ]),
      ...settings.libs.map((lib) => (isLibraryPath(lib) ? resolve(root, lib) : libraryWord(lib))),
    ],
    libs: gather(toolchain.target.platform.hasSplitLibc ? { ...toolchain, libs: [] } : toolchain, features, "libs"),
    static: toolchain.features.static?.ldflags ?? [],
  };
}

export function clCompileFlags(build: WrappedBuild, isCxx: boolean): string[] {
  const { toolchain, features, settings, prefixes } = build;
  const standard = isCxx ? settings.cxxStandard : settings.cStandard;
  return [
    "-Wno-unused-command-line-argument",
    ...gather(toolchain, features, "flags").filter((flag) => !flag.startsWith("-fdiagnostics-color")),
    ...preprocessorFlags(build),
    ...prefixes.map((prefix) => `-imsvc${prefix}/include`),
    ...gather(toolchain, features, "cflags").filter((flag) => !flag.startsWith("-ffile-compilation-dir")),
    ...(standard ? clFlags.standardFlags(toolchain.compiler, standard) : []),
    ...clFlags.compilerFlags(toolchain.compiler, [...settings.cflags, ...(isCxx ? settings.cxxflags : [])]),
  ];
}

export function clLinkFlags({ toolchain, features, settings, root, prefixes }: WrappedBuild): string[] {
  const translated = (flags: readonly string[]): string[] =>
    linkerWords(flags).flatMap((flag) => linkerFlag(toolchain.compiler, flag));
  const library = (lib: string): string[] => {
    if (isLibraryPath(lib)) return [resolve(root, lib)];
    if (/^-(?!l)/.test(lib)) return translated([lib]);
    const name = lib.replace(/^-l|\.lib$/gi, "");
    return clFlags.isInRuntime(name) ? [] : [`${name}.lib`];
  };
  const folders = [...prefixes.map((prefix) => `${prefix}/lib`), ...gather(toolchain, features, "libraryFolders")];
  return [
    ...gather(toolchain, features, "ldflags").filter((flag) => !flag.startsWith("-pdbsourcepath:")),
    ...translated(settings.ldflags),
    ...settings.libs.flatMap(library),
    ...folders.map((folder) => `-libpath:${folder}`),
    ...gather(toolchain, features, "libs"),
  ];
}

/** llvm-windres has no compiler of its own to preprocess with, so it is given `cc`. */
export function llvmWindresFlags({ target }: Toolchain, cc: string): string[] {
  const preprocessing = ["-E", "-xc", "-DRC_INVOKED"].map((flag) => `--preprocessor-arg=${flag}`);
  return [`--target=${target.triple}`, `--preprocessor=${cc}`, ...preprocessing];
}
