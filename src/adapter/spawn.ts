import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import type { Environment } from "../system/host.ts";

/** How long a tool gets to stop its own jobs and remove their half-written files. */
const GRACE_MS = 3000;
/** How long something that it left running may keep a pipe open. */
const DRAIN_MS = 300;

export interface Streamed {
  argv: readonly string[];
  cwd: string;
  env: Environment;
  signal: AbortSignal;
  onLine(line: string, stream: "stdout" | "stderr"): void;
}

/** Runs a build tool and tells whether it succeeded. It is asked to stop, since Ninja's jobs outlive a killed Ninja. */
export function stream({ argv, cwd, env, signal, onLine }: Streamed): Promise<boolean> {
  signal.throwIfAborted();
  const [program = "", ...args] = argv;
  const child = spawn(program, args, { cwd, env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  for (const name of ["stdout", "stderr"] as const) {
    createInterface({ input: child[name], crlfDelay: Number.POSITIVE_INFINITY }).on("line", (line) =>
      onLine(line, name),
    );
  }
  const signalGroup = (name: NodeJS.Signals): void => {
    try {
      if (child.pid !== undefined) process.kill(-child.pid, name);
    } catch {
      // The group is empty already.
    }
  };
  return new Promise((resolve, reject) => {
    let timer: NodeJS.Timeout | undefined;
    const stop = (): void => {
      signalGroup("SIGTERM");
      timer ??= setTimeout(signalGroup, GRACE_MS, "SIGKILL");
    };
    const closePipes = (): void => {
      child.stdout.destroy();
      child.stderr.destroy();
    };
    signal.addEventListener("abort", stop);
    child.on("error", (error) => onLine(`could not start: ${error.message}`, "stderr"));
    child.on("exit", () => {
      clearTimeout(timer);
      timer = setTimeout(() => setImmediate(closePipes), DRAIN_MS);
    });
    child.on("close", (code) => {
      clearTimeout(timer);
      signalGroup("SIGKILL");
      signal.removeEventListener("abort", stop);
      if (signal.aborted) reject(signal.reason);
      else resolve(code === 0);
    });
  });
}
