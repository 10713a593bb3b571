import { statfsSync } from "node:fs";
import { resolve } from "node:path";
import type { Session } from "../resolve/session.ts";
import { BuildError } from "../system/errors.ts";
import { statIfPresent } from "../system/stamp.ts";
import { formatBytes } from "../system/units.ts";

const NEARLY_FULL_BYTES = 10e6;

/**
 * Rethrows a build failure, and reports a likely cause that the tool's message omits: a damaged store or a full disk.
 */
export function throwWithMachineFault(error: unknown, { store, project }: Session): never {
  if (!(error instanceof BuildError) || error.exitCode === 2) throw error;
  store.checkPackagesIntact();
  // On a full disk, GNU ld may write half a program and report success.
  const folder = resolve(project.root, project.buildDir);
  const disk = statIfPresent(folder) && statfsSync(folder);
  const free = disk?.blocks ? disk.bavail * disk.bsize : Number.POSITIVE_INFINITY;
  if (free >= NEARLY_FULL_BYTES) throw error;
  const hint = `The disk of ${folder} has only ${formatBytes(free)} free, which may be the cause. ${error.hint ?? ""}`;
  throw new BuildError(error.message, { output: error.output, hint: hint.trim(), cause: error });
}
