import { realpathSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { TESTS_FOLDER } from "../../project/files/build-dir.ts";
import { coverMatcher } from "../../project/files/globs.ts";
import { isInside, readTextIfPresent, withForwardSlashes } from "../../system/files.ts";
import { remembered } from "../../system/memo.ts";
import { statIfPresent } from "../../system/stamp.ts";

export interface SourceRoots {
  root: string;
  /** Absolute. */
  buildFolder: string;
}

/** Another build system may work on a copy of the project, in `<target>/<config>/<folder>` of the build folder. */
function originalOf(copy: string, { root, buildFolder }: SourceRoots): string | undefined {
  const steps = withForwardSlashes(relative(buildFolder, copy)).split("/");
  const original = join(
    root,
    ...steps.slice(steps.findIndex((step, at) => at >= 2 && !step.startsWith(TESTS_FOLDER)) + 1),
  );
  if (!statIfPresent(original)?.isFile()) return undefined;
  return readTextIfPresent(original) === readTextIfPresent(copy) ? original : undefined;
}

/** Gives the path from the root of each source that counts: the project's own, neither generated nor excluded. */
export function sourceNamer(places: SourceRoots, exclude: readonly string[]): (path: string) => string | undefined {
  const { root, buildFolder } = places;
  const realRoot = realpathSync(root);
  const isExcluded = coverMatcher(exclude.map((pattern) => pattern.replace(/^\.\/|(?<=.)\/+$/g, "")));
  const nameOf = (path: string): string | false => {
    const whole = resolve(
      root,
      isInside(realRoot, resolve(root, path)) ? relative(realRoot, resolve(root, path)) : path,
    );
    const file = isInside(buildFolder, whole) ? originalOf(whole, places) : whole;
    if (file === undefined || !isInside(root, file) || !statIfPresent(file)?.isFile()) return false;
    const name = withForwardSlashes(relative(root, file));
    return !isExcluded(name) && name;
  };
  const known = new Map<string, string | false>();
  return (path) => remembered(known, path, () => nameOf(path)) || undefined;
}
