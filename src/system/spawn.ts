// The only file that starts processes; a lint rule keeps it so. The entry point loads it, so keep it light.
import { type ChildProcess, type ChildProcessByStdio, type SpawnOptions, spawn, spawnSync } from "node:child_process";
import type { Readable, Writable } from "node:stream";
import type { Options, Result } from "execa";
import type { Environment } from "./host.ts";

export type { ChildProcess };
export type Stdio = NonNullable<SpawnOptions["stdio"]>;

interface Invocation {
  cwd?: string | undefined;
  /** The whole environment: nothing is inherited. */
  env: Environment;
}

type StreamFor<Setting, Stream> = Setting extends "pipe" ? Stream : null;

/** A child process that has a stream for each "pipe" in its `stdio`. */
export type ChildWith<S> = S extends readonly [infer In, infer Out, infer Err]
  ? ChildProcessByStdio<StreamFor<In, Writable>, StreamFor<Out, Readable>, StreamFor<Err, Readable>>
  : ChildProcess;

/** For a caller that handles the streams itself. `runProcess`, `runTool` and `runStreaming` suit most others. */
export function startProcess<const S extends Stdio>(
  [program = "", ...args]: readonly string[],
  options: Omit<SpawnOptions, keyof Invocation> & Invocation & { stdio: S },
): ChildWith<S> {
  return spawn(program, args, options) as ChildWith<S>;
}

/** Blocks until a short command ends. Standard error is dropped. */
export function runSync(
  [program = "", ...args]: readonly string[],
  { stdin = "ignore", ...options }: Invocation & { timeout?: number; stdin?: "ignore" | "inherit" },
): { ok: boolean; stdout: string } {
  const { status, stdout } = spawnSync(program, args, {
    ...options,
    stdio: [stdin, "pipe", "ignore"],
    encoding: "utf8",
    maxBuffer: 1 << 30,
  });
  return { ok: status === 0, stdout: stdout ?? "" };
}

/** Asks git about the repository in `cwd`, and returns undefined if that fails. */
export function queryGit(args: readonly string[], cwd: string): string | undefined {
  // A git hook that starts a build sets variables that name the hook's own repository.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("GIT_")));
  const { ok, stdout } = runSync(["git", ...args], { cwd, env });
  return ok ? stdout : undefined;
}

/** For `tryTool`. execa is slow to load, so that waits until it is needed. */
export async function runWithExeca([program = "", ...args]: readonly string[], options: Options): Promise<Result> {
  const { execa } = await import("execa");
  return execa(program, args, options);
}
