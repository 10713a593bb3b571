// The start of each compiler wrapper of a cross build. It keeps this machine's files from getting in unnoticed.

import { dirname } from "node:path";
import { type Lines, quote } from "../../../system/shell.ts";
import { differsOnlyInLibc, isLikeHost, multiarchName, SYSTEM_FOLDERS } from "../../../toolchain/host-folders.ts";
import { sh } from "./library-script.ts";
import type { CompilerSpec } from "./model.ts";

/** Names a file that gets a line `WHAT PATH` for each path outside the build. Without it, the wrapper warns by itself. */
export const HOST_PATH_LOG = "CROSSWAY_HOST_PATH_LOG";

/** sh patterns for the folders and all below them. */
function below(folders: readonly (string | undefined)[]): string {
  return folders
    .flatMap((folder) => (folder && folder !== "/" ? [quote(folder), `${quote(folder)}/*`] : []))
    .join(" | ");
}

/** `judge OPTION PATH` leaves in `path` what the compiler gets in its place, which is nothing for one that is dropped. */
function judge({ wrapperFolder, toolchain, root, prefixes }: CompilerSpec): string {
  const { target, sysroot, variables } = toolchain;
  const named = prefixes.filter((prefix) => !SYSTEM_FOLDERS.includes(`${prefix}/lib`));
  const multiarch = multiarchName(target);
  const own = below([root, dirname(wrapperFolder), variables.cache, sysroot, ...named]);
  const refusal = `crossway: $path is this machine's library, and cannot be linked for ${target.name}`;
  const moved = `${quote(sysroot ?? "/nonexistent")}"$path"`;
  return `judge() {
  path=\${2%/} verdict=kept
  # A link or a ".." may lead anywhere, which Crossway works out from the log.
  if [ -L "$path" ] || [ "\${path#*../}" != "$path" ]; then
    case $path in /*) whole=$path ;; *) whole=$PWD/$path ;; esac
    [ -n "$${HOST_PATH_LOG}" ] && printf 'indirect %s\\n' "$whole" >>"$${HOST_PATH_LOG}"
  fi
  case $path in
  [!/]* | "" | ${own}${multiarch ? ` | */${multiarch} | */${multiarch}/*` : ""}) path=$2; return ;;
  ${below(SYSTEM_FOLDERS)}) [ -e "$path" ] || return ;;
  *) [ -n "$${HOST_PATH_LOG}" ] && printf 'outside %s\\n' "$path" >>"$${HOST_PATH_LOG}"; return ;;
  esac
  [ "$1" = unchangeable ] || case $path in
  /usr/include | /usr/include/*-linux-gnu | /usr/lib | /lib | /usr/lib64 | /lib64 | /usr/lib/*-linux-gnu | /lib/*-linux-gnu) verdict=dropped ;;
  *) if [ -e ${moved} ]; then verdict=moved
    else case $1 in ${isLikeHost(target) ? "" : `*-L) verdict=dropped ;; "") echo "${refusal}" >&2; exit 1 ;; `}esac; fi ;;
  esac
  if [ -n "$${HOST_PATH_LOG}" ]; then printf '%s %s\\n' $verdict "$path" >>"$${HOST_PATH_LOG}"
  elif [ $verdict = kept ]; then echo "crossway: warning: $path is this machine's, and may not match ${target.name}" >&2; fi
  case $verdict in dropped) path= ;; moved) path=${moved} ;; esac
}`;
}

/** Most commands name no such path. Those are only read, since rebuilding a long list of arguments is slow in sh. */
const REWRITE = sh`each_path() {
  option= changed=
  for word do
    case $option:$word in
    ?*:*) judge "$option" "$word"; option= ;;
    :-[IL] | :-isystem | :-idirafter | :-iquote | :-imsvc) option=$word; continue ;;
    :-[IL]/* | :-isystem/* | :-idirafter/* | :-iquote/* | :-imsvc/* | :-Wl,-L/*) judge "@{word%%/*}" "/@{word#*/}"; word=/@{word#*/} ;;
    :-[IL]?*) judge unchangeable "@{word#-?}"; continue ;;
    :-Wp,-I/* | :--include-directory=/*) judge unchangeable "/@{word#*/}"; continue ;;
    :/*.a | :/*.so | :/*.so.[0-9]*) judge "" "$word" ;;
    :@*) for word in $(grep -Eos -e '(-[IL]|-isystem ?)/[^ "]+' -- "@{word#@}" </dev/null | sed 's,^[^/]*,,'); do judge unchangeable "$word"; done; continue ;;
    *) continue ;;
    esac
    [ "$path" = "@{word%/}" ] || [ "$path" = "$word" ] || changed=1
  done
}
each_path "$@"
if [ -n "$changed" ]; then
  option=
  for word do
    shift
    case $option:$word in
    ?*:*) judge "$option" "$word" 2>/dev/null; [ -n "$path" ] && set -- "$@" "$option" "$path"; option= ;;
    :-[IL] | :-isystem | :-idirafter | :-iquote | :-imsvc) option=$word ;;
    :-[IL]/* | :-isystem/* | :-idirafter/* | :-iquote/* | :-imsvc/* | :-Wl,-L/*)
      judge "@{word%%/*}" "/@{word#*/}" 2>/dev/null; [ -n "$path" ] && set -- "$@" "@{word%%/*}$path" ;;
    :/*.a | :/*.so | :/*.so.[0-9]*) judge "" "$word" 2>/dev/null; set -- "$@" "$path" ;;
    *) set -- "$@" "$word" ;;
    esac
  done
fi
searched=$CPATH:$C_INCLUDE_PATH:$CPLUS_INCLUDE_PATH:$LIBRARY_PATH:
[ "$searched" = :::: ] || while [ -n "$searched" ]; do judge unchangeable "@{searched%%:*}"; searched=@{searched#*:}; done`;

/** The linker would take objects that this machine's GCC compiled against another C library. One that the source ships is trusted. */
function refuseHostObjects({ wrapperFolder, toolchain, root }: CompilerSpec): string {
  const tree = quote(`${dirname(wrapperFolder)}/build/`);
  const refusal = `crossway: $found was compiled by this machine's GCC, and cannot be linked for ${toolchain.target.name}. Its rule names a compiler of its own`;
  return `host_objects() {
  case " $* " in *" -c "*) return ;; esac
  objects=
  for word do case $word in -* | *_deps/*-src/*) ;; *.o | *.a)
    case $word in /*) ;; *) word=$PWD/$word ;; esac
    case $word in ${tree}*) [ -e ${quote(root)}/"\${word#${tree}}" ] && [ "\${word%.a}" != "$word" ] || objects="$objects$word
" ;; esac ;;
  esac; done
  [ -n "$objects" ] || return
  found=$(printf %s "$objects" | tr '\\n' '\\000' | LC_ALL=C xargs -0 grep -ls 'GCC: ([^)]*) [0-9]' | head -n 1)
  [ -z "$found" ] || { echo "${refusal}" >&2; exit 1; }
}
host_objects "$@"`;
}

export function hostGuard(spec: CompilerSpec): Lines {
  const { target, compiler } = spec.toolchain;
  // A compiler of the user's has its own folders, wherever they lie.
  if (target.isHost || target.driver) return [];
  return [judge(spec), REWRITE, compiler !== "gcc" && differsOnlyInLibc(target) && refuseHostObjects(spec)];
}
