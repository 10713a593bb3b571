import { join, resolve } from "node:path";
import type { Runner } from "../../runner/launch.ts";
import type { Store } from "../../store/store.ts";
import type { TestResult } from "../../system/events.ts";
import type { Toolchain } from "../../toolchain/model.ts";

type Judge = (result: TestResult, runner: Runner) => Promise<TestResult>;

/** Fails a test that passed by its non-zero status, if the user's own runner gives such a status to every program. */
export function runnerJudge(toolchain: Toolchain, buildFolder: string, store: Store): Judge {
  let fault: Promise<string | undefined> | undefined;
  const check = async (runner: Runner): Promise<string | undefined> => {
    // No wrappers can be made there.
    if (store.context.host.os === "windows") return undefined;
    const [{ Wrappers }, { runnerFault }] = await Promise.all([
      import("../external/wrappers/wrappers.ts"),
      import("../external/tests/runner-check.ts"),
    ]);
    const { root } = toolchain;
    const folder = join(resolve(root, buildFolder), "runner-check");
    const kit = await Wrappers.plan({ folder, toolchain, store, root, config: "Debug", settings: {}, prefixes: [] });
    kit.write();
    return runnerFault(kit, runner, store.context);
  };
  return async (result, runner) => {
    if (result.status !== "passed" || !result.exitCode || !runner.isUsersOwn) return result;
    fault ??= check(runner);
    const message = await fault;
    return message ? { ...result, status: "failed", message } : result;
  };
}
