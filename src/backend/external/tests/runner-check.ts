import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runCaptured } from "../../../runner/captured.ts";
import { statusOf } from "../../../runner/crash.ts";
import { applyChanges, type Runner } from "../../../runner/launch.ts";
import type { Context } from "../../../system/context.ts";
import { removeTree } from "../../../system/files.ts";
import { runProcess } from "../../../system/process.ts";
import { lastLines } from "../../../system/tool.ts";
import { wrapperVariables } from "../wrappers/variables.ts";
import type { Wrappers } from "../wrappers/wrappers.ts";

const TIMEOUT_MS = 120_000;

/**
 * Why the user's own runner cannot start any program, if it cannot. Its failure looks like a test's expected one, in
 * words that Crossway does not know, so it is given a program that must succeed.
 */
export async function runnerFault(wrappers: Wrappers, runner: Runner, context: Context): Promise<string | undefined> {
  mkdirSync(wrappers.folder, { recursive: true });
  const cwd = mkdtempSync(join(wrappers.folder, "runner-check-"));
  try {
    const program = join(cwd, `empty${wrappers.toolchain.target.programSuffix}`);
    writeFileSync(join(cwd, "empty.c"), "int main(void) { return 0; }\n");
    const env = applyChanges(context.env, wrapperVariables(wrappers, context.env));
    const argv = [wrappers.tools.cc ?? "cc", "empty.c", "-o", program];
    // A target that needs the project's own start-up code cannot be checked.
    if ((await runProcess({ argv, cwd, env, signal: context.signal })).code !== 0) return undefined;
    const { result } = await runCaptured(runner.launch(program), { args: [], cwd, timeoutMs: TIMEOUT_MS }, context);
    if (result.code === 0) return undefined;
    const printed = result.startError?.message ?? (lastLines(result.stderr, 1).trim() || `status ${statusOf(result)}`);
    return `could not start: the runner fails even on an empty program (${printed}); check --runner-path`;
  } finally {
    removeTree(cwd);
  }
}
