import { existsSync, realpathSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { isHeader, languageOf } from "../../project/languages/sources.ts";
import { currentMemberFolder } from "../../project/load/owners.ts";
import { entriesOf, fromRoot } from "../../project/load/project-file.ts";
import type { Project } from "../../project/model.ts";
import { usageError } from "../../system/errors.ts";
import { isInside } from "../../system/files.ts";
import { remembered } from "../../system/memo.ts";

function isCOrCxx(path: string): boolean {
  // Tables that are included in mid-statement do not parse by themselves, and no clang tool reads Cpp2.
  if (/\.(?:inc|cpp2)$/i.test(path)) return false;
  return isHeader(path) || languageOf(path) === "c" || languageOf(path) === "c++";
}

/**
 * The project's C and C++ files, without excluded files, dependencies, nested git repositories and links to outside
 * files.
 */
export function ownFiles({ root, tree, layers, files }: Project): string[] {
  const everywhere = layers.filter(({ product, conditions }) => product === undefined && conditions.length === 0);
  const left = [
    ...everywhere.flatMap(({ settings }) => settings.exclude ?? []),
    ...entriesOf(files, "dependencies").flatMap(({ data, owner }) => (data.path ? fromRoot(owner, data.path) : [])),
  ];
  const known = new Map<string, boolean>();
  const isForeign = (folder: string): boolean =>
    remembered(
      known,
      folder,
      () => folder !== root && (existsSync(join(folder, ".git")) || isForeign(dirname(folder))),
    );
  const real = tree
    .match(["."], left)
    .filter(isCOrCxx)
    .map((file) => realpathSync(join(root, file)));
  return [...new Set(real)].filter((file) => isInside(root, file) && !isForeign(dirname(file)));
}

/** The C and C++ files of the project or member, or those at `paths`, as real paths. A file that is named always counts. */
export function chooseFiles(project: Project, paths: readonly string[], from: string): string[] {
  const all = ownFiles(project);
  if (paths.length === 0)
    return all.filter((file) => isInside(resolve(project.root, currentMemberFolder(project)), file));
  const chosen = paths.flatMap((given) => {
    const path = existsSync(resolve(from, given)) ? realpathSync(resolve(from, given)) : undefined;
    // A folder may be called like a source, as llama.cpp is.
    const isSource = path !== undefined && isCOrCxx(path) && statSync(path).isFile();
    const found = isSource ? [path] : all.filter((file) => path !== undefined && isInside(path, file));
    if (found.length > 0) return found;
    throw usageError(path ? `${given} contains none of the project's C or C++ files` : `${given} does not exist`, {
      hint: "Name sources, headers or folders, or nothing for the whole project.",
    });
  });
  return [...new Set(chosen)];
}
