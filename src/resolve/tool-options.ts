// What the command line says to a project's own build system: -D, --option and --preset.

import { join } from "node:path";
import { passedOverBuildFiles } from "../project/adapter.ts";
import { buildSystemNamed } from "../project/build-systems.ts";
import { BUILTIN_CONFIGS, CONFIG_FACTS } from "../project/builtin-configs.ts";
import type { Project } from "../project/model.ts";
import type { FreeDefine } from "../project/variables/command-line.ts";
import type { Context } from "../system/context.ts";
import { usageError } from "../system/errors.ts";
import { nearest } from "../system/suggestions.ts";

export interface ToolFlags {
  /** Arguments for the project's own tool, as they are. */
  toolArguments?: readonly string[] | undefined;
  /** The name of a CMake preset. */
  preset?: string | undefined;
  config?: string | undefined;
}

export interface ToolOptions {
  /** They come after those of the project's files, and so win. */
  arguments: string[];
  /** The `-D` options among them. */
  defines: FreeDefine[];
  env: Record<string, string>;
  /** The version of CMake that the preset asks for. */
  presetMinimum?: string | undefined;
  /** The config that the build type of a `-D`, or else of the preset, stands for. */
  config?: string | undefined;
}

/** The variables that would choose another compiler, machine or generator than the target's. */
const TOOLCHAIN_VARIABLE =
  /^(?:CC|CXX|CMAKE_(?:TOOLCHAIN_FILE|(?:C|CXX|ASM|RC)_COMPILER(?:_TARGET)?|SYSTEM_(?:NAME|PROCESSOR)|SYSROOT|AR|RANLIB|LINKER|MAKE_PROGRAM|GENERATOR\w*))(?::|$)/;
/** Those with which a preset would send outputs out of the build folder. */
const OUTPUT_VARIABLE = /^CMAKE_\w+_OUTPUT_DIRECTORY|^(?:FETCHCONTENT_BASE_DIR|CMAKE_INSTALL_PREFIX)$/;

export function defineArgument({ name, value }: Pick<FreeDefine, "name" | "value">): string {
  return `-D${name}=${value}`;
}

function say({ emit }: Context, level: "note" | "warning", message: string): void {
  emit({ type: "notice", level, message });
}

function configOf(fact: "cmakeBuildType" | "mesonBuildType", buildType = ""): string | undefined {
  return BUILTIN_CONFIGS.find((one) => CONFIG_FACTS[one][fact].toLowerCase() === buildType.toLowerCase());
}

/** The config that a `-D` for the build type stands for. */
function configDefinedBy(defines: readonly FreeDefine[]): string | undefined {
  const given = (name: RegExp): string | undefined => defines.find((one) => name.test(one.name))?.value;
  return (
    configOf("cmakeBuildType", given(/^CMAKE_BUILD_TYPE(?::|$)/)) ?? configOf("mesonBuildType", given(/^buildtype$/))
  );
}

async function fromPreset(name: string, project: Project, flags: ToolFlags, context: Context): Promise<ToolOptions> {
  const { readPreset } = await import("../project/cmake-presets.ts");
  const { variables, env, ignored, minimum } = readPreset(
    name,
    join(project.root, project.adapterFolder ?? "."),
    context.witness,
  );
  const buildType = variables.find((one) => one.name === "CMAKE_BUILD_TYPE");
  const config = configOf("cmakeBuildType", buildType?.value);
  for (const field of ignored)
    say(context, "warning", `the preset's "${field}" is not applied. Name the products or tests on the command line`);
  const isOurs = (key: string): boolean => TOOLCHAIN_VARIABLE.test(key);
  const replaced = [...variables.map((one) => one.name), ...Object.keys(env)].filter(isOurs);
  if (replaced.length > 0)
    say(context, "note", `the target's toolchain is used in place of the preset's ${replaced.join(", ")}`);
  if (config && config !== "Debug" && flags.config === undefined)
    say(context, "note", `the preset chooses --config ${config}`);
  // A build type that the project defines itself goes to CMake as it is.
  const kept = variables.filter(
    (one) => !isOurs(one.name) && !OUTPUT_VARIABLE.test(one.name) && (one !== buildType || !(config ?? flags.config)),
  );
  return {
    arguments: kept.map(({ name, type, value }) => defineArgument({ name: type ? `${name}:${type}` : name, value })),
    defines: [],
    presetMinimum: minimum,
    env: Object.fromEntries(Object.entries(env).filter(([key]) => !isOurs(key))),
    config,
  };
}

function warnOfUnused({ freeDefines, adapter, variables }: Project, context: Context): void {
  const typed = freeDefines.map(({ name }) => name);
  const known = variables.names.filter((one) => !typed.includes(one));
  for (const { name, value } of freeDefines.filter(({ isRead }) => !isRead)) {
    const guess = nearest(name, known);
    const remedy = adapter
      ? `To pass it to the project's own tool, use --option ${name}=${value}`
      : 'A macro goes under "defines" in build.yaml';
    say(
      context,
      "warning",
      `-D ${name} has no effect, since no project file uses {${name}}. ${guess ? `Did you mean "${guess}"?` : remedy}`,
    );
  }
}

function warnOfPassedOver(project: Project, context: Context): void {
  const [first, ...others] = project.isScript ? [] : passedOverBuildFiles(project);
  if (first === undefined) return;
  const also = others.length > 0 ? ` (nor ${others.slice(0, 3).join(", ")})` : "";
  const remedy = `Use --file ${first}, or put "buildFile: ${first}" in build.yaml; "adapter: none" keeps it this way`;
  say(context, "warning", `compiling the sources directly, without the flags of ${first}${also}. ${remedy}`);
}

/** Refuses what the project's build system cannot take, and warns of what would have no effect. */
export async function resolveToolOptions(project: Project, flags: ToolFlags, context: Context): Promise<ToolOptions> {
  const { preset, toolArguments = [] } = flags;
  const system = buildSystemNamed(project.adapter);
  const builder = project.adapter ?? "Crossway itself";
  if (!system && toolArguments.length > 0) {
    throw usageError(`--option is for a project's own build system, and this project is built by ${builder}`, {
      hint: 'Put compiler flags under "cflags" in build.yaml, or name a build file with --file.',
    });
  }
  if (preset !== undefined && !system?.hasPresets) {
    throw usageError(`--preset is for CMake projects, and this project is built by ${builder}`, {
      hint: "Leave it out, or name a CMakeLists.txt with --file.",
    });
  }
  warnOfPassedOver(project, context);
  if (!system?.takesDefines) warnOfUnused(project, context);
  const given = system?.takesDefines ? project.freeDefines : [];
  const ignored = given.filter(
    ({ name }) => system?.hasPresets && name.startsWith("CMAKE_") && TOOLCHAIN_VARIABLE.test(name),
  );
  for (const { name } of ignored)
    say(
      context,
      "warning",
      `-D ${name} is ignored, since the target has its own toolchain. Use --target or --toolchain`,
    );
  const defines = given.filter((one) => !ignored.includes(one));
  const config = configDefinedBy(defines);
  const base =
    preset === undefined ? undefined : await fromPreset(preset, project, { config: flags.config ?? config }, context);
  return {
    ...{ defines, env: base?.env ?? {}, config: config ?? base?.config, presetMinimum: base?.presetMinimum },
    arguments: [...(base?.arguments ?? []), ...defines.map(defineArgument), ...toolArguments],
  };
}
