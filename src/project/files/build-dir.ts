// biome-ignore-all lint/plugin/witness: it looks into the build folder, which every build changes.
import { readdirSync } from "node:fs";
import { isAbsolute, join, relative, resolve } from "node:path";
import { isInside, withForwardSlashes } from "../../system/files.ts";
import { statIfPresent } from "../../system/stamp.ts";
import { BUILTIN_CONFIGS } from "../builtin-configs.ts";
import type { ProjectFile } from "../load/project-file.ts";
import type { Project } from "../model.ts";
import { valueAt } from "../schema/issues.ts";
import { errorAt } from "../yaml/location.ts";
import { shippedNames } from "../yaml/shipped.ts";
import { entriesIn, hasOurLocks, holdsOthersFiles, isNonFolder, isOlderOutput, LOCKS_FOLDER } from "./own-outputs.ts";

export { LOCKS_FOLDER };

export const DEFAULT_BUILD_DIR = "_build";

/** Used when another tool's files are where a target's outputs would go. */
export const FALLBACK_BUILD_DIR: string = `${DEFAULT_BUILD_DIR}/crossway`;

/** The first target or config folder that holds files that Crossway did not create, relative to the root. */
function takenFolder(root: string, data: readonly unknown[]): string | undefined {
  const top = resolve(root, DEFAULT_BUILD_DIR);
  const present = entriesIn(top);
  if (present.length === 0) return undefined;
  if (holdsOthersFiles(join(top, LOCKS_FOLDER)) && !hasOurLocks(top)) return `${DEFAULT_BUILD_DIR}/${LOCKS_FOLDER}`;
  const keysOf = (key: string): string[] => data.flatMap((one) => Object.keys(valueAt(one, [key]) ?? {}));
  const targets = [...shippedNames("profiles"), ...keysOf("profiles")].filter((name) => present.includes(name));
  const configs = [...BUILTIN_CONFIGS, ...keysOf("configs")].map((name) => name.toLowerCase());
  for (const target of targets) {
    if (isNonFolder(join(top, target))) return `${DEFAULT_BUILD_DIR}/${target}`;
    const config = entriesIn(join(top, target)).find(
      (name) =>
        configs.includes(name) && holdsOthersFiles(join(top, target, name)) && !isOlderOutput(top, target, name),
    );
    if (config !== undefined) return `${DEFAULT_BUILD_DIR}/${target}/${config}`;
  }
  return undefined;
}

/**
 * The build folder of a project that does not set `buildDir`. `data` is the parsed content of its files. Once the
 * fallback folder is in use, it stays in use until `build clean`.
 */
export function defaultBuildDir(root: string, data: readonly unknown[] = []): string {
  const isInUse = entriesIn(resolve(root, FALLBACK_BUILD_DIR)).includes(LOCKS_FOLDER);
  return isInUse || takenFolder(root, data) !== undefined ? FALLBACK_BUILD_DIR : DEFAULT_BUILD_DIR;
}

/** A note that explains why the fallback folder is used. Undefined if it is not, or if the project set `buildDir`. */
export function fallbackNote({
  root,
  buildDir,
  files,
}: Pick<Project, "root" | "buildDir" | "files">): string | undefined {
  if (buildDir !== FALLBACK_BUILD_DIR || files.some(({ value }) => value.buildDir !== undefined)) return undefined;
  const taken = takenFolder(
    root,
    files.map(({ value }) => value),
  );
  return taken === undefined
    ? `the outputs stay in ${buildDir} until \`build clean\``
    : `the outputs go to ${buildDir}, since Crossway did not make ${taken}. "buildDir" in build.yaml can name another folder`;
}

/** The project's `buildDir`, relative to the root. It is never searched for sources, so it must be empty at first. */
export function namedBuildDir(root: string, files: readonly ProjectFile[]): string | undefined {
  const file = files.findLast(({ value }) => value.buildDir !== undefined);
  const written = file?.value.buildDir;
  if (!file || written === undefined) return undefined;
  const location = { locate: file.locate, path: ["buildDir"] };
  const hint = "Name a new or empty folder, since it is left out of the sources and `build clean` works there.";
  const folder = resolve(root, written);
  if (isInside(folder, root)) throw errorAt(location, `the build folder "${written}" holds the project itself`, hint);
  const stats = statIfPresent(folder);
  if (stats && !stats.isDirectory()) throw errorAt(location, `the build folder "${written}" is a file`, hint);
  const names = stats ? readdirSync(folder) : [];
  if (names.length > 0 && !names.includes(LOCKS_FOLDER)) {
    throw errorAt(location, `the build folder "${written}" holds files that Crossway did not make`, hint);
  }
  return withForwardSlashes(isAbsolute(written) && !isInside(root, folder) ? folder : relative(root, folder));
}

/** In a config's folder: the second build of a project whose tests are behind an option. */
export const TESTS_FOLDER = "for-tests";
