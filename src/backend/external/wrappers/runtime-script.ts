// How a compiler wrapper gets a runtime library, such as OpenMP's, once a command line asks for it.

import { basename } from "node:path";
import { objectFormatOf } from "../../../binary/formats.ts";
import { type Lines, quote, textOf, words } from "../../../system/shell.ts";
import { ALLOW_UNDEFINED, isStoreClang } from "../../../toolchain/gcc-options.ts";
import type { Toolchain } from "../../../toolchain/model.ts";
import { RUNTIMES, type Runtime, SHARED_OPENMP } from "../../../toolchain/runtimes.ts";
import { unusedInSilence } from "../../../toolchain/wrapper-flags.ts";
import { anyOf } from "./gcc-script.ts";
import type { CompilerSpec } from "./model.ts";
import { onDemandPath, requestLine } from "./on-demand.ts";
import { PLACE_RUNTIME } from "./shared-cxx-script.ts";

function load({ wrapperFolder }: CompilerSpec, name: Runtime): string {
  return `${requestLine(wrapperFolder, name)}; . ${quote(onDemandPath(wrapperFolder, name))}`;
}

/** Reads the script of each runtime that the arguments ask for. A compile needs only those that have headers. */
export function loadRuntimes(spec: CompilerSpec): Lines {
  return [
    "openmp= resources=",
    ...RUNTIMES.map((name) => {
      const { askedBy, cflags = [], packages = {} } = spec.offered[name] ?? {};
      // CMake links OpenMP by the path of the library that it saw a probe take.
      const patterns = [...(askedBy ?? []), ...(packages.openmp ? [`*/${packages.openmp}/*.a`] : [])];
      const loop = `for word do case $word in ${anyOf(patterns)}) ${load(spec, name)}; break ;; esac; done`;
      return askedBy && (cflags.length > 0 ? loop : `[ -z "$stops$partial" ] && ${loop}`);
    }),
  ];
}

/** Makes a link take OpenMP's shared form. An ELF file finds that where it is in the store. */
function takeSharedOpenmp({ target }: Toolchain): string {
  const rpath = objectFormatOf(target).hasRunpath ? ` -Xlinker -rpath -Xlinker "\${openmp%/*}"` : "";
  return `set -- "-L\${openmp%/*}" "$@"${rpath}`;
}

/** Whether every program may load libraries, so that it must not have an OpenMP runtime of its own. */
function isAlwaysShared({ target }: Toolchain): boolean {
  return target.linkage !== "static" && objectFormatOf(target).hasRunpath === true;
}

function chooseOpenmp(toolchain: Toolchain): Lines {
  const [file] = toolchain.features[SHARED_OPENMP]?.sharedLibraries ?? [];
  const archive = quote(`${toolchain.variables["openmp.lib"]}/libomp.a`);
  return [
    file && `  openmp=${quote(file)}`,
    `  case "$*" in *${archive}*) for word do shift; [ "$word" = ${archive} ] || set -- "$@" "$word"; done ;; esac`,
    // A probe sees the static form, so that no build system takes the store for a place of the project's libraries.
    isAlwaysShared(toolchain) &&
      `  case "$probe $* " in 1* | *" -static "* | *" -static-pie "*) ;; *) ${takeSharedOpenmp(toolchain)} ;; esac`,
  ];
}

/** The script of one runtime, which adds to the arguments. It is empty where the build must do without. */
export function runtimeScript(toolchain: Toolchain, name: Runtime): string {
  const feature = toolchain.features[name];
  if (!feature) return "";
  return textOf([
    `[ -n "$source" ] && set -- "$@" ${words(unusedInSilence(toolchain, feature.cflags))}`,
    'if [ -z "$stops$partial" ]; then',
    `  set -- ${words(feature.ldflags)} "$@" ${words(feature.libs)}`,
    name === "sanitizer-runtime" && isStoreClang(toolchain) && `  [ -n "$library" ] && set -- "$@" ${ALLOW_UNDEFINED}`,
    ...(name === "openmp" ? chooseOpenmp(toolchain) : []),
    feature.ldflags.some((flag) => flag.startsWith("-resource-dir")) && "  resources=1",
    "fi",
  ]);
}

/** On a static target, only a link that involves shared libraries takes OpenMP's. A DLL is copied beside the output. */
export function sharedOpenmp(spec: CompilerSpec): { beforeLink: Lines; afterLink: Lines } {
  const { toolchain, offered, prefixes } = spec;
  const [file] = offered[SHARED_OPENMP]?.sharedLibraries ?? [];
  if (!file || isAlwaysShared(toolchain)) return { beforeLink: [], afterLink: [] };
  const beforeLink = [`[ -n "$openmp" ] && [ -n "$dynamic" ] && ${takeSharedOpenmp(toolchain)}`];
  if (objectFormatOf(toolchain.target).hasRunpath) return { beforeLink, afterLink: [] };
  const uses = `grep -qsF ${quote(basename(file))} --`;
  const installed = prefixes.map((prefix) => `${quote(prefix)}/bin/*.dll`).join(" ");
  const afterLink = [
    `runtime=; [ -n "$openmp" ] && ${uses} "\${out:-a.exe}" "$out.exe" && runtime=$openmp`,
    // A dependency's DLL was installed without it.
    installed && `[ -n "$foreign" ] && ${uses} ${installed} && { ${load(spec, "openmp")}; runtime=$openmp; }`,
    'if [ -n "$runtime" ]; then',
    `  case $out in */*) out_folder=\${out%/*} ;; *) out_folder=. ;; esac`,
    PLACE_RUNTIME,
    "fi",
  ];
  return { beforeLink, afterLink };
}
