// Where the store's clang and lld differ from GCC and GNU ld, for which most projects are written.
// The patterns here have one wildcard, `*`, so that they mean the same in the sh of a compiler wrapper.

import type { Toolchain } from "./model.ts";

const list = (text: string): string[] => text.trim().split(/\s+/);

/** GCC's warnings that clang does not know, each without its `-W`, `-Wno-` or `-Werror=`. */
export const GCC_WARNINGS: readonly string[] = list(`
  abi-tag abi=* aggressive-loop-optimizations aligned-new* alloc-size-larger-than* alloc-zero alloca-larger-than*
  analyzer-* arith-conversion array-bounds=* array-parameter=* attribute-alias* bidi-chars* bool-compare
  builtin-declaration-mismatch c11-c2*-compat c90-c99-compat c99-c11-compat calloc-transposed-args cast-align=*
  cast-user-defined catch-value* changes-meaning class-memaccess clobbered comma-subscript conditionally-supported
  coverage-mismatch dangling-pointer* dangling-reference declaration-missing-parameter-type designated-init
  discarded-array-qualifiers discarded-qualifiers duplicated-branches duplicated-cond enum-int-mismatch
  flex-array-member-not-at-end format-contains-nul format-diag format-overflow=* format-truncation=* format=1
  hardened if-not-aligned implicit-fallthrough=* inherited-variadic-ctor init-list-lifetime interference-size
  invalid-memory-model literal-suffix logical-op lto-type-mismatch maybe-uninitialized memset-elt-size
  mismatched-dealloc missing-attributes missing-parameter-type missing-profile missing-requires
  missing-template-keyword multiple-inheritance multistatement-macros noexcept non-template-friend nonnull-compare
  normalized* old-style-declaration openmp-simd overloaded-virtual=* override-init-side-effects
  packed-bitfield-compat packed-not-aligned pedantic-ms-format placement-new* pmf-conversions prio-ctor-dtor
  redundant-tags restrict scalar-storage-order shadow-compatible-local shadow-local shadow=* shift-overflow=*
  sized-deallocation stack-usage* strict-flex-arrays strict-null-sentinel stringop-* subobject-linkage
  suggest-attribute=* suggest-final-* switch-outside-range switch-unreachable sync-nand template-id-cdtor terminate
  traditional* trampolines tsan unsafe-loop-optimizations unsuffixed-float-constants unused-const-variable=*
  use-after-free* useless-cast vector-operation-performance virtual-inheritance virtual-move-assign
  vla-larger-than* vla-parameter volatile zero-length-bounds`);

/** GCC's options that clang refuses and that only tune the code or the messages, each without its `-f` or `-fno-`. */
export const GCC_TUNING: readonly string[] = list(`
  aggressive-loop-optimizations allocation-dce analyzer* branch-probabilities code-hoisting concepts
  concepts-diagnostics-depth=* conserve-stack cprop-registers crossjumping cse-* dce devirtualize-at-ltrans dse
  early-inlining forward-propagate function-cse gcse-lm gnu-unique graphite* guess-branch-probability
  if-conversion* indirect-inlining ipa-* ira-* isolate-erroneous-paths-* lifetime-dse* loop-block
  loop-nest-optimize loop-optimize loop-strip-mine loop-unroll-and-jam lto-compression-level=* lto-odr-type-merging
  lto-partition=* merge-debug-strings move-loop-* optimize-strlen partial-inlining peephole* predictive-commoning
  pretty-templates printf-return-value ree reorder-blocks-and-partition reorder-functions rerun-* sched-*
  section-anchors selective-scheduling* shrink-wrap* split-ivs-in-unroller split-loops split-paths split-wide-types
  ssa-* store-merging strict-volatile-bitfields thread-jumps track-macro-expansion* tree-bit-ccp tree-builtin-*
  tree-c* tree-d* tree-f* tree-l* tree-p* tree-r* tree-sink tree-slsr tree-sra tree-switch-conversion tree-t*
  var-tracking* vect-cost-model=* version-loops-for-strides`);

/** GCC's `-flto=N` says how many jobs to run, and clang's which kind to do. */
export const LTO_JOBS: readonly string[] = [..."123456789"].map((digit) => `-flto=${digit}*`);

/** GCC takes these in silence where they have no effect. Under -Werror, clang's remark would stop the build. */
export const LINK_ONLY: readonly string[] = list(`
  -l* -L* -Wl,* -Xlinker -shared* -static* -rdynamic -pie -no-pie -s -fuse-ld=* -nostartfiles -nodefaultlibs
  -mwindows -mconsole -mthreads *.s`);
export const QUIET_UNUSED = "-Qunused-arguments";

/** Under -Werror: clang's warnings, on by default, of what GCC takes in silence. */
export const ONLY_CLANG_WARNS: readonly string[] = list(`
  -Wno-error=deprecated-non-prototype -Wno-error=atomic-alignment -Wno-ignored-optimization-argument`);

/** The headers in GCC's own folder that belong to a library, and not to the compiler. */
export const GCC_LIBRARY_HEADERS: readonly string[] = ["quadmath.h", "backtrace.h", "backtrace-supported.h"];

export function matchesAny(patterns: readonly string[], word: string): boolean {
  const source = patterns.map((one) => one.replace(/[^\w*]/g, "\\$&").replaceAll("*", ".*")).join("|");
  return patterns.length > 0 && new RegExp(`^(?:${source})$`).test(word);
}

/** Only the store's clang is of a known version, and comes with its own lld. */
export function isStoreClang({ variables, tools }: Pick<Toolchain, "variables" | "tools">): boolean {
  return variables.llvm !== undefined && /clang$/.test(tools.cc?.[0] ?? "");
}

/** `-Wl,` lists without the options that lld lacks. An entry of `ignored` that ends in `=` takes a value. */
function withoutLinkerOptions(flags: readonly string[], ignored: readonly string[]): string[] {
  let isValue = false;
  const isKept = (word: string): boolean => {
    if (isValue) {
      isValue = false;
      return false;
    }
    const option = word.replace(/^--/, "-");
    isValue = ignored.includes(`${option}=`);
    return !isValue && !ignored.includes(option.replace(/=.*/, "="));
  };
  return flags.flatMap((flag, at) => {
    if (flag === "-Xlinker") return [];
    if (flags[at - 1] === "-Xlinker") return isKept(flag) ? ["-Xlinker", flag] : [];
    if (!flag.startsWith("-Wl,")) return isValue && !isKept(flag) ? [] : [flag];
    const kept = flag.split(",").slice(1).filter(isKept);
    return kept.length > 0 ? [`-Wl,${kept.join()}`] : [];
  });
}

/** A project's flags as the store's clang takes them. Other compilers get them unchanged. */
export function withoutGccOptions(toolchain: Toolchain, flags: readonly string[]): string[] {
  if (flags.length === 0 || !isStoreClang(toolchain)) return [...flags];
  const isGccs = (flag: string): boolean =>
    (flag.startsWith("-W") && matchesAny(GCC_WARNINGS, flag.replace(/^-W(?:no-)?(?:error=)?/, ""))) ||
    (flag.startsWith("-f") && matchesAny(GCC_TUNING, flag.replace(/^-f(?:no-)?/, "")));
  const kept = flags.filter((flag) => !isGccs(flag)).map((flag) => (matchesAny(LTO_JOBS, flag) ? "-flto" : flag));
  return withoutLinkerOptions(kept, toolchain.ignoredLinkerOptions ?? []);
}

/**
 * What makes lld link as GNU ld does: a version script may name a symbol that is not there, and a section that only
 * its `__start_` symbol refers to survives --gc-sections.
 */
export const AS_GNU_LD: readonly string[] = ["--undefined-version", "-z", "nostart-stop-gc"];

/** clang leaves a sanitizer's runtime to the program, where GCC links it into a shared library too. */
export const ALLOW_UNDEFINED = "-Wl,-z,undefs";

export const ALLOW_REDEFINITION = "-Wno-error=macro-redefined";
