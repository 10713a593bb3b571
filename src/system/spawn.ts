// The only file that starts processes; a lint rule keeps it so. The entry point loads it, so keep it light.
import { type ChildProcess, type ChildProcessByStdio, type SpawnOptions, spawn, spawnSync } from "node:child_process";
import { resolve } from "node:path";
import type { Readable, Writable } from "node:stream";
import type { Options, Result } from "execa";
import { type Environment, findProgram } from "./host.ts";
import { batchArguments, IS_WINDOWS, systemProgram } from "./windows.ts";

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

/** Node starts no batch file by itself, and finds none on the PATH. */
function batchFileOf(program: string, { cwd = ".", env }: Invocation): string | undefined {
  const found = findProgram(/[\\/]/.test(program) ? resolve(cwd, program) : program, env);
  return /\.(?:bat|cmd)$/i.test(found ?? "") ? found : undefined;
}

/** For a caller that handles the streams itself. `runProcess`, `runTool` and `runStreaming` suit most others. */
export function startProcess<const S extends Stdio>(
  [program = "", ...args]: readonly string[],
  options: Omit<SpawnOptions, keyof Invocation> & Invocation & { stdio: S },
): ChildWith<S> {
  const batch = IS_WINDOWS ? batchFileOf(program, options) : undefined;
  if (batch === undefined) return spawn(program, args, options) as ChildWith<S>;
  const verbatim = { ...options, windowsVerbatimArguments: true };
  return spawn(systemProgram("cmd.exe"), batchArguments(batch, args), verbatim) as ChildWith<S>;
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
