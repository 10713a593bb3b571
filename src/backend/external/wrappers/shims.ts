// The wrappers on a Windows host. Each is a copy of one program, toolchains/helpers/shim.c, with its rules beside it.

import { join } from "node:path";
import { objectFormatOf } from "../../../binary/formats.ts";
import type { EnvChanges } from "../../../runner/launch.ts";
import { type Lines, textOf } from "../../../system/shell.ts";
import { commandLineOf } from "../../../system/windows.ts";
import { toolOf } from "../../../toolchain/words.ts";
import { gnuWrapperFlags } from "../../../toolchain/wrapper-flags.ts";
import type { CompilerSpec } from "./model.ts";
import type { OnDemandTool } from "./on-demand.ts";

/** The file that the shim at `path` reads. */
export function rulesFileOf(path: string): string {
  return path.replace(/\.exe$/, ".rules");
}

function add(condition: string, words: readonly string[]): string | false {
  return words.length > 0 && `${condition} add ${commandLineOf(words)}`;
}

function variables(env: Readonly<EnvChanges>): Lines {
  return Object.entries(env).map(([name, value]) => `* set ${name}${value === null ? "" : `=${value}`}`);
}

function use(condition: string, wrapperFolder: string, tool: OnDemandTool): string {
  return `${condition} use ${tool} ${join(wrapperFolder, "lazy")}`;
}

/** Runs `argv` with the caller's arguments added. */
export function aliasRules(argv: readonly string[], env: Readonly<EnvChanges> = {}): string {
  return textOf([...variables(env), add("*", argv), "* arguments"]);
}

export function onDemandRules(wrapperFolder: string, tool: OnDemandTool): string {
  return textOf([use("*", wrapperFolder, tool)]);
}

/** `drivers` has the condition under which each compiler is used. `cxxFeature` adds the C++ library. */
function invocation(spec: CompilerSpec, drivers: Record<string, string>, isCxx: boolean, cxxFeature?: string): Lines {
  const { toolchain, launcher } = spec;
  const { target, tools } = toolchain;
  const flags = gnuWrapperFlags({ ...spec, features: [...spec.features, ...(cxxFeature ? [cxxFeature] : [])] }, isCxx);
  const links = "input,!stops,!partial";
  // Under -static a Windows program can still load DLLs, and an ELF program cannot.
  const isStatic = objectFormatOf(target).staticExcludesShared ? `${links},!dynamic` : links;
  return [
    ...variables(toolchain.env),
    tools.scan && add("scan", [...tools.scan, "-format=p1689", "--"]),
    add("stops,!scan", launcher),
    ...Object.entries(drivers).map(([tool, condition]) => add(condition, toolOf(toolchain, tool))),
    add("*", flags.common),
    add("input,!stops", flags.linkFirst),
    target.linkage === "static" && add(isStatic, flags.static),
    add("source", flags.compileFirst),
    "* arguments",
    add("source", flags.compileLast),
    add(links, [...flags.linkLast, ...flags.libs, ...(isCxx && !cxxFeature ? ["-nostdlib++"] : [])]),
  ];
}

/** The compilers' rules, by the tools' usual names. Questions about the compiler need no C++ library. */
export function compilerRules(spec: CompilerSpec, isCxxApart: boolean): Record<string, string> {
  const { wrapperFolder, toolchain } = spec;
  const cc = ["* fact as-cc", use("cxx", wrapperFolder, "c++"), ...invocation(spec, { cc: "*" }, false)];
  const cxx = isCxxApart
    ? textOf([use("input,!own", wrapperFolder, "c++"), ...invocation(spec, { cxx: "*" }, true)])
    : onDemandRules(wrapperFolder, "c++");
  return { cc: textOf(cc), "c++": cxx, ...(toolchain.tools.scan && { "clang-scan-deps": cxx }) };
}

/** The rules that the compilers go on with once the C++ library is installed. */
export function cxxLibraryRules(spec: CompilerSpec, cxxFeature: string): string {
  return textOf(invocation(spec, { cc: "as-cc", cxx: "!as-cc" }, true, cxxFeature));
}
