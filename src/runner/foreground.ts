import { isatty } from "node:tty";
import type { Exit } from "../system/process.ts";
import { startProcess } from "../system/spawn.ts";
import { IS_WINDOWS } from "../system/windows.ts";
import { CrashWatch, statusOf, WINDOWS_CTRL_C } from "./crash.ts";
import { applyChanges, type Launch } from "./launch.ts";
import { ensureServer, noteUse } from "./wine-server.ts";

export interface RunOutcome {
  status: number;
  /** What to tell the user if the program crashed or was killed. */
  verdict?: string | undefined;
}

const PASSED_ON: NodeJS.Signals[] = ["SIGINT", "SIGQUIT", "SIGTERM", "SIGHUP"];
/** How long a program that is asked to stop may take to do so. */
const GRACE_MS = 2000;

/** Starts a program on our own streams and in our own folder, and passes signals on to it. `stop` ends it. */
export async function runInForeground(
  launch: Launch,
  args: readonly string[],
  stop?: AbortSignal,
): Promise<RunOutcome> {
  const watch = new CrashWatch(launch);
  const env = applyChanges(process.env, launch.env, watch.env);
  if (launch.wine) await ensureServer(launch.wine, env);
  if (stop?.aborted) return { status: statusOf({ code: null, signal: "SIGTERM" }) };
  let received: NodeJS.Signals | undefined;
  const passOn = (signal: NodeJS.Signals): void => {
    received = signal;
    // A terminal sends its keys' signals to the program too, which must not get them twice.
    const cameFromKeys = (signal === "SIGINT" || signal === "SIGQUIT") && (IS_WINDOWS || [0, 1, 2].some(isatty));
    if (!cameFromKeys) child.kill(signal);
  };
  // Before the start, or an early signal would end us and leave the program running.
  for (const signal of PASSED_ON) process.on(signal, passOn);
  const child = startProcess([...launch.argv, ...args], { env, stdio: "inherit" });
  let grace: NodeJS.Timeout | undefined;
  const end = (): void => {
    child.kill();
    grace = setTimeout(() => child.kill("SIGKILL"), GRACE_MS);
  };
  stop?.addEventListener("abort", end);
  const exit = await new Promise<Exit | Error>((resolve) => {
    child.on("error", resolve).on("exit", (code, signal) => resolve({ code, signal }));
  });
  for (const signal of PASSED_ON) process.off(signal, passOn);
  stop?.removeEventListener("abort", end);
  clearTimeout(grace);
  if (exit instanceof Error) return { status: 126, verdict: `could not start: ${exit.message}` };
  if (launch.wine) noteUse(launch.wine);
  const verdict = watch.verdict(exit);
  // Wine keeps the low byte.
  if (exit.code === WINDOWS_CTRL_C || (launch.wine && received === "SIGINT" && exit.code === (WINDOWS_CTRL_C & 0xff)))
    return { status: statusOf({ code: null, signal: "SIGINT" }) };
  const isExpected = stop?.aborted || (exit.signal !== null && [received, "SIGINT", "SIGPIPE"].includes(exit.signal));
  return { status: statusOf(exit), verdict: isExpected ? undefined : verdict };
}
