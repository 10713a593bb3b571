import { appendFileSync } from "node:fs";
import { runProcess, transcriptOf } from "../../src/system/process.ts";

const TIME_LIMIT_MS = 30 * 60_000;

const interrupted = new AbortController();
process.once("SIGINT", () => interrupted.abort()).once("SIGTERM", () => interrupted.abort());

/** Runs a command, and adds it and its output to `log`. */
export async function runLogged(argv, { cwd, env, log }) {
  const result = await runProcess({ argv, cwd, env, timeoutMs: TIME_LIMIT_MS, signal: interrupted.signal });
  appendFileSync(log, `$ ${argv.join(" ")}\n${transcriptOf(result)}\n`);
  return result;
}
