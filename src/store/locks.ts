import { utimesSync } from "node:fs";
import { cachePath } from "../system/cache-folders.ts";
import { asBuildError } from "../system/errors.ts";
import { acquireLock, type Lock, tryLock } from "../system/lock.ts";
import { statIfPresent } from "../system/stamp.ts";
import type { Package } from "./receipt.ts";

/** Held while a package of this name is installed, repaired or removed. */
export function installLockPath(cache: string, name: string): string {
  return cachePath(cache, "locks", `${name}.install`);
}

/** Shared by the running installs, which may be about to unpack any of the downloads. */
export function downloadsLockPath(cache: string): string {
  return cachePath(cache, "locks", "downloads.all");
}

/** Shared by the running commands, which may use any of the cache's indexes and scripts. */
export function commandsLockPath(cache: string): string {
  return cachePath(cache, "locks", "commands.all");
}

/** Shared by the commands that use the package. Its time is that of the last use. */
export function useLockPath(cache: string, { name, id }: Package): string {
  return cachePath(cache, "locks", `${name}.${id}.use`);
}

/** Takes a shared lock, which keeps `prune` and `remove` away. A cache that is read-only or full is used without it. */
export async function holdForUse(path: string, signal: AbortSignal): Promise<Lock> {
  let lock: Lock = { release: () => {} };
  try {
    lock = await acquireLock(path, { shared: true, signal });
    const now = new Date();
    utimesSync(path, now, now);
  } catch (error) {
    if (!asBuildError(error)) throw error;
  }
  return lock;
}

export function lastUsed(cache: string, found: Package): Date {
  return statIfPresent(useLockPath(cache, found))?.mtime ?? new Date(found.receipt.installed);
}

/** Does nothing where another command has the lock. */
export function unlessLocked<T>(path: string, work: () => T): T | undefined {
  const lock = tryLock(path);
  try {
    return lock && work();
  } finally {
    lock?.release();
  }
}
