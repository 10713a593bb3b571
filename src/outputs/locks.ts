import { resolve } from "node:path";
import { EVERY_TARGET, LOCKS_FOLDER } from "../project/files/own-outputs.ts";
import type { Context } from "../system/context.ts";
import type { Lock } from "../system/lock.ts";
import { tryLock, withLock } from "../system/lock.ts";
import { type BuildLocation, openBuildFolder } from "./claims.ts";

type LockFile = { path: string; shared: boolean };

/** The lock lies outside the target's folder, so that it holds while `clean` removes that. */
function lockOf({ root, buildDir }: BuildLocation, name: string, shared = false): LockFile {
  return { path: resolve(root, buildDir, LOCKS_FOLDER, name), shared };
}

/** The locks to take, in this order, before changing a target's build folder. */
export function locksOf(place: BuildLocation, target: string): [LockFile, LockFile] {
  return [lockOf(place, EVERY_TARGET, true), lockOf(place, target)];
}

function locked<T>({ path, shared }: LockFile, what: string, context: Context, work: () => Promise<T>): Promise<T> {
  const message = `waiting for another build command that is working on ${what}`;
  const onWait = (): void => context.emit({ type: "notice", level: "note", message, isPassing: true });
  return withLock(path, { signal: context.signal, shared, onWait }, work);
}

/** Keeps other commands out of a target's build folder while `work` changes it. */
export function withTargetLock<T>(
  place: BuildLocation,
  target: string,
  context: Context,
  work: () => Promise<T>,
): Promise<T> {
  const [whole, own] = locksOf(place, target);
  return locked(whole, "this project", context, () => {
    openBuildFolder(place);
    return locked(own, target, context, work);
  });
}

/** One config of one target. */
export interface BuildName {
  target: string;
  config: string;
}

function useLockOf(place: BuildLocation, { target, config }: BuildName, shared: boolean): LockFile {
  return lockOf(place, `.used.${target}.${config.toLowerCase()}`, shared);
}

/**
 * Prevents other commands from replacing or removing a build's programs until the returned lock is released. Call it
 * while holding the target's lock. Unlike that lock, it does not block commands that change nothing.
 */
export function lockProgramsInUse(place: BuildLocation, build: BuildName): Lock {
  const locks = [lockOf(place, EVERY_TARGET, true), useLockOf(place, build, true)];
  const held = locks.map(({ path, shared }) => tryLock(path, shared));
  return {
    release() {
      for (const lock of held) lock?.release();
    },
  };
}

/** Waits for the commands that run this build's tests, if there are any. Call it under the target's lock, so that no more can start. */
export function untilUnused(place: BuildLocation, build: BuildName, context: Context): Promise<void> | undefined {
  const lock = useLockOf(place, build, false);
  const free = tryLock(lock.path);
  free?.release();
  return free ? undefined : locked(lock, `the tests of ${build.target}`, context, async () => {});
}

/** Keeps other commands out of the whole build folder. */
export function withBuildFolderLock<T>(place: BuildLocation, context: Context, work: () => T): Promise<T> {
  return locked(lockOf(place, EVERY_TARGET), "this project", context, async () => work());
}
