// The tools that come with GCC and GNU's binutils, where the toolchain has none of that name or one that differs.

import { join } from "node:path";
import { objectFormatOf } from "../../../binary/formats.ts";
import { quote, script, words } from "../../../system/shell.ts";
import { toolNamesOf } from "../../../target/tool-names.ts";
import { AS_GNU_LD, isStoreClang } from "../../../toolchain/gcc-options.ts";
import { differsOnlyInLibc, isLikeHost } from "../../../toolchain/host-folders.ts";
import type { Toolchain } from "../../../toolchain/model.ts";
import { toolOf } from "../../../toolchain/words.ts";
import { ignoredByLinker } from "./gcc-script.ts";
import { RESTORE_PATH } from "./host-path.ts";
import { sh } from "./library-script.ts";

type Tools = Readonly<Record<string, string | undefined>>;

/** The archive tools under the names of those that read objects compiled with -flto. LLVM's need no plugin for that. */
function ltoTools(toolchain: Toolchain, tools: Tools): Record<string, string> {
  const isGcc = toolchain.compiler === "gcc";
  const ask = `${words(toolOf(toolchain, "cc"))} -print-file-name=liblto_plugin.so`;
  const withPlugin = `plugin=$(${RESTORE_PATH} ${ask}); [ -f "$plugin" ] && set -- --plugin "$plugin" "$@"`;
  const scripts: Record<string, string> = {};
  for (const name of ["ar", "nm", "ranlib"]) {
    // An installed GCC's plain tools find the plugin by themselves, and the store's do not.
    const ofStore = isGcc && !toolchain.target.driver ? toolchain.tools[name] : undefined;
    const argv = ofStore ?? (tools[name] ? [tools[name]] : undefined);
    if (!argv) continue;
    scripts[`gcc-${name}`] = script([isGcc && withPlugin, `exec ${words(argv)} "$@"`]);
    if (ofStore) scripts[name] = script([withPlugin, `exec ${words(argv)} "$@"`]);
  }
  return scripts;
}

/** `ld -r -b binary` makes an object of each file's bytes. lld would not know the target, so the assembler does it. */
function embedFiles(cc: string, canJoin: boolean): string {
  const refuse =
    '{ echo "crossway: lld cannot join objects with -r for this target. Try --toolchain gcc." >&2; exit 1; }';
  return sh`case " $* " in *" -r "* | *" --relocatable "*)
  out=a.out before= format= text=.data
  for word do
    case $before:$word in
    -o:*) out=$word ;;
    -b:* | --format:*) format=$word ;;
    -[mz]:*) ;;
    *:-bbinary | *:--format=binary) format=binary ;;
    *:-*) ;;
    *) [ "$format" = binary ] || ${canJoin ? "{ text=; break; }" : refuse}
      name=_binary_$(printf %s "$word" | LC_ALL=C tr -c A-Za-z0-9 _)
      text="$text
.globl @{name}_start, @{name}_end, @{name}_size
@{name}_start: .incbin \"$(printf %s "$word" | sed 's/["\\]/\\&/g')\"
@{name}_end:
@{name}_size = @{name}_end - @{name}_start" ;;
    esac
    before=$word
  done
  [ -n "$format" ] && [ -n "$text" ] && { printf '%s\n' "$text" | ${quote(cc)} -c -x assembler - -o "$out"; exit; } ;;
esac`;
}

function lld(toolchain: Toolchain, cc: string): string {
  const { target, variables } = toolchain;
  const { lldName, hasSymbolVersions, hasImportLibraries } = objectFormatOf(target);
  const { lldEmulation } = toolNamesOf(target);
  const first = [...(lldEmulation ? ["-m", lldEmulation] : []), ...(hasSymbolVersions ? AS_GNU_LD : [])];
  return script([
    (hasImportLibraries || hasSymbolVersions) && embedFiles(cc, !hasImportLibraries),
    ignoredByLinker(toolchain),
    'for word do shift; is_ignored "$word" || set -- "$@" "$word"; done',
    `exec ${words([join(variables["llvm.bin"] ?? "", lldName), ...first])} "$@"`,
  ]);
}

/** clang assembles by itself. It takes the assembler's own options behind -Wa. */
function assembler(cc: string): string {
  return sh`before= input=-
for word do
  shift
  case $before:$word in
  -[oI]:* | *:-[oI]* | *:-g | *:-march=* | *:-mcpu=* | *:-mfpu=* | *:--version) set -- "$@" "$word" ;;
  --defsym:*) set -- "$@" "-Wa,-defsym,$word" ;;
  *:--defsym | *:--64 | *:-c) ;;
  *:-?*) set -- "$@" "-Wa,$word" ;;
  *) input=; set -- "$@" "$word" ;;
  esac
  before=$word
done
exec ${quote(cc)} -c -x assembler -o a.out "$@" $input`;
}

/** `cpp [OPTIONS] [INPUT [OUTPUT]]` */
function preprocessor(cc: string): string {
  return sh`before= input=-
for word do
  shift
  case $before:$word in
  -[oxIDU]:* | -M[FTQ]:* | -include:* | -imacros:* | -isystem:* | -iquote:* | -idirafter:* | *:-?*) ;;
  *) [ -n "$input" ] || set -- "$@" -o; input= ;;
  esac
  set -- "$@" "$word"
  before=$word
done
exec ${quote(cc)} -E -x c "$@" $input`;
}

/** Their scripts, by name. `tools` has the paths of the wrappers that they may use. */
export function gnuTools(toolchain: Toolchain, tools: Tools): Record<string, string> {
  const { target, compiler } = toolchain;
  const { cc = "" } = tools;
  const lto = ltoTools(toolchain, tools);
  if (target.driver) return lto;
  if (compiler === "gcc") {
    const own = (name: string): string =>
      script([RESTORE_PATH, `exec "$(${words(toolOf(toolchain, "cc"))} -print-prog-name=${name})" "$@"`]);
    return { ...lto, as: own("as"), ld: own("ld"), cpp: script([preprocessor(cc)]) };
  }
  if (!isStoreClang(toolchain)) return lto;
  // For its own processor, this machine's assembler is the very one that the code was written for.
  const hostsOwn = (isLikeHost(target) || differsOnlyInLibc(target)) && 'command -v as >/dev/null && exec as "$@"';
  const as = script([RESTORE_PATH, hostsOwn, assembler(cc)]);
  return { ...lto, as, ...(!toolchain.tools.ld && { ld: lld(toolchain, cc) }), cpp: script([preprocessor(cc)]) };
}
