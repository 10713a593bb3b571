import { realpathSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { usageError } from "../system/errors.ts";
import { statIfPresent } from "../system/stamp.ts";
import type { Witness } from "../system/witness.ts";

/** The nearest folder at or above `start` that has a project file, else `start`. Parses nothing. */
export function findProjectRoot(start: string, witness: Witness): { root: string; file?: string } {
  const given = resolve(start);
  if (!witness.exists(given) || !statIfPresent(given)?.isDirectory()) {
    throw usageError(`${given} is not a folder`, { hint: "Name the project's folder, or one inside it." });
  }
  const real = realpathSync.native(given);
  // A link may be turned to another project.
  if (real !== given) witness.stat(given);
  for (let folder = real; ; folder = dirname(folder)) {
    const file = ["build.yaml", "build.yml"].map((name) => join(folder, name)).find((path) => witness.exists(path));
    if (file !== undefined) return { root: folder, file };
    if (dirname(folder) === folder) return { root: real };
  }
}
