import { utimesSync } from "node:fs";
import { join } from "node:path";
import { errorCode } from "../system/errors.ts";
import { acquireLock, type Lock } from "../system/lock.ts";
import { statIfPresent } from "../system/stamp.ts";
import { namesIn, type Package } from "./receipt.ts";

function lockPath(cache: string, name: string): string {
  return join(cache, "locks-v1", name);
}

/** Held while a package of this name is made, mended or removed. */
export function installLockPath(cache: string, name: string): string {
  return lockPath(cache, `${name}.install`);
}

/** Includes the packages that are being downloaded and have no folder yet. */
export function namesEverLocked(cache: string): string[] {
  return namesIn(lockPath(cache, ".")).flatMap((file) => /^(.*)\.install$/.exec(file)?.[1] ?? []);
}

/** Shared by the commands that use the package. Its time is that of the last use. */
export function useLockPath(cache: string, { name, id }: Package): string {
  return lockPath(cache, `${name}.${id}.use`);
}

/** Keeps the package from being removed. A cache that cannot be written needs no such care. */
export async function holdForUse(cache: string, found: Package, signal: AbortSignal): Promise<Lock> {
  const path = useLockPath(cache, found);
  try {
    const lock = await acquireLock(path, { shared: true, signal });
    const now = new Date();
    utimesSync(path, now, now);
    return lock;
  } catch (error) {
    if (["EROFS", "EACCES", "EPERM"].includes(errorCode(error) ?? "")) return { release: () => {} };
    throw error;
  }
}

export function lastUsed(cache: string, found: Package): Date {
  return statIfPresent(useLockPath(cache, found))?.mtime ?? new Date(found.receipt.installed);
}
