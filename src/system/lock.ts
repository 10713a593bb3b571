import { closeSync, mkdirSync, openSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { tryLock as lockDescriptor } from "fs-native-extensions";

/** Held by the kernel on an open file, so a killed holder leaves nothing stuck. Lock files are never deleted. */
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
  if (lockDescriptor(descriptor, { shared })) return { release };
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
