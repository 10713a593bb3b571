import { closeSync, fstatSync, mkdirSync, openSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { tryLock as lockDescriptor } from "fs-native-extensions";
import { BuildError, errorMessage } from "./errors.ts";

/** A kernel lock on an open file, which is released even if its holder is killed. */
export interface Lock {
  release(): void;
}

export interface LockOptions {
  /** Any number of shared holders, or one exclusive holder. */
  shared?: boolean;
  signal?: AbortSignal | undefined;
  /** Called once, when someone else has the lock. */
  onWait?: () => void;
}

const POLL_MS = 40;

export function tryLock(path: string, shared = false): Lock | undefined {
  mkdirSync(dirname(path), { recursive: true });
  let descriptor: number | undefined = openSync(path, "a+");
  const release = (): void => {
    if (descriptor !== undefined) closeSync(descriptor);
    descriptor = undefined;
  };
  // The last holder may have deleted the file, and a lock on a deleted file keeps nobody out.
  const isCurrent = (open: number): boolean => statSync(path, { throwIfNoEntry: false })?.ino === fstatSync(open).ino;
  try {
    if (lockDescriptor(descriptor, { shared }) && isCurrent(descriptor)) return { release };
  } catch (error) {
    release();
    throw new BuildError(`cannot lock ${path}: ${errorMessage(error)}`, {
      hint: "Its file system must have locks. Keep the cache (CROSSWAY_CACHE_DIR) and the build folder on a local disk.",
      cause: error,
    });
  }
  release();
  return undefined;
}

export async function acquireLock(path: string, options: LockOptions = {}): Promise<Lock> {
  for (let attempt = 0; ; attempt++) {
    const lock = tryLock(path, options.shared);
    if (lock) return lock;
    if (attempt === 0) options.onWait?.();
    await sleep(POLL_MS, undefined, { signal: options.signal });
  }
}

export async function withLock<T>(path: string, options: LockOptions, work: () => Promise<T>): Promise<T> {
  const lock = await acquireLock(path, options);
  try {
    return await work();
  } finally {
    lock.release();
  }
}
