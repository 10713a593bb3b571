// Tells which build tool a failure asks for, and what to do about one that has no recipe.

import { buildToolNamed, knownBuildTools, plainToolName } from "../../project/libraries/build-tools.ts";
import type { Context } from "../../system/context.ts";
import { onHostPath } from "./host-tools.ts";
import type { Missing } from "./missing.ts";

/** The recipe that has what is missing. A mere word counts only if this machine has no program of that name. */
export function toolFor({ kind, name }: Missing, context: Context): string | undefined {
  if (kind === "libs" || kind === "pkg") return undefined;
  const tool = buildToolNamed(name, knownBuildTools(context.witness));
  const isSure = kind !== "word" && kind !== "mention";
  if (tool === undefined || isSure) return tool;
  // Debian's programs have names such as "convert", which any message may hold.
  return plainToolName(tool) === tool && !onHostPath(name.toLowerCase(), context) ? tool : undefined;
}

/** The tools whose absence the output shows without naming them. */
export function toolsShownBy(output: string, { witness }: Context): Missing[] {
  return Object.entries(knownBuildTools(witness)).flatMap(([name, { signs }]) =>
    signs.some((sign) => new RegExp(sign, "m").test(output)) ? { kind: "program", name } : [],
  );
}

export function programRemedy(program: string, context: Context): string {
  const tool = buildToolNamed(program, knownBuildTools(context.witness));
  const needs = `The build requires the program ${program} on this machine`;
  if (context.host.os !== "linux") return `${needs}: install it.`;
  return tool
    ? `${needs}: install it, or add "buildTools: [${plainToolName(tool)}]" to build.yaml.`
    : `${needs}: install it, or name its Debian package in build.yaml, as in "buildTools: [${program.toLowerCase()}]".`;
}
