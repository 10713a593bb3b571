import { join } from "node:path";
import { BUILD_FOLDER } from "../plan/layout.ts";
import type { Context } from "../system/context.ts";
import { writeIfChanged } from "../system/files.ts";
import { withLock } from "../system/lock.ts";

/** Keeps other commands out of a target's build folder while `work` changes it. */
export function withOutputs<T>(root: string, target: string, context: Context, work: () => Promise<T>): Promise<T> {
  const message = `waiting for another build command that is at work on ${target}`;
  const onWait = (): void => context.emit({ type: "notice", level: "note", message });
  // Outside the target's folder, so that it holds while `clean` removes that.
  return withLock(join(root, BUILD_FOLDER, ".locks", target), { signal: context.signal, onWait }, () => {
    writeIfChanged(join(root, BUILD_FOLDER, ".gitignore"), "*\n");
    return work();
  });
}
