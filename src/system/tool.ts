import { basename } from "node:path";
import { BuildError } from "./errors.ts";
import type { Environment } from "./host.ts";
import { runWithExeca } from "./spawn.ts";

export interface ToolOptions {
  cwd?: string;
  /** The whole environment: nothing is inherited. */
  env: Environment;
  signal?: AbortSignal | undefined;
  timeoutMs?: number;
  /** With "latin1", each character of the result is one byte. */
  encoding?: "utf8" | "latin1";
}

export interface ToolResult {
  ok: boolean;
  stdout: string;
  /** Both streams, or why the program did not start. */
  output: string;
}

/** Runs a helper program to its end. Failure is a result; only cancellation throws. */
export async function tryTool(argv: readonly string[], options: ToolOptions): Promise<ToolResult> {
  const result = await runWithExeca(argv, {
    cwd: options.cwd,
    env: options.env,
    extendEnv: false,
    cancelSignal: options.signal,
    timeout: options.timeoutMs,
    stdin: "ignore",
    encoding: options.encoding ?? "utf8",
    all: true,
    reject: false,
  });
  options.signal?.throwIfAborted();
  return {
    ok: !result.failed,
    stdout: String(result.stdout ?? ""),
    output: String(result.all || (result.shortMessage ?? "")),
  };
}

/** Runs a helper program that must succeed, and returns its standard output. */
export async function runTool(argv: readonly string[], options: ToolOptions): Promise<string> {
  const result = await tryTool(argv, options);
  if (!result.ok) throw new BuildError(`${basename(argv[0] ?? "")} failed`, { output: lastLines(result.output) });
  return result.stdout;
}

export function lastLines(text: string, count = 30): string {
  return text.trimEnd().split("\n").slice(-count).join("\n");
}
