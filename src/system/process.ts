import type { Readable } from "node:stream";
import type { Environment } from "./host.ts";
import { type ChildProcess, runSync, startProcess } from "./spawn.ts";
import { IS_WINDOWS, isTooLongToStart, systemProgram } from "./windows.ts";

export interface ProcessSpec {
  argv: readonly string[];
  cwd: string;
  /** The whole environment: nothing is inherited. */
  env: Environment;
  stdin?: string | undefined;
  timeoutMs?: number;
  /** Bytes kept of each stream. */
  outputLimit?: number;
  /** Ends the job once one write to its standard error matches. */
  endsOn?: RegExp | undefined;
  signal: AbortSignal;
}

export interface Exit {
  code: number | null;
  signal: NodeJS.Signals | null;
}

export interface ProcessResult extends Exit {
  stdout: string;
  stderr: string;
  /** Standard output before it was read as UTF-8. */
  stdoutBytes?: () => Buffer;
  truncated: boolean;
  timedOut: boolean;
  /** Why the program did not start. */
  startError?: Error;
}

/** For an action that is done without a process. */
export const SUCCESS: ProcessResult = {
  code: 0,
  signal: null,
  stdout: "",
  stderr: "",
  truncated: false,
  timedOut: false,
};

export const OUTPUT_LIMIT = 16 * 1024 * 1024;
/** How long a process that escaped its group may keep a pipe open after the job's end. */
export const DRAIN_MS = 300;

/**
 * Runs a job in its own process group and ends the whole group with it.
 * Every compile goes through here, so it avoids execa, whose set-up would be paid for each file.
 */
export function runProcess(job: ProcessSpec): Promise<ProcessResult> {
  job.signal.throwIfAborted();
  if (isTooLongToStart(job.argv)) {
    const startError = new Error("the command is longer than Windows allows; give the program its arguments in a file");
    return Promise.resolve({ ...SUCCESS, code: null, startError });
  }
  const child = startProcess(job.argv, {
    cwd: job.cwd,
    env: job.env,
    detached: !IS_WINDOWS,
    stdio: [job.stdin === undefined ? "ignore" : "pipe", "pipe", "pipe"],
    windowsHide: true,
  });
  const limit = job.outputLimit ?? OUTPUT_LIMIT;
  const [stdout, stderr] = [collect(child.stdout, limit), collect(child.stderr, limit)];
  // A program is free not to read its input.
  child.stdin?.on("error", () => {}).end(job.stdin);

  return new Promise((resolve, reject) => {
    let timedOut = false;
    let startError: Error | undefined;
    const kill = (): void => killGroup(child);
    const expire = (): void => {
      timedOut = true;
      kill();
    };
    let timer = job.timeoutMs === undefined ? undefined : setTimeout(expire, Math.min(job.timeoutMs, 2 ** 31 - 1));
    job.signal.addEventListener("abort", kill);
    if (job.endsOn) child.stderr?.on("data", (chunk: Buffer) => job.endsOn?.test(chunk.toString("latin1")) && kill());
    child.on("error", (error) => {
      startError = error;
    });
    child.on("exit", () => {
      clearTimeout(timer);
      kill();
      // The extra turn lets output that is already in the pipe be read first.
      timer = setTimeout(() => setImmediate(closePipes, child), DRAIN_MS);
    });
    child.on("close", (code, signal) => {
      clearTimeout(timer);
      job.signal.removeEventListener("abort", kill);
      if (job.signal.aborted) return reject(job.signal.reason);
      const truncated = stdout.truncated() || stderr.truncated();
      const output = { stdout: stdout.text(), stdoutBytes: stdout.bytes, stderr: stderr.text() };
      resolve({ code, signal, ...output, truncated, timedOut, startError });
    });
  });
}

export function closePipes(child: ChildProcess): void {
  child.stdout?.destroy();
  child.stderr?.destroy();
}

/** Windows has no process groups. It finds a tree only from a living parent, and soon gives a dead one's id away. */
function killTree(child: ChildProcess): void {
  if (child.exitCode !== null || child.signalCode !== null || child.killed) return;
  runSync([systemProgram("taskkill.exe"), "/pid", String(child.pid), "/t", "/f"], { env: process.env });
  child.kill();
}

export function killGroup(child: ChildProcess, signal: NodeJS.Signals = "SIGKILL"): void {
  if (child.pid === undefined) return;
  try {
    if (IS_WINDOWS) killTree(child);
    else process.kill(-child.pid, signal);
  } catch {
    // The group is empty already.
  }
}

function collect(stream: Readable | null, limit: number): { bytes(): Buffer; text(): string; truncated(): boolean } {
  const chunks: Buffer[] = [];
  let size = 0;
  stream?.on("data", (chunk: Buffer) => {
    if (size < limit) chunks.push(chunk.subarray(0, limit - size));
    size += chunk.length;
  });
  return {
    bytes: () => Buffer.concat(chunks),
    text: () => Buffer.concat(chunks).toString() + (size > limit ? `\n[output cut after ${limit} bytes]\n` : ""),
    truncated: () => size > limit,
  };
}

/** Both streams of a tool, with the reason for a failure that the tool could not state itself. */
export function transcriptOf(result: ProcessResult): string {
  const output = result.stdout + result.stderr;
  if (result.startError) return `could not start: ${result.startError.message}\n`;
  if (result.signal) return `${output}ended by ${result.signal}\n`;
  return output || (result.code === 0 ? "" : `exited with status ${result.code} and no message\n`);
}
