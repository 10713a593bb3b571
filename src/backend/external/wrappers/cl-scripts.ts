import { type Lines, quote, script, words } from "../../../system/shell.ts";
import { toolOf } from "../../../toolchain/words.ts";
import { clCompileFlags, clLinkFlags } from "../../../toolchain/wrapper-flags.ts";
import { besideArchiver } from "./binutils.ts";
import { compilePrefix, findWarmClient } from "./gnu-scripts.ts";
import { hostGuard } from "./host-guard.ts";
import { alias } from "./host-path.ts";
import type { CompilerSpec, WrapperDialect } from "./model.ts";
import { execOnDemand } from "./on-demand.ts";

/** clang-cl. Our flags come first, since `--` or `-link` may end the caller's. */
function invocation(spec: CompilerSpec, isCxx: boolean): Lines {
  const argv = [...toolOf(spec.toolchain, "cc"), ...clCompileFlags(spec, isCxx)];
  return [
    findWarmClient(spec),
    "link=-link",
    "for word do case $word in",
    `  [-/][cEP] | [-/]EP | [-/]Zs | [-/]\\? | -- | --version) exec ${compilePrefix(spec)} ${words(argv)} "$@" ;;`,
    "  [-/]link) link= ;;",
    "esac; done",
    `exec ${words(argv)} -fuse-ld=lld "$@" $link ${words(clLinkFlags(spec))}`,
  ];
}

function clCxx(spec: CompilerSpec): string {
  return script([
    ...hostGuard(spec),
    'case "$*" in *CMakeCXXCompiler*.cpp* | *testCXXCompiler.cxx* | *feature_tests.cxx* | *sanitycheckcpp.cc* | *"/showIncludes /c main.c" | --version | [-/]\\?) ;;',
    `*) ${execOnDemand(spec.wrapperFolder, "c++")} ;; esac`,
    ...invocation(spec, true),
  ]);
}

/** Meson names a probe by its absolute path with no `--` before it, and clang-cl takes /work/a.c for the option /wo. */
function clForMeson(wrapper: string): string {
  return script([
    "for word do",
    "  shift",
    '  case $word in /*/meson-private/*) [ -f "$word" ] && word=/.$word ;; esac',
    '  set -- "$@" "$word"',
    "done",
    `exec ${quote(wrapper)} "$@"`,
  ]);
}

export const clWrappers: WrapperDialect = {
  needsClangCl: true,
  scripts: (spec) => ({
    cc: script([...hostGuard(spec), ...invocation(spec, false)]),
    "c++": clCxx(spec),
    ld: script([`exec ${words(toolOf(spec.toolchain, "ld"))} "$@" ${words(clLinkFlags(spec))}`]),
  }),
  cxxLibraryScript: (spec) => script(invocation(spec, true)),
  extraBinutils: (toolchain, _cc, context) => ({ rc: besideArchiver(toolchain, "rc", context) }),
  toolNames: { cc: "clang-cl", "c++": "cxx-clang-cl", ld: "lld-link", ar: "llvm-lib", rc: "llvm-rc" },
  cmakeVariables: { CMAKE_POLICY_DEFAULT_CMP0091: "NEW" },
  // The debug runtime may not be redistributed, so no config asks for it. Manifests would need Microsoft's mt.exe.
  cmakeLines: ({ linkage }) => [
    "set(CMAKE_POLICY_DEFAULT_CMP0091 NEW)",
    `set(CMAKE_MSVC_RUNTIME_LIBRARY MultiThreaded${linkage === "dynamic" ? "DLL" : ""} CACHE STRING "")`,
    ...["EXE", "SHARED", "MODULE"].map((kind) => `set(CMAKE_${kind}_LINKER_FLAGS_INIT /MANIFEST:NO)`),
  ],
  mesonOptions: ({ linkage }) => [`b_vscrt = '${linkage === "dynamic" ? "md" : "mt"}'`],
  // Meson knows these tools only by their exact names, and looks for the linker on the PATH.
  mesonWrappers: ({ cc = "", "c++": cxx = "", ar = "", ld = "" }) => ({
    cc: { path: "meson/c/clang-cl", text: clForMeson(cc) },
    "c++": { path: "meson/c++/clang-cl", text: clForMeson(cxx) },
    ar: { path: "meson/llvm-lib", text: alias([ar]) },
    ld: { path: "bin/lld-link", text: alias([ld]) },
  }),
};
