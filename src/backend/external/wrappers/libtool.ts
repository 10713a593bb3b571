// A `libtool` for Makefiles that expect one on the PATH. The script has its compiler, linker and file names built in.

import { join } from "node:path";
import type { BuildTools } from "../../../store/build-tools.ts";
import { writeIfChanged } from "../../../system/files.ts";
import { sha256 } from "../../../system/hash.ts";
import { exported, quote, script, words } from "../../../system/shell.ts";
import { toolNamesOf } from "../../../target/tool-names.ts";
import { JOURNAL } from "./gnu-scripts.ts";
import { RESTORE_PATH } from "./host-path.ts";
import type { WrappedTools } from "./model.ts";
import { toolVariables } from "./variables.ts";

/** Stands before the host's own libtool in a cross build. Apple's program of that name has no modes, and passes. */
export function hostLibtoolGuard(targetName: string): string {
  const message = `crossway: this machine's libtool is not set up for ${targetName}. Add "buildTools: [libtool]" to build.yaml.`;
  return script([
    "for word do case $word in --mode* | compile | link)",
    `  printf '%s\\n' ${quote(message)} 'sh: libtool: not found' >&2; exit 127 ;;`,
    "esac; done",
    RESTORE_PATH,
    'exec libtool "$@"',
  ]);
}

/** Configures at its first use, and for C++ only when asked to, since that may fetch the C++ library. */
function libtoolScript(configure: string, { folder, toolchain, tools, isCross }: WrappedTools, state: string): string {
  const { target } = toolchain;
  const argv = [
    ...["/bin/sh", "./configure"],
    // With a --build that differs, configure starts no program of the target.
    ...(isCross ? [`--host=${toolNamesOf(target).autoconf}`, "--build=x86_64-build-linux-gnu"] : []),
    ...(target.linkage === "static" || target.sharedLibraries === false ? ["--disable-shared"] : []),
  ];
  return script([
    "language=c",
    'case " $* " in *" --tag=CXX "* | *" --tag CXX "* | *"++ "*) language=c++ ;; esac',
    `own=${quote(state)}/$language`,
    'mkdir -p "$own" || exit',
    // The link is a lock, and names its holder.
    'until [ -x "$own/libtool" ] || ln -s $$ "$own/holder" 2>/dev/null; do',
    '  holder=$(readlink "$own/holder") && ! kill -0 "$holder" 2>/dev/null && rm -f "$own/holder"',
    "  sleep 0.1",
    "done",
    '[ -x "$own/libtool" ] || (',
    `  unset CFLAGS CXXFLAGS CPPFLAGS LDFLAGS LIBS CPP CXXCPP CONFIG_SITE ${JOURNAL}`,
    ...exported(toolVariables(tools)).map((line) => `  ${line}`),
    `  PATH=${quote(join(folder, "bin"))}:$PATH`,
    "  [ $language = c++ ] || CXX=no",
    // configure refuses a source folder whose path needs quotes.
    `  mkdir -p "$own/$$" && cd "$own/$$" && cp ${quote(join(configure, ".."))}/* . || exit`,
    `  ${words(argv)} </dev/null >log 2>&1 && mv libtool .. || { cat log >&2; exit 1; }`,
    ") || exit",
    // Makefiles rely on it to make an object's folder, which it does only where it builds shared libraries.
    `for word do case $word in */*.lo) [ "$last" = -o ] && mkdir -p "\${word%/*}" ;; esac; last=$word; done`,
    'exec "$own/libtool" "$@"',
  ]);
}

/** The tools, with a `libtool` among their programs if they have its makings. `digest` is that of the wrappers. */
export function withLibtool(tools: BuildTools, wrappers: WrappedTools & { digest: string }): BuildTools {
  if (!tools.libtool) return tools;
  const folder = join(wrappers.folder, "libtool");
  const state = join(folder, sha256(tools.libtool + wrappers.digest).slice(0, 12));
  writeIfChanged(join(folder, "bin", "libtool"), libtoolScript(tools.libtool, wrappers, state), 0o755);
  return { ...tools, first: [...tools.first, join(folder, "bin")] };
}
