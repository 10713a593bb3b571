import { join, resolve } from "node:path";
import type { Runner } from "../../runner/launch.ts";
import type { Store } from "../../store/store.ts";
import type { TestResult } from "../../system/events.ts";
import type { Toolchain } from "../../toolchain/model.ts";

type ResultCheck = (result: TestResult, runner: Runner) => Promise<TestResult>;

/** Fails a test that expected a non-zero exit status, if the user's runner returns such a status for every program. */
export function runnerResultCheck(toolchain: Toolchain, buildFolder: string, store: Store): ResultCheck {
  let fault: Promise<string | undefined> | undefined;
  const check = async (runner: Runner): Promise<string | undefined> => {
    // There the wrappers would have to be compiled first, perhaps with another toolchain.
    if (store.context.host.os === "windows") return undefined;
    const [{ Wrappers }, { runnerFault }] = await Promise.all([
      import("../external/wrappers/wrappers.ts"),
      import("../external/tests/runner-check.ts"),
    ]);
    const { root } = toolchain;
    const folder = join(resolve(root, buildFolder), "runner-check");
    const wrappers = await Wrappers.plan({
      folder,
      toolchain,
      store,
      root,
      config: "Debug",
      settings: {},
      prefixes: [],
    });
    wrappers.write();
    return runnerFault(wrappers, runner, store.context);
  };
  return async (result, runner) => {
    if (result.status !== "passed" || !result.exitCode || !runner.isUsersOwn) return result;
    fault ??= check(runner);
    const message = await fault;
    return message ? { ...result, status: "failed", message } : result;
  };
}
