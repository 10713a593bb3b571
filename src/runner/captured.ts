import { randomUUID } from "node:crypto";
import type { Context } from "../system/context.ts";
import { type ProcessResult, type ProcessSpec, runProcess } from "../system/process.ts";
import { CrashWatch, FATAL_DIALOG } from "./crash.ts";
import { applyChanges, type EnvChanges, type Launch } from "./launch.ts";
import { killLeftoverProcesses, TEST_MARK } from "./leftover-processes.ts";
import { remoteVariables } from "./ssh/settings.ts";
import { ensureServer } from "./wine-server.ts";

export interface CapturedRun extends Pick<ProcessSpec, "cwd" | "stdin" | "timeoutMs"> {
  args: readonly string[];
  env?: EnvChanges;
}

/** Runs a program unattended, captures its output, and leaves none of its processes. `verdict` describes a crash. */
export async function runCaptured(
  launch: Launch,
  { args, env: own = {}, cwd, stdin, timeoutMs }: CapturedRun,
  context: Context,
): Promise<{ result: ProcessResult; verdict: string | undefined; durationMs: number }> {
  const watch = new CrashWatch(launch);
  // Nobody is there to close a dialog.
  const endsOn = launch.wine && FATAL_DIALOG;
  const tracing: EnvChanges = endsOn ? { WINEDEBUG: `${launch.env.WINEDEBUG},trace+msgbox` } : {};
  const forRemote: EnvChanges = launch.isRemote ? remoteVariables(Object.keys(own), timeoutMs) : {};
  const env = applyChanges(context.env, launch.env, watch.env, tracing, forRemote, own);
  if (launch.wine) await ensureServer(launch.wine, env);
  const startedAt = performance.now();
  const mark = randomUUID();
  const job = { argv: [...launch.argv, ...args], cwd, env: { ...env, [TEST_MARK]: mark }, stdin, endsOn, timeoutMs };
  const result = await runProcess({ ...job, signal: context.signal }).finally(() => killLeftoverProcesses(mark));
  const durationMs = Math.round(performance.now() - startedAt);
  return { result, verdict: watch.verdict(result, result.stderr), durationMs };
}
