import { join } from "node:path";
import { BUILD_FOLDER } from "../plan/layout.ts";
import type { Context } from "../system/context.ts";
import { writeIfChanged } from "../system/files.ts";
import { withLock } from "../system/lock.ts";

/** No target's name starts with a dot. */
const EVERY_TARGET = ".all";

/** The lock lies outside the target's folder, so that it holds while `clean` removes that. */
function locked<T>(root: string, name: string, shared: boolean, context: Context, work: () => Promise<T>): Promise<T> {
  const message = `waiting for another build command that is at work on ${name === EVERY_TARGET ? "this project" : name}`;
  const onWait = (): void => context.emit({ type: "notice", level: "note", message, isPassing: true });
  return withLock(join(root, BUILD_FOLDER, ".locks", name), { signal: context.signal, shared, onWait }, work);
}

/** Keeps other commands out of a target's build folder while `work` changes it. */
export function withOutputs<T>(root: string, target: string, context: Context, work: () => Promise<T>): Promise<T> {
  return locked(root, EVERY_TARGET, true, context, () =>
    locked(root, target, false, context, () => {
      writeIfChanged(join(root, BUILD_FOLDER, ".gitignore"), "*\n");
      return work();
    }),
  );
}

/** Keeps other commands out of the whole build folder. */
export function withAllOutputs<T>(root: string, context: Context, work: () => T): Promise<T> {
  return locked(root, EVERY_TARGET, false, context, async () => work());
}
