// How cl.exe and clang-cl spell settings, and the flags that a project wrote for gcc.
import { isCFamily, isCxx } from "../project/languages/sources.ts";
import { gnuFlags } from "./gnu-flags.ts";
import { linkerWords } from "./link-inputs.ts";
import type { Compiler, FlagSpelling, Switches } from "./model.ts";
import { LTO_FLAG, sanitizerFlags, warningFlags } from "./switches.ts";

/** Microsoft's tools run under Wine, where drive Z: is the root. Without it they would take the path for an option. */
export function pathFor(compiler: Compiler, path: string): string {
  return compiler === "msvc" && path.startsWith("/") ? `Z:${path}` : path;
}

/** They ask for what Windows always does, or has no notion of. */
const NEEDLESS = /^-(?:f(?:no-)?(?:PIC|pic|PIE|pie|plt|semantic-interposition)|fvisibility.*|pthread|pipe|mthreads)$/;
/** cl.exe's own options, where one is written with a dash and gcc has none of that spelling. */
const CL_OPTION =
  /^-(?:W[0-4X]-?$|w[deo1-4]\d|O[bdixty]|M[DT]d?$|EH|G[A-Za-z]|Z|F[A-Za-z]|RTC|T[CP]$|J$|[a-z]+:|utf-8|permissive|bigobj|sdl|openmp|analyze|imsvc)/;
const WITH_OPERAND = /^-(?:[DUI]|include|isystem|iquote|idirafter|imsvc|Xclang|mllvm)$/;

const FOR_BOTH: [RegExp, string[]][] = [
  [NEEDLESS, []],
  [/^-fno-exceptions$/, ["-EHs-c-"]],
  [/^-fexceptions$/, ["-EHsc"]],
  [/^-fno-rtti$/, ["-GR-"]],
  [/^-frtti$/, ["-GR"]],
  [/^-g(?:gdb)?[1-3]?$/, ["-Z7"]],
];

const FOR_MSVC: [RegExp, string[]][] = [
  [/^-w$/, ["-w"]],
  [/^-Wall$/, ["-W3"]],
  [/^-Wextra$/, ["-W4"]],
  [/^-Werror$/, ["-WX"]],
  [/^-O[0g]$/, ["-Od"]],
  [/^-O[1sz]?$/, ["-O1"]],
  [/^-O(?:[23]|fast)$/, ["-O2"]],
  [/^-ffast-math$/, ["-fp:fast"]],
  [/^-funsigned-char$/, ["-J"]],
  [/^-fno-inline$/, ["-Ob0"]],
  [/^-fno-builtin$/, ["-Oi-"]],
  [/^-fno-stack-protector$/, ["-GS-"]],
  [/^-ffunction-sections$/, ["-Gy"]],
  [/^-fdata-sections$/, ["-Gw"]],
  [/^-fopenmp$/, ["-openmp"]],
  [/^-mavx$/, ["-arch:AVX"]],
  [/^-mavx2$/, ["-arch:AVX2"]],
  // Warnings that it names otherwise, and what it does anyway.
  [/^-(?:W[a-z].*|pedantic.*|fno-(?:strict-aliasing|common|omit-frame-pointer)|fwrapv|fsigned-char|msse2?)$/, []],
];

/** cl.exe has no mode for the older standards, and takes their code in its oldest. */
export function standardFlags(compiler: Compiler, standard: string): string[] {
  if (compiler !== "msvc") return [`-clang:-std=${standard.replace("latest", "2c")}`];
  const version = standard.replace(/^(?:c|gnu|iso9899:(?:19|20)?)(?:\+\+)?/, "");
  if (standard.includes("++")) {
    const known = /^(?:98|0.|1[14y])$/.test(version) ? "14" : { 17: "17", "1z": "17", 20: "20", "2a": "20" }[version];
    return [`-std:c++${known ?? "latest"}`, "-Zc:__cplusplus"];
  }
  if (/^(?:89|9[04].*)$/.test(version)) return [];
  return [`-std:c${/^(?:9.|1[1x])$/.test(version) ? "11" : version.startsWith("1") ? "17" : "latest"}`];
}

function withOperand(compiler: Compiler, option: string, operand: string): string[] {
  if (option === "-D" || option === "-U") return [option + operand];
  if (option === "-Xclang" || option === "-mllvm") return [option, operand];
  const path = pathFor(compiler, operand);
  if (option === "-include") return [`-FI${path}`];
  return [compiler === "msvc" || option === "-I" || option === "-iquote" ? `-I${path}` : `-imsvc${path}`];
}

function compilerFlag(compiler: Compiler, flag: string): string[] {
  const [, option, operand] = /^(-[DUI]|-isystem|-iquote|-idirafter)(.+)/s.exec(flag) ?? [];
  if (option && operand) return withOperand(compiler, option, operand);
  if (flag.startsWith("-std=")) return standardFlags(compiler, flag.slice("-std=".length));
  const rules = compiler === "msvc" ? [...FOR_BOTH, ...FOR_MSVC] : FOR_BOTH;
  const known = rules.find(([pattern]) => pattern.test(flag));
  if (known) return known[1];
  // clang-cl would read -Wall as -Weverything, and ignore most of the others.
  return compiler === "msvc" || !flag.startsWith("-") || CL_OPTION.test(flag) ? [flag] : [`-clang:${flag}`];
}

/** A project's `cflags`, in gcc's spelling or in cl.exe's, as this compiler takes them. */
export function compilerFlags(compiler: Compiler, flags: readonly string[]): string[] {
  const words: string[] = [];
  for (let at = 0; at < flags.length; at++) {
    const flag = flags[at] as string;
    const operand = WITH_OPERAND.test(flag) ? flags[++at] : undefined;
    words.push(...(operand === undefined ? compilerFlag(compiler, flag) : withOperand(compiler, flag, operand)));
  }
  return words;
}

const FOR_LINKERS: [RegExp, string[]][] = [
  [NEEDLESS, []],
  [/^-(?:s|static(?:-lib.*)?|rdynamic|(?:no-)?pie|municode|O\w?|flto.*|fuse-ld=.*|Xlinker)$/, []],
  [/^--(?:(?:no-)?as-needed|no-undefined|(?:start|end)-group|strip-all|export-dynamic)$/, []],
  [/^--gc-sections$/, ["-opt:ref"]],
  [/^-g$/, ["-debug"]],
  [/^-mwindows$/, ["-subsystem:windows"]],
  [/^-mconsole$/, ["-subsystem:console"]],
];

/** One word of `ldflags`, with `-Wl,` taken off already, as link.exe and lld-link take it. */
export function linkerFlag(compiler: Compiler, flag: string): string[] {
  const known = FOR_LINKERS.find(([pattern]) => pattern.test(flag));
  if (known) return known[1];
  const folder = /^(?:[-/]libpath:)(.+)/i.exec(flag)?.[1] ?? /^-L(?!TCG|ARGEADDRESSAWARE)(.+)/.exec(flag)?.[1];
  if (folder) return [`-libpath:${pathFor(compiler, folder)}`];
  if (/^\/[^:]*\/[^:]*$/.test(flag)) return [pathFor(compiler, flag)];
  return [flag.replace(/^--(stack|heap|subsystem|entry)=/, "-$1:")];
}

/** Unix's names for parts of the C and C++ libraries. */
const IN_THE_RUNTIME = new Set(["m", "c", "dl", "rt", "pthread", "util", "atomic", "gcc", "stdc++", "c++", "stdc++fs"]);

const WARNING_LEVELS = { none: ["-W0"], default: [], all: ["-W3"], extra: ["-W4"], pedantic: ["-W4", "-permissive-"] };
const CLANG_WARNING_LEVELS = { ...WARNING_LEVELS, pedantic: ["-W4", "-Wpedantic"] };

function cxxSwitches({ exceptions, rtti }: Switches): string[] {
  // Microsoft's library goes on throwing unless the macro tells it not to.
  return [...(exceptions === false ? ["-EHs-c-", "-D_HAS_EXCEPTIONS=0"] : []), ...(rtti === false ? ["-GR-"] : [])];
}

export const clFlags: FlagSpelling = {
  compileSwitches(switches, language, traits) {
    if (!isCFamily(language)) return [];
    return [
      ...warningFlags(switches, traits.compiler === "clang" ? CLANG_WARNING_LEVELS : WARNING_LEVELS, "-WX"),
      ...(isCxx(language) ? cxxSwitches(switches) : []),
      ...(switches.lto ? [LTO_FLAG[traits.compiler]] : []),
      ...sanitizerFlags(switches, traits),
    ];
  },
  cxxSwitches,
  // `exportSymbols` takes no flag here, but a `.def` file, which `listExports` writes.
  linkSwitches: ({ lto }, { compiler }) => (lto && compiler === "msvc" ? ["-ltcg"] : []),
  standardFlags,
  compilerFlags,
  splitLinkerFlags: linkerWords,
  translateLinkOptions: (compiler, { ldflags, libs }) => ({
    ldflags: [...ldflags, ...libs.filter((lib) => lib.startsWith("-"))].flatMap((flag) => linkerFlag(compiler, flag)),
    libs: libs.filter((lib) => !lib.startsWith("-") && !IN_THE_RUNTIME.has(lib)),
  }),
  // `compilerFlags` translates gcc's spelling. These compilers do not look in the working folder by themselves.
  includeFlags: (files) => ["-I.", ...gnuFlags.includeFlags(files)],
  stdlibFlags: () => [],
  // For a gui program, the linker would look only for WinMain.
  entryFlags: ([entry, other], isGui) =>
    isGui && !other && entry?.endsWith("main") ? [`-entry:${entry}CRTStartup`] : [],
  isInRuntime: (library) => IN_THE_RUNTIME.has(library),
};
