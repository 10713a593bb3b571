import { applyChanges } from "../runner/launch.ts";
import { type Lock, tryLock } from "../system/lock.ts";
import { runSync } from "../system/spawn.ts";
import type { DryRun } from "../system/witness.ts";

function findsNoWork({ argv, cwd, env, expectedOutput }: DryRun): boolean {
  const { ok, stdout } = runSync(argv, { cwd, env: applyChanges(process.env, env) });
  return ok && (expectedOutput === undefined || stdout.replaceAll("\r\n", "\n") === expectedOutput);
}

/**
 * Whether every external build tool reports that it is up to date, and no other command is using its folder.
 * `stillHolds` is checked again at the end, because another command may have run before the locks were taken.
 */
export function areUpToDate(dryRuns: readonly DryRun[], stillHolds: () => boolean): boolean {
  const locks = new Map(dryRuns.flatMap((one) => one.locks).map(({ path, shared }) => [path, shared]));
  const held: (Lock | undefined)[] = [];
  try {
    for (const [path, shared] of locks) held.push(tryLock(path, shared));
    return held.every(Boolean) && dryRuns.every(findsNoWork) && stillHolds();
  } finally {
    for (const lock of held) lock?.release();
  }
}
