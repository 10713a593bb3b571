import { basename, dirname, join, relative, resolve } from "node:path";
import { usageError } from "../../system/errors.ts";
import { isInside, withForwardSlashes } from "../../system/files.ts";
import type { Witness } from "../../system/witness.ts";
import { kindOfNamedFile } from "../build-systems.ts";
import { decodeText } from "../files/encoding.ts";
import { onlyFileOf, PROJECT_FILE_NAMES } from "./project-file.ts";
import { namesMember } from "./workspace.ts";

export interface ProjectRoot {
  /** Absolute, with links resolved. */
  root: string;
  /** The project file. Undefined if the folder has none. */
  file?: string | undefined;
  /** The folder in which the search began, relative to the root. */
  start: string;
  /** The file of the project's own build system that the command line names, relative to the root. */
  buildFile?: string | undefined;
}

/** Where a command looks for its project. */
export interface ProjectSearch {
  /** The project's folder, or one inside it. */
  projectDir: string;
  /** A project file to use instead of `build.yaml`, whose folder is the root. Or a file such as `src/Makefile`. */
  file?: string | undefined;
}

function realFolder(path: string, witness: Witness): string {
  const given = resolve(path);
  if (!witness.typeOf(given)?.isDirectory()) {
    throw usageError(`${given} is not a folder`, { hint: "Name the project's folder, or one inside it." });
  }
  return witness.realPath(given);
}

function* filesAbove(start: string, witness: Witness): Generator<string> {
  for (let folder = start; ; folder = dirname(folder)) {
    const file = PROJECT_FILE_NAMES.map((name) => join(folder, name)).find((path) => witness.exists(path));
    if (file !== undefined) yield file;
    if (dirname(folder) === folder) return;
  }
}

/**
 * A project file in a parent folder is parsed only if it mentions a workspace, so that errors in an unrelated one are
 * ignored.
 */
function isWorkspaceOf(file: string, folder: string, witness: Witness): boolean {
  const isReadable = witness.typeOf(file)?.isFile();
  const mayBe = isReadable && /\bworkspace["']?\s*:/.test(decodeText(witness.read(file) ?? Buffer.alloc(0)));
  return !!mayBe && namesMember(file, withForwardSlashes(relative(dirname(file), folder)), witness);
}

function namedFile(projectDir: string, file: string, witness: Witness): ProjectRoot {
  const path = resolve(projectDir, file);
  if (!witness.stat(path)?.isFile()) {
    if (witness.typeOf(path)?.isDirectory())
      throw usageError(`${path} is a folder`, {
        hint: `Name the file in it, as in --file ${join(file, "CMakeLists.txt")}.`,
      });
    throw usageError(`the project file ${path} does not exist`, {
      hint: "--file starts from the current folder, or from -C.",
    });
  }
  const folder = realFolder(dirname(path), witness);
  const real = join(folder, basename(path));
  if (!kindOfNamedFile(path)) return { root: folder, file: real, start: "." };
  // Such a file often builds sources above its own folder, so the root stays where it would be.
  const usual = findProjectRoot(projectDir, witness);
  const place = isInside(usual.root, real) ? usual : projectRootAt(folder, witness);
  return { ...place, buildFile: withForwardSlashes(relative(place.root, real)) };
}

/** The nearest folder at or above the start that has a project file, or the workspace that it is a member of. */
export function findProjectRoot(where: string | ProjectSearch, witness: Witness): ProjectRoot {
  const { projectDir, file: named } = typeof where === "string" ? { projectDir: where, file: undefined } : where;
  if (named !== undefined) return namedFile(projectDir, named, witness);
  const start = realFolder(projectDir, witness);
  const [nearest, ...above] = filesAbove(start, witness);
  if (nearest === undefined) return { root: start, start: "." };
  const file = above.find((one) => isWorkspaceOf(one, dirname(nearest), witness)) ?? nearest;
  return { root: dirname(file), file, start: withForwardSlashes(relative(dirname(file), start)) || "." };
}

/** The project in `folder` itself, without searching the parent folders. */
export function projectRootAt(folder: string, witness: Witness): ProjectRoot {
  const root = realFolder(folder, witness);
  return { root, file: onlyFileOf(root, PROJECT_FILE_NAMES, witness), start: "." };
}
