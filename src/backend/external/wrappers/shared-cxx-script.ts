import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { objectFormatOf } from "../../../binary/formats.ts";
import { type Lines, quote, words } from "../../../system/shell.ts";
import { OWN_CXX_FLAGS, SHARED_CXX_FLAG, sharedCxxFeature } from "../../../toolchain/shared-cxx.ts";
import { sh } from "./library-script.ts";
import type { CompilerSpec } from "./model.ts";
import { onDemandPath, requestLine } from "./on-demand.ts";

/** Ends the name of the hidden file that holds the checksum of a copy. Only such a copy is ever replaced. */
const MARK = ".crossway";

/** The argument for which the C++ wrapper prints the files of the shared runtime. */
const LIST = "runtime";

/** Whether a wrapper copied this library from the toolchain. */
export function isPlacedRuntime(path: string): boolean {
  return existsSync(join(dirname(path), `.${basename(path)}${MARK}`));
}

export function listRuntime({ toolchain }: CompilerSpec, cxxFeature: string): string {
  const files = toolchain.features[sharedCxxFeature(cxxFeature)]?.sharedLibraries ?? [];
  return `[ "$driver" = ${LIST} ] && { printf '%s\\n' ${words(files)}; exit; }`;
}

/**
 * `loads_cxx` tells whether one of `shared` loads the runtime, by itself or through others. The names that a library
 * loads stand in it as text, and so does the name of an import library's DLL.
 */
function loadsCxx(name: string, { prefixes }: CompilerSpec, isCxx: boolean): string {
  // With the DLL out of sight, the names that it exports must tell. A link of C is spared the C++ library.
  const guess = sh`case $is_found:$file in :*.a | :*.lib) grep -qs __imp__Z -- "$file" && return ;; esac`;
  const more = prefixes.flatMap((prefix) => [`${prefix}/bin`, `${prefix}/lib`]);
  return sh`loads_cxx() {
  rest=$shared seen=$nl
  while [ -n "$rest" ]; do
    file=@{rest%%"$nl"*} rest=@{rest#*"$nl"} is_found=
    case $file in */*) folder=@{file%/*} ;; *) folder=. ;; esac
    for base in $(LC_ALL=C tr -c 'A-Za-z0-9_+.-' '\n' <"$file" | grep -E '.\.(dll|so(\.[0-9]+)*)$' | sort -u); do
      [ "$base" = ${quote(name)} ] && return
      for one in "$folder" "$folder/../bin" "$folder/.." "$out_folder" . ${words(more)}; do
        [ -f "$one/$base" ] || continue
        is_found=1
        case $seen in *"$nl$base$nl"*) ;; *) seen=$seen$base$nl rest=$rest$one/$base$nl ;; esac
        break
      done
    done
    ${isCxx ? guess : ""}
  done
  return 1
}`;
}

/** Several links may do this at once, while a program of the folder runs. */
export const PLACE_RUNTIME = sh`  rest=$runtime$nl
  while [ -n "$rest" ]; do
    file=@{rest%%"$nl"*} rest=@{rest#*"$nl"}
    copy=$out_folder/@{file##*/} mark=$out_folder/.@{file##*/}${MARK}
    cmp -s -- "$file" "$copy" && continue
    [ -e "$copy" ] && [ "$(cksum <"$copy")" != "$(cat -- "$mark" 2>/dev/null)" ] && continue
    cksum <"$file" >"$mark" && cp -- "$file" "$mark.$$" && mv -f -- "$mark.$$" "$copy" || exit
  done`;

/** The parts of a wrapper that give a program and its shared libraries one C++ runtime. */
export interface SharedCxxParts {
  functions: Lines;
  /** Once the libraries are chosen. */
  decide: string;
  /** Adds to the arguments. */
  beforeLink: Lines;
  afterLink: Lines;
}

/** Without `cxxFeature` the link is one of C, which only passes the runtime on to its libraries. */
export function sharedCxx(spec: CompilerSpec, cxxFeature: string | undefined): SharedCxxParts {
  const { wrapperFolder, toolchain, sharedCxx: name } = spec;
  if (name === undefined) return { functions: [], decide: "", beforeLink: [], afterLink: [] };
  const feature = cxxFeature === undefined ? undefined : toolchain.features[sharedCxxFeature(cxxFeature)];
  const { hasRunpath, staticExcludesShared } = objectFormatOf(toolchain.target);
  // `runtime` lists the files where the process needs them, and `shares` says that this link takes them too.
  const ofCxx = sh`  shares=$makes_library$runtime
  for word do [ "$word" = ${SHARED_CXX_FLAG} ] && shares=${staticExcludesShared && toolchain.target.linkage === "static" ? "$dynamic" : "1"}; done
  for word do case $word in ${OWN_CXX_FLAGS.join(" | ")}) shares= ;; esac; done`;
  const decide = sh`settle_runtime() {
  case $out in */*) out_folder=@{out%/*} ;; *) out_folder=. ;; esac
  runtime= loaded= shares=
  loads_cxx && runtime=1 loaded=1
${feature ? ofCxx : ""}
  [ -n "$runtime$shares" ] || return
  ${feature ? "" : requestLine(wrapperFolder, "c++")}
  runtime=$(${quote(onDemandPath(wrapperFolder, "c++"))} ${LIST}) || exit
}`;
  return {
    functions: [loadsCxx(name, spec, feature !== undefined), decide],
    decide: 'settle_runtime "$@"',
    beforeLink: [
      feature && `[ -n "$shares" ] && set -- ${words(feature.ldflags)} "$@" ${words(feature.libs)}`,
      hasRunpath && `[ -n "$runtime" ] && set -- "$@" '-Wl,-rpath,$ORIGIN'`,
      // An installed library has no runtime beside it, and finds the one that the program has loaded.
      hasRunpath &&
        `[ -n "$loaded" ] && set -- "$@" -Wl,--push-state,--no-as-needed -Xlinker "$runtime" -Wl,--pop-state`,
    ],
    afterLink: [
      // A Windows linker adds .exe to a bare name, and a library that uses no C++ does not load the runtime.
      sh`if [ -n "$runtime" ] && { [ -z "$out" ] || [ -f "$out" ] || [ -f "$out.exe" ]; } &&
  { [ -n "$loaded" ] || grep -qsF ${quote(name)} -- "@{out:-a.out}" "@{out:-a}.exe"; }; then`,
      PLACE_RUNTIME,
      "fi",
    ],
  };
}
