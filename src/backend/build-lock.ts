import { claimFolder } from "../outputs/claims.ts";
import { lockProgramsInUse, untilUnused, withTargetLock } from "../outputs/locks.ts";
import type { ResolvedBuild } from "../resolve/resolved-build.ts";
import type { Lock } from "../system/lock.ts";
import type { BuildRequest } from "./backend.ts";

/** Keeps other commands out of the target's build folder while `work` changes it. */
export function withBuildLock<T>(
  { project, target, folder, context }: ResolvedBuild,
  work: () => Promise<T>,
): Promise<T> {
  return withTargetLock(project, target.name, context, () => {
    claimFolder(project, folder);
    return work();
  });
}

/** Waits until no other command is running this build's tests. Returns undefined if none is. */
export function untilTestsEnd({ project, target, config, context }: ResolvedBuild): Promise<void> | undefined {
  return untilUnused(project, { target: target.name, config: config.name }, context);
}

/** Call it under the build lock, so that no other command gets at the programs between their build and their tests. */
export function lockForTests({ project, target, config }: ResolvedBuild, request: BuildRequest): Lock | undefined {
  return request.for === "tests" ? lockProgramsInUse(project, { target: target.name, config: config.name }) : undefined;
}
