// The names of the build tools that have a recipe, and the package that each entry of `buildTools` means.

import * as z from "zod";
import type { Witness } from "../../system/witness.ts";
import type { ProjectFile } from "../load/project-file.ts";
import { textList } from "../schema/primitives.ts";
import { readShipped } from "../yaml/shipped.ts";

export const BUILD_TOOLS_FOLDER = "toolchains/build-tools";
/** Starts the name of a package that is made from any of Debian's. */
export const DEBIAN_TOOL_PREFIX = "tool-";

const namesSchema = z.record(z.string(), z.strictObject({ names: textList.default([]), signs: textList.default([]) }));

/** By the name of each one's recipe. */
export function knownBuildTools(witness: Witness): z.output<typeof namesSchema> {
  return readShipped(BUILD_TOOLS_FOLDER, "names", namesSchema, witness) ?? {};
}

/** The recipe that has this name, or a program of this name. Letter case does not count. */
export function buildToolNamed(name: string, known: ReturnType<typeof knownBuildTools>): string | undefined {
  const isSame = (one: string): boolean => one.toLowerCase() === name.toLowerCase();
  return Object.entries(known).find(([tool, { names }]) => [tool, ...names].some(isSame))?.[0];
}

/** A recipe's name as `buildTools` and messages have it. */
export function plainToolName(recipe: string): string {
  return recipe.startsWith(DEBIAN_TOOL_PREFIX) ? recipe.slice(DEBIAN_TOOL_PREFIX.length) : recipe;
}

/** The packages of the store that the files ask for under `buildTools`. */
export function namedBuildTools(files: readonly ProjectFile[], witness: Witness): string[] {
  const written = files.flatMap(({ value }) => value.buildTools ?? []);
  const known = written.length > 0 ? knownBuildTools(witness) : {};
  return [...new Set(written.map((name) => buildToolNamed(name, known) ?? DEBIAN_TOOL_PREFIX + name))];
}
