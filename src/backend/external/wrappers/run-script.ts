import { join } from "node:path";
import type { Runner } from "../../../runner/launch.ts";
import { exported, type Lines, quote, script, words } from "../../../system/shell.ts";
import type { Toolchain } from "../../../toolchain/model.ts";
import { loaderOf } from "./loader.ts";

/** Set for a step that may write only to a few folders. */
export const CONFINED = "CROSSWAY_CONFINED";

/** Set for a step in which every target program is a configure check. */
export const PROBING = "CROSSWAY_PROBING";

/** Repeats the folders of the project's DLLs, since a project may replace WINEPATH with its own. */
export const DLL_FOLDERS = "CROSSWAY_DLL_FOLDERS";

/** The programs of Autoconf's, CMake's and Meson's checks. */
const PROBES = "*/conftest | */conftest.exe | */cmTC_* | */meson-private/tmp*";

/**
 * The script that reads a configure check's answer would take a CR for part of it. So its output, and the files that it
 * writes into its working folder, get plain line ends. Only text in which every line ends in CR LF is changed.
 */
function probeWithoutCrlf(argv: readonly string[]): string {
  return `case $${PROBING}:$1 in 1:* | ${PROBES})
  scratch=$(mktemp -d) || exit 126
  trap 'rm -rf "$scratch"' EXIT
  : >"$scratch/start"
  ${words(argv)} "$@" >"$scratch/out" 2>"$scratch/err"
  status=$? cr=$(printf '\\r')
  export LC_ALL=C
  { printf '%s\\n' "$scratch/out" "$scratch/err"; find . -maxdepth 1 -type f -newer "$scratch/start"; } | while IFS= read -r file; do
    lines=$(grep -ac "$cr\\$" "$file")
    [ "\${lines:-0}" -gt 0 ] && [ "$lines" -eq $(wc -l <"$file") ] && tr -d '\\000-\\006\\016-\\032' <"$file" | cmp -s - "$file" &&
      sed "s/$cr\\$//" "$file" >"$scratch/text" && cat "$scratch/text" >"$file"
  done
  cat "$scratch/out"
  cat "$scratch/err" >&2
  exit $status ;;
esac`;
}

/** A program for this processor starts directly, unless the host's loader or libraries will not do for it. */
function throughOwnLoader({ sysroot, libraryFolders }: Toolchain): Lines {
  const loader = sysroot && loaderOf(sysroot);
  if (!sysroot || !loader) return [];
  return [
    `if head -c 4096 "$1" 2>/dev/null | grep -qF ${quote(loader)}; then`,
    `  case $(${quote(loader)} --list "$1" 2>&1 || echo "not found") in *"not found"*)`,
    `    exec ${quote(sysroot + loader)} --library-path "\${LD_LIBRARY_PATH:+$LD_LIBRARY_PATH:}"${quote(libraryFolders.join(":"))} "$@" ;;`,
    "  esac",
    "fi",
  ];
}

/** `run PROGRAM ARGS...` starts a target program. It keeps the library path that a test suite sets. */
export function runScript(runner: Runner, toolchain: Toolchain, prefixes: readonly string[]): string {
  const { argv, env, wine } = runner.launch();
  const { LD_LIBRARY_PATH: _theSuitesOwn, ...changes } = env;
  const [variable, separator, subfolder] = wine ? ["WINEPATH", ";", "bin"] : ["LD_LIBRARY_PATH", ":", "lib"];
  const folders = prefixes.map((prefix) => join(prefix, subfolder)).join(separator);
  const quiet = "</dev/null >/dev/null 2>&1";
  return script([
    `[ $# -gt 0 ] || { echo "usage: $0 PROGRAM [ARGUMENT...]" >&2; exit 2; }`,
    `case $1 in */*) ;; *) [ -f "$1" ] && program=./$1 && shift && set -- "$program" "$@" ;; esac`,
    // Each runner reports this in its own way, and some say nothing. Wine adds the suffix itself, and the user's
    // own runner may take paths on another machine.
    !runner.isUsersOwn &&
      `case $1 in -* | ?:*) ;; */*) [ -e "$1" ] || ${wine ? '[ -e "$1.exe" ] || ' : ""}{ echo "crossway: cannot start $1: there is no such file" >&2; exit 127; } ;; esac`,
    // Test drivers put the runner before scripts too.
    `[ "$(head -c 2 -- "$1" 2>/dev/null | tr -d '\\000')" = '#!' ] && exec "$@"`,
    // So does Meson, with a native build's interpreters.
    runner.remote &&
      toolchain.target.isHost &&
      `case $1 in ${quote(runner.remote.buildFolder)}/* | [!/]*) ;; *) exec "$@" ;; esac`,
    ...exported(wine ? env : changes),
    wine &&
      `[ "\${${DLL_FOLDERS}:-$WINEPATH}" = "$WINEPATH" ] || export WINEPATH="\${WINEPATH:+$WINEPATH;}$${DLL_FOLDERS}"`,
    folders && `export ${variable}="\${${variable}:+$${variable}${separator}}"${quote(folders)}`,
    // Whatever starts Wine's services passes its output streams to them, and its reader would wait for them to end.
    // A server that a confined step starts must not stay, since it opens the files of later commands too.
    wine && `[ -z "$${CONFINED}" ] && ${words(wine.server)} -p30 ${quiet} && ${words(wine.wine)} cmd /c exit ${quiet}`,
    ...(argv.length === 0 ? throughOwnLoader(toolchain) : []),
    toolchain.target.platform.writesCrlf && probeWithoutCrlf(argv),
    `exec ${words(argv)} "$@"`,
  ]);
}
