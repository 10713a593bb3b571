import { resolve } from "node:path";
import { objectFormatOf } from "../../../binary/formats.ts";
import { namesIn } from "../../../system/files.ts";
import { exported, type Lines, quote, script, words } from "../../../system/shell.ts";
import type { Toolchain } from "../../../toolchain/model.ts";
import { WARM_CLIENT } from "../../../toolchain/warm/shared.ts";
import { toolOf } from "../../../toolchain/words.ts";
import { gnuWrapperFlags } from "../../../toolchain/wrapper-flags.ts";
import { gnuBinutils } from "./binutils.ts";
import { asGcc } from "./gcc-script.ts";
import { gnuTools } from "./gnu-tools.ts";
import { hostGuard } from "./host-guard.ts";
import { RESTORE_PATH } from "./host-path.ts";
import { libraryFunctions, linkInBestForm, sh } from "./library-script.ts";
import type { CompilerSpec, WrapperDialect } from "./model.ts";
import { execOnDemand } from "./on-demand.ts";
import { loadRuntimes, sharedOpenmp } from "./runtime-script.ts";
import { listRuntime, sharedCxx } from "./shared-cxx-script.ts";

/** Names a file that gets a line for each compile and link. */
export const JOURNAL = "CROSSWAY_JOURNAL";

/** Set by the scanner's wrapper, so that the compiler's gives its command line to the scanner and does not run it. */
const SCANS = "CROSSWAY_SCANS";

/** In the script that starts a Windows program, it comes before the path that the program was linked to. */
export const STARTER_MARK = "# Crossway linked ";

/** The variable is set only while a build shares its warm compiler, so the switch changes no script. */
export function findWarmClient({ warmFolder }: CompilerSpec): string | undefined {
  return warmFolder && `warm=; case $${WARM_CLIENT} in ${quote(warmFolder)}/*) warm=$${WARM_CLIENT} ;; esac`;
}

/** The sh words that go before the compiler in a compile. */
export function compilePrefix({ launcher, warmFolder }: CompilerSpec): string {
  return warmFolder ? `\${warm:+"$warm"}` : words(launcher);
}

/** Sorts the arguments: is there anything to compile, anything to link, and is any of it C++? */
const CLASSIFY = sh`before= stops= source= input= partial= cxx= own= out= name=
for word do
  case $before in
  -o) out=$word ;;
  -L) ;;
  -x) source=1; case $word in *-header) stops=1 ;; esac; case $word in c++*) cxx=1 ;; esac ;;
  -Xlinker | -l) input=1; word= ;;
  -M[FTQJ] | -[IDUBTuze] | -include | -imacros | -isystem | -iquote | -idirafter | -isysroot | -Xclang | -Xassembler | -Xpreprocessor | -mllvm | -target | --param | --sysroot) word= ;;
  *) case $word in
    -[cSEM] | -MM | -fsyntax-only | --precompile) stops=1 ;;
    -r) partial=1 ;;
    -lstdc++ | -lc++ | -lsupc++) input=1 cxx=1 ;;
    -l?* | -Wl,*) input=1 ;;
    -march=native | -mcpu=native) native=$word ;;
    -?*) ;;
    @*) input=1 source=1
      grep -Eqs -e '(^|[ "])-[cSE]([ "]|$)' -- "@{word#@}" </dev/null && stops=1 ;;
    *CMakeCXXCompiler*.cpp* | *testCXXCompiler.cxx* | *feature_tests.cxx* | *OpenMPTryFlag.cpp* | *sanitycheckcpp.cc) input=1 source=1 own=1 ;;
    *.so | *.so.[0-9]* | *.o | *.obj | *.a | *.lib | *.dll | *.res | *.def) input=1 ;;
    *.h | *.hh | *.hpp | *.hxx) input=1 source=1 stops=1 ;;
    *.cc | *.cpp | *.cxx | *.c++ | *.C) input=1 source=1 cxx=1 name=$word ;;
    *) input=1 source=1 name=$word ;;
    esac ;;
  esac
  before=$word
done`;

/** A link takes its runtimes from another -resource-dir, which would hide clang's own headers from a source beside it. */
function ownHeaders({ variables }: Toolchain, driver: string): string {
  const bin = variables["llvm.bin"];
  const [version] = bin && driver.includes(bin) ? namesIn(resolve(bin, "../lib/clang")) : [];
  const folder = bin && version && quote(resolve(bin, "../lib/clang", version));
  return `-isystem ${folder ?? `"$(${driver} -print-resource-dir)"`}/include`;
}

/** A Windows program can be started without its suffix, as under MSYS: a script of that name stands beside it. */
function addStarter({ toolchain, runScript }: CompilerSpec): Lines {
  if (!runScript || toolchain.target.programSuffix !== ".exe") return [];
  const starter = script([`exec ${quote(runScript)} "$0.exe" "$@"`]);
  return [
    `case \${out##*/} in conftest* | "") exit 0 ;; *.exe) ;; *.*) exit 0 ;; esac`,
    `stem=\${out%.exe}`,
    // Such a script would pass for the make target of that name. Automake's Makefile is whole, so there one can look.
    `case \${out##*/} in test.exe | tests.exe | check.exe) [ -f Makefile.am ] && ! grep -qs "^\${stem##*/} *:" Makefile || exit 0 ;; esac`,
    `[ -e "$stem" ] && ! grep -qs "Written by Crossway" "$stem" && exit 0`,
    "case $stem in /*) whole=$stem ;; *) whole=$PWD/$stem ;; esac",
    `[ -f "$stem.exe" ] && printf '%s%s\\n' ${quote(starter + STARTER_MARK)} "$whole.exe" >"$stem" && chmod +x "$stem"`,
  ];
}

/** The sh words around the caller's arguments. */
interface LinkWords {
  start: string;
  first: string;
  last: string;
  /** What makes a program static. */
  allStatic: string;
}

/** Links, with the form of each library and of the C++ runtime that suits the target. */
function link(spec: CompilerSpec, cxxFeature: string | undefined, { start, first, last, allStatic }: LinkWords): Lines {
  const { target } = spec.toolchain;
  const isStatic = target.linkage === "static" && allStatic !== "";
  const { hasImportLibraries, staticExcludesShared } = objectFormatOf(target);
  if (!isStatic && !spec.sharedCxx && !hasImportLibraries) return [`exec ${start} ${first} "$@" ${last}`];
  const cxx = sharedCxx(spec, cxxFeature);
  const openmp = sharedOpenmp(spec);
  return [
    ...libraryFunctions(spec),
    ...cxx.functions,
    "run_linker() {",
    // Under -static a Windows program can still load DLLs, and an ELF program cannot.
    // A -Bdynamic among the arguments must not reach the C library.
    isStatic && `${staticExcludesShared ? '[ -z "$dynamic" ] && ' : ""}set -- ${allStatic} "$@" -Wl,-Bstatic`,
    `set -- ${first} "$@" ${last}`,
    // libtool links C++ with -nostdlib and what it saw the driver add, where it takes notice only of -l.
    start.includes("-rtlib=compiler-rt") &&
      `case $makes_library:" $* " in 1:*" -nostdlib "*) set -- "$@" -Xlinker "$(${start} ${first} -print-libgcc-file-name)" ;; esac`,
    ...cxx.beforeLink,
    ...openmp.beforeLink,
    `  ${start} "$@"`,
    "}",
    ...linkInBestForm(spec, isStatic, cxx.decide),
    ...cxx.afterLink,
    ...openmp.afterLink,
    ...addStarter(spec),
    "exit 0",
  ];
}

/** All that follows the sorting of the arguments. `tool` names the compiler; `cxxFeature` adds the C++ library. */
function invocation(spec: CompilerSpec, tool: string, isCxx: boolean, cxxFeature?: string, bare = ""): Lines {
  const { toolchain } = spec;
  const { target } = toolchain;
  const driver = words(toolOf(toolchain, tool));
  const flags = gnuWrapperFlags({ ...spec, features: [...spec.features, ...(cxxFeature ? [cxxFeature] : [])] }, isCxx);
  const linkFirst = words(flags.linkFirst);
  const start = `${driver} ${words(flags.common)}`;
  const warning = `crossway: warning: $native means this machine's processor, but ${target.name} programs must run on others`;
  return [
    RESTORE_PATH,
    ...exported(toolchain.env),
    !target.isHost && `[ -n "$native" ] && echo "${warning}" >&2`,
    `[ -z "$input" ] && exec ${start} ${words(flags.query)} "$@"`,
    `if [ -n "$${JOURNAL}" ] && [ -n "$out$name" ]; then`,
    `  if [ -n "$stops" ]; then printf 'compile %s\\n' "$name"; else printf 'link %s\\n' "\${out:-$name}"; fi >>"$${JOURNAL}"`,
    "fi",
    ...asGcc(spec),
    `[ -n "$source" ] && set -- ${words(flags.compileFirst)} "$@" ${words(flags.compileLast)}`,
    `[ -z "$stops$partial" ] && set -- "$@" ${words(flags.linkLast)}`,
    ...loadRuntimes(spec),
    toolchain.tools.scan && `[ -n "$${SCANS}" ] && exec ${words(toolchain.tools.scan)} "$${SCANS}" -- ${start} "$@"`,
    findWarmClient(spec),
    `[ -n "$stops" ] && exec ${compilePrefix(spec)} ${start} "$@"`,
    `[ -n "$partial" ] && exec ${start} ${linkFirst} "$@"`,
    linkFirst.includes("-resource-dir") && "resources=1",
    `[ -n "$resources" ] && [ -n "$source" ] && set -- "$@" ${ownHeaders(toolchain, driver)}`,
    ...link(spec, cxxFeature, {
      start,
      first: linkFirst,
      last: `${words(flags.libs)} ${bare}`,
      allStatic: words(flags.static),
    }),
  ];
}

function gnuCc(spec: CompilerSpec): string {
  return script([
    ...hostGuard(spec),
    "native=",
    CLASSIFY,
    `[ -n "$cxx" ] && { ${execOnDemand(spec.wrapperFolder, "c++", "cc")}; }`,
    ...invocation(spec, "cc", false),
  ]);
}

/** Questions about the compiler, and the tools' own checks of it, need no C++ library. Anything else gets it first. */
function gnuCxx(spec: CompilerSpec, isLibraryApart: boolean): string {
  const { wrapperFolder } = spec;
  // A header that is forced on every source may be one of the C++ library's.
  const forcesHeader = spec.settings.cxxflags.some((flag) => /^--?include/.test(flag));
  if (!isLibraryApart || forcesHeader) return script([...hostGuard(spec), execOnDemand(wrapperFolder, "c++", "c++")]);
  return script([
    ...hostGuard(spec),
    "native=",
    CLASSIFY,
    // A bare -E is asked for the predefined macros.
    `case " $* " in *" -E -dM - "* | *" -E -v - "* | *" -Wl,--version "* | *" -Wl,-v "*) own=1 ;; *" -include"*) own= ;; esac`,
    `[ -n "$input" ] && [ -z "$own" ] && { ${execOnDemand(wrapperFolder, "c++", "c++")}; }`,
    ...invocation(spec, "cxx", true, undefined, "-nostdlib++"),
  ]);
}

/** The compiler with its C++ library. The first argument names the driver. */
function gnuWithLibrary(spec: CompilerSpec, cxxFeature: string): string {
  return script([
    "driver=$1 native=",
    "shift",
    listRuntime(spec, cxxFeature),
    CLASSIFY,
    'if [ "$driver" = cc ]; then',
    ...invocation(spec, "cc", true, cxxFeature),
    "fi",
    ...invocation(spec, "cxx", true, cxxFeature),
  ]);
}

/**
 * CMake starts it as `-format=p1689 -- COMPILER ARGUMENTS`. The real scanner only reads such a line, so it would miss
 * the flags that the compiler's wrapper adds.
 */
function gnuScanner({ toolchain }: CompilerSpec): Record<string, string> {
  if (!toolchain.tools.scan) return {};
  const text = script([
    `[ "$2" = -- ] || exec ${words(toolchain.tools.scan)} "$@"`,
    `export ${SCANS}="$1" ${JOURNAL}=`,
    "shift 2",
    // CMake passes on the -resource-dir that the wrapper told it, which is the link's and lacks clang's own headers.
    `before=
for word do
  shift
  [ "$word" = -resource-dir ] || [ "$before" = -resource-dir ] || set -- "$@" "$word"
  before=$word
done`,
    'exec "$@"',
  ]);
  return { "clang-scan-deps": text };
}

export const gnuWrappers: WrapperDialect = {
  scripts: (spec, isCxxApart) => ({ cc: gnuCc(spec), "c++": gnuCxx(spec, isCxxApart), ...gnuScanner(spec) }),
  cxxLibraryScript: gnuWithLibrary,
  extraBinutils: gnuBinutils,
  toolScripts: gnuTools,
};
