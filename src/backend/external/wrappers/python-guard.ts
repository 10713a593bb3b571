import { resolve } from "node:path";
import { quote, textOf, words } from "../../../system/shell.ts";
import type { Target } from "../../../target/model.ts";
import { toolNamesOf } from "../../../target/tool-names.ts";
import type { CompilerSpec } from "./model.ts";

/** The library folder of this machine's Python. */
export const PYTHON_LIBRARIES = "CROSSWAY_PYTHON_LIBDIR";

/** A command that succeeds where the `pyconfig.h` in `$config` describes another kind of machine than the target. */
function headerMismatchTest(target: Target): string {
  const { endian, pointerSize, pythonConfigMacro } = toolNamesOf(target);
  if (pythonConfigMacro) return `! grep -q ${pythonConfigMacro} "$config"`;
  const signs = [`define SIZEOF_VOID_P [^${pointerSize}]`];
  if (endian === "big") signs.push("undef WORDS_BIGENDIAN");
  return `grep -Eq ${quote(signs.join("|"))} "$config"`;
}

/**
 * Python's build tools describe the interpreter that runs them, and not all obey the variables that say otherwise.
 * This starts a compiler's wrapper, and stops what would give a module that the target's Python cannot import.
 */
export function withPythonGuard(wrapper: string, { toolchain: { target }, settings, root }: CompilerSpec): string {
  const ending = toolNamesOf(target).pythonModuleSuffix;
  const name = quote(target.name);
  const stableAbi = ending.endsWith(".so") ? "" : " | *.abi3*.so";
  const guard = textOf([
    "check_python() {",
    "  before= out= config=",
    "  for word do",
    `    case $before:$word in -o:*) out=$word ;; -I:* | -isystem:* | *:-I?*) [ -z "$config" ] && [ -f "\${word#-I}/Python.h" ] && config=\${word#-I}/pyconfig.h ;; esac`,
    "    before=$word",
    "  done",
    `  if [ -f "$config" ] && ${headerMismatchTest(target)}; then`,
    `    echo "crossway: the Python headers in \${config%/*} are for another machine than" ${name}". Name the headers of the target's Python first, with -I in CFLAGS." >&2; exit 1`,
    "  fi",
    `  case \${out##*/} in *-${ending}) ;; *.cpython-*.so | *.pypy*-pp*.so | *.abi3*-*.so${stableAbi})`,
    `    echo "crossway: \${out##*/} is named for another machine's Python, but would hold code for" ${name}". Its name must end in -${ending}. setuptools takes that from SETUPTOOLS_EXT_SUFFIX; other tools need the target's Python." >&2; exit 1 ;;`,
    "  esac",
    // setuptools names its folder after the interpreter that really runs it.
    `  case $out in */lib.*-cpython-3*/*-${ending})`,
    `    version=\${out##*/lib.}; version=\${version%%/*}; version=\${version##*-cpython-}; version=\${version%%[!0-9]*}`,
    `    case \${out##*/} in *.cpython-"$version"* | *.cp"$version"*) ;; *)`,
    `      echo "crossway: \${out##*/} is named for another version of Python than the one that builds it. Start that Python directly, as in: build exec -- PYTHON -m pip wheel ." >&2; exit 1 ;;`,
    "    esac ;;",
    "  esac",
    "}",
    `check_python ${words(settings.include.map((folder) => `-I${resolve(root, folder)}`))} "$@"`,
    // That folder may hold this machine's libgcc or C library, and a module needs nothing from it.
    `case $${PYTHON_LIBRARIES}:$out in /*:*-${ending} | /*:*.abi3*.so)`,
    "  for word do",
    "    shift",
    `    case $word in -L"$${PYTHON_LIBRARIES}" | -Wl,*[,=R]"$${PYTHON_LIBRARIES}") ;; *) set -- "$@" "$word" ;; esac`,
    "  done ;;",
    "esac",
  ]);
  return wrapper.replace(/^(?:#.*\n)+/, (heading) => heading + guard);
}
