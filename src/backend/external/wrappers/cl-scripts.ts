import { resolve } from "node:path";
import { type Lines, quote, script, words } from "../../../system/shell.ts";
import { IN_THE_RUNTIME } from "../../../toolchain/cl.ts";
import { compilerFlags, linkerFlag, standardFlags } from "../../../toolchain/cl-flags.ts";
import { isLibraryPath, linkerWords } from "../../../toolchain/link-inputs.ts";
import { gather, type Toolchain } from "../../../toolchain/model.ts";
import { toolOf } from "../../../toolchain/words.ts";
import { type CompilerSpec, compilePrefix, findWarmClient } from "./gnu-scripts.ts";
import { hostGuard } from "./host-guard.ts";
import { handOver } from "./needs.ts";

function libraryWords({ compiler }: Toolchain, lib: string): string[] {
  if (/^-(?!l)/.test(lib)) return linkerWords([lib]).flatMap((flag) => linkerFlag(compiler, flag));
  const name = lib.replace(/^-l|\.lib$/gi, "");
  return IN_THE_RUNTIME.has(name) ? [] : [`${name}.lib`];
}

function linkWords({ toolchain, features, settings, root, prefixes }: CompilerSpec): string[] {
  const folders = [...prefixes.map((prefix) => `${prefix}/lib`), ...gather(toolchain, features, "libraryFolders")];
  return [
    ...gather(toolchain, features, "ldflags").filter((flag) => !flag.startsWith("-pdbsourcepath:")),
    ...linkerWords(settings.ldflags).flatMap((flag) => linkerFlag(toolchain.compiler, flag)),
    ...settings.libs.flatMap((lib) => (isLibraryPath(lib) ? resolve(root, lib) : libraryWords(toolchain, lib))),
    ...folders.map((folder) => `-libpath:${folder}`),
    ...gather(toolchain, features, "libs"),
  ];
}

export function clLinker(spec: CompilerSpec): string {
  return script([`exec ${words(toolOf(spec.toolchain, "ld"))} "$@" ${words(linkWords(spec))}`]);
}

/** clang-cl. Our flags come first, since `--` or `-link` may end the caller's. */
function invocation(spec: CompilerSpec, isCxx: boolean): Lines {
  const { toolchain, features, settings, root, prefixes } = spec;
  const standard = isCxx ? settings.cxxStandard : settings.cStandard;
  const argv = [
    ...toolOf(toolchain, "cc"),
    "-Wno-unused-command-line-argument",
    ...gather(toolchain, features, "flags").filter((flag) => !flag.startsWith("-fdiagnostics-color")),
    ...settings.defines.map((define) => `-D${define}`),
    ...settings.include.map((folder) => `-I${resolve(root, folder)}`),
    ...prefixes.map((prefix) => `-imsvc${prefix}/include`),
    ...gather(toolchain, features, "cflags").filter((flag) => !flag.startsWith("-ffile-compilation-dir")),
    ...(standard ? standardFlags(toolchain.compiler, standard) : []),
    ...compilerFlags(toolchain.compiler, [...settings.cflags, ...(isCxx ? settings.cxxflags : [])]),
  ];
  return [
    findWarmClient(spec),
    "link=-link",
    "for word do case $word in",
    `  [-/][cEP] | [-/]EP | [-/]Zs | [-/]\\? | -- | --version) exec ${compilePrefix(spec)} ${words(argv)} "$@" ;;`,
    "  [-/]link) link= ;;",
    "esac; done",
    `exec ${words(argv)} -fuse-ld=lld "$@" $link ${words(linkWords(spec))}`,
  ];
}

export function clCc(spec: CompilerSpec): string {
  return script([...hostGuard(spec), ...invocation(spec, false)]);
}

export function clCxx(spec: CompilerSpec): string {
  return script([
    ...hostGuard(spec),
    'case "$*" in *CMakeCXXCompiler*.cpp* | *testCXXCompiler.cxx* | *feature_tests.cxx* | *sanitycheckcpp.cc* | *"/showIncludes /c main.c" | --version | [-/]\\?) ;;',
    `*) ${handOver(spec.kit, "c++")} ;; esac`,
    ...invocation(spec, true),
  ]);
}

export function clWithLibrary(spec: CompilerSpec): string {
  return script(invocation(spec, true));
}

/** Meson names a probe by its absolute path with no `--` before it, and clang-cl takes /work/a.c for the option /wo. */
export function clForMeson(wrapper: string): string {
  return script([
    "for word do",
    "  shift",
    '  case $word in /*/meson-private/*) [ -f "$word" ] && word=/.$word ;; esac',
    '  set -- "$@" "$word"',
    "done",
    `exec ${quote(wrapper)} "$@"`,
  ]);
}
