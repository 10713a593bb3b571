import { posix } from "node:path";
import { usageError } from "../../system/errors.ts";
import { nearest } from "../../system/suggestions.ts";
import type { FileTree } from "../files/file-tree.ts";
import { hasWildcard } from "../files/globs.ts";
import { isHeader } from "../languages/sources.ts";
import type { Layer, Project } from "../model.ts";
import { errorAt } from "../yaml/location.ts";

type Sources = Pick<Project, "tree" | "tools">;

function missingHint(path: string, { tree, tools }: Sources): string {
  const name = posix.basename(path);
  const neighbours = tree.expand(posix.join(posix.dirname(path), "*"));
  const similar = nearest(
    name,
    neighbours.filter((file) => tools.isSource(file)).map((file) => posix.basename(file)),
  );
  const guess =
    similar === undefined
      ? tree.files().find((file) => posix.basename(file).toLowerCase() === name.toLowerCase())
      : posix.join(posix.dirname(path), similar);
  return guess === undefined ? "Paths start from the folder of the project file." : `Did you mean "${guess}"?`;
}

/** Checks that each source file named without a wildcard exists and is in a known language. Globs are not checked. */
export function checkNamedSources(
  layers: readonly Layer[],
  exclude: readonly string[],
  { tree, tools }: Sources,
): void {
  for (const { settings, locate } of layers) {
    // Inferred sources were found on disk a moment ago.
    if (!locate) continue;
    for (const [index, pattern] of (settings.sources ?? []).entries()) {
      if (hasWildcard(pattern)) continue;
      const [first] = tree.expand(pattern);
      if (first !== undefined && (tools.isSource(first) || isHeader(first))) continue;
      const path = tree.spell(pattern);
      if (tree.covers(exclude)(path)) continue;
      const location = { locate, path: ["sources", index] };
      if (first === path) {
        const hint = `Sources end in ${tools.extensions.join(" ")}. Pass objects and libraries in "ldflags", and declare other compilers under "tools".`;
        throw errorAt(location, `the language of "${pattern}" is unknown`, hint);
      }
      if (first === undefined && !tree.kindOf(path)) {
        throw errorAt(location, `the source "${pattern}" does not exist`, missingHint(path, { tree, tools }));
      }
    }
  }
}

/**
 * Node replaces the invalid bytes of a file name that is not UTF-8, and then cannot open the file or pass it to a tool.
 */
export function checkReadableNames(sources: readonly string[], tree: FileTree): void {
  const garbled = sources.find((path) => path.includes("\uFFFD") && !tree.kindOf(path));
  if (garbled === undefined) return;
  throw usageError(`the name of ${garbled} is not UTF-8`, { hint: 'Rename it, or leave it out with "exclude".' });
}
