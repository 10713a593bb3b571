import { posix, resolve } from "node:path";
import type { Witness } from "../../system/witness.ts";
import { scannableText } from "../files/encoding.ts";
import { languageOf } from "../languages/sources.ts";
import type { Project } from "../model.ts";

type ProjectSources = Pick<Project, "tree" | "tools">;

/** MATLAB's files end in `.m` too. */
const OBJECTIVE_C = /^[ \t]*(?:#[ \t]*(?:import|include)\b|@(?:interface|implementation|import)\b)/m;

function isMainFile(file: string): boolean {
  return /^(?:src\/)?main\.\w+$/i.test(file);
}

/**
 * The files in a C or C++ project that are in another language and are probably not part of its build. A `Setup.hs` or
 * a Fortran binding must not trigger the download of a compiler.
 */
export function sourcesToSkip(sources: readonly string[], { tree, tools }: ProjectSources, witness: Witness): string[] {
  if (!sources.some((file) => languageOf(file) === "c" || languageOf(file) === "c++")) return [];
  const meant = new Set(sources.filter(isMainFile).map((file) => tools.of(file)));
  return sources.filter((file) => {
    const tool = tools.of(file);
    if (tool) return !tool.isDeclared && !tool.writesC(file) && !meant.has(tool);
    const isDoubtful = posix.extname(file) === ".m" && !isMainFile(file);
    return isDoubtful && !OBJECTIVE_C.test(scannableText(witness.read(resolve(tree.root, file))));
  });
}

/** A hint for a link that failed with undefined symbols, which a skipped source file may define. */
export function skippedSourceHint(output: string, { skippedSources, tools }: Project): string | undefined {
  const file = skippedSources.find((one) => tools.of(one));
  if (file === undefined || !/undefined (?:reference|symbol)|unresolved external/i.test(output)) return undefined;
  return `${file} was left out, because the project's main program is in another language. To build it, put "tools: {${tools.of(file)?.name}: {}}" in build.yaml.`;
}
