// The part of a compiler wrapper that lets the store's clang take a command line that was written for GCC.

import { join } from "node:path";
import { namesIn } from "../../../system/files.ts";
import { type Lines, quote, words } from "../../../system/shell.ts";
import * as gcc from "../../../toolchain/gcc-options.ts";
import { differsOnlyInLibc, isLikeHost } from "../../../toolchain/host-folders.ts";
import type { Toolchain } from "../../../toolchain/model.ts";
import { sh } from "./library-script.ts";
import type { CompilerSpec } from "./model.ts";

/** The patterns of a `case` branch. */
export function anyOf(patterns: readonly string[]): string {
  return patterns.map((one) => one.replace(/[^\w*=,.+-]/g, "\\$&")).join(" | ");
}

/** `is_ignored WORD`, for each word that reaches the linker in turn. It lists what it leaves out in `ignored`. */
export function ignoredByLinker({ ignoredLinkerOptions: options = [] }: Toolchain): string {
  const withValue = options.filter((one) => one.endsWith("="));
  const alone = options.map((one) => (one.endsWith("=") ? `${one}*` : one));
  return sh`is_value= ignored=
is_ignored() {
  [ -n "$is_value" ] && { is_value=; return 0; }
  case $1 in --*) option=@{1#-} ;; *) option=$1 ;; esac
  case $option= in ${anyOf(withValue) || '""'}) is_value=1 ;;
  *) case $option in ${anyOf(alone) || '""'}) ;; *) return 1 ;; esac ;;
  esac
  ignored="$ignored @{1%%=*}"
}`;
}

/** `translate WORD` sets `new` to what clang gets in its place, which is nothing for a word that is left out. */
function translate({ target }: Toolchain): string {
  const hostsOwn = isLikeHost(target) || differsOnlyInLibc(target) ? ' || command -v "ld.$one"' : "";
  return sh`translate() {
  new=$1
  case $1 in
  -Wl,*) rest=@{1#-Wl,}, new=
    while [ -n "$rest" ]; do
      one=@{rest%%,*} rest=@{rest#*,}
      is_ignored "$one" || new=@{new:--Wl},$one
    done ;;
  -W*) one=@{1#-W}; one=@{one#no-}; case @{one#error=} in ${anyOf(gcc.GCC_WARNINGS)}) new= ;; esac ;;
  ${anyOf(gcc.LTO_JOBS)}) new=-flto ;;
  -fuse-ld=bfd | -fuse-ld=gold) one=@{1#*=}
    { command -v ${quote(target.triple)}"-ld.$one"${hostsOwn}; } >/dev/null || new=-fuse-ld=lld ;;
  -f*) one=@{1#-f}; case @{one#no-} in ${anyOf(gcc.GCC_TUNING)}) new= ;; esac ;;
  *) [ -n "$is_value" ] && is_value= new= ;;
  esac
}`;
}

/** The arguments are replaced only if one has changed. As in library-script.ts, the text for `eval` holds only references. */
const TRANSLATE_ALL = sh`list= at=0 before= changed= quiet= strict= library=
for word do
  at=$((at + 1)) new=$word
  case $before in
  -Xlinker) is_ignored "$word" && new= list=@{list% *} ;;
  -o | -X*) ;;
  *) case $word in -Xlinker) ;; -[Wf]*) translate "$word" ;; *) [ -n "$is_value" ] && translate "$word" ;; esac ;;
  esac
  case $word in ${anyOf(gcc.LINK_ONLY)}) quiet=1 ;; -Werror | -pedantic-errors) strict=1 ;; -Wno-error) strict= ;; esac
  [ "$word" = -shared ] && library=1
  if [ "$new" = "$word" ]; then list="$list \"\@{$at}\""
  else changed=1; [ -n "$new" ] && eval "new$at=\$new" && list="$list \"\$new$at\""; fi
  before=$word
done
[ -n "$changed" ] && eval "set -- $list"
case $PWD/$out:$name in *conftest* | */cmTC_* | */CMakeTmp* | */CMakeScratch* | */meson-private* | *:- | */dev/null*) probe=1 ;; *) probe= ;; esac`;

/**
 * GCC only warns of some old C and C++ that clang refuses. A probe keeps clang's answer, since it asks whether the
 * code is right, but it may itself be written in old C. Where it links, the linker tells whether a function exists.
 */
function leniency({ lenientFlags = [] }: Toolchain): Lines {
  const only = (name: string): string => words(lenientFlags.filter((flag) => flag.endsWith(name)));
  return [
    `if [ -n "$strict" ]; then :`,
    `elif [ -z "$probe" ]; then set -- ${words(lenientFlags)} "$@"`,
    `elif [ -z "$stops" ]; then set -- ${only("implicit-int")} ${only("implicit-function-declaration")} "$@"`,
    `else set -- ${only("implicit-int")} "$@"; fi`,
  ];
}

/** Follows the sorting of the arguments. */
export function asGcc({ toolchain }: CompilerSpec): Lines {
  if (!gcc.isStoreClang(toolchain)) return [];
  // The project may define one of the toolchain's macros in its own way.
  const hasMacros = toolchain.cflags.some((flag) => flag.startsWith("-D"));
  const underWerror = [...gcc.ONLY_CLANG_WARNS, ...(hasMacros ? [gcc.ALLOW_REDEFINITION] : [])];
  const note = `crossway: note: \${out##*/} is linked without$ignored, which lld does not have for ${toolchain.target.name}`;
  return [
    ignoredByLinker(toolchain),
    translate(toolchain),
    TRANSLATE_ALL,
    `[ -n "$ignored" ] && [ "$library:$probe$stops" = 1: ] && echo "${note}" >&2`,
    `[ -n "$quiet" ] || [ -z "$source" ] && set -- ${gcc.QUIET_UNUSED} "$@"`,
    `[ -n "$strict" ] && set -- ${words(underWerror)} "$@"`,
    'if [ -n "$source" ]; then',
    ...leniency(toolchain),
    "fi",
  ];
}

/** By their paths in `folder`, headers that lead to those of GCC's libraries in the sysroot. */
export function gccHeaders(toolchain: Toolchain, folder: string): [path: string, text: string][] {
  const { sysroot } = toolchain;
  if (!sysroot || !gcc.isStoreClang(toolchain)) return [];
  const below = (parent: string): string[] => namesIn(parent).map((name) => join(parent, name));
  const [own, ...others] = ["gcc", "gcc-cross"].flatMap((top) => below(join(sysroot, "usr/lib", top))).flatMap(below);
  if (!own || others.length > 0) return [];
  return namesIn(join(own, "include"))
    .filter((name) => gcc.GCC_LIBRARY_HEADERS.includes(name))
    .map((name) => [join(folder, name), `#include "${join(own, "include", name)}"\n`]);
}
