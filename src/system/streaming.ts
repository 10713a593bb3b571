import type { Readable } from "node:stream";
import type { Environment } from "./host.ts";
import { closePipes, DRAIN_MS, killGroup } from "./process.ts";
import { startProcess } from "./spawn.ts";
import { IS_WINDOWS } from "./windows.ts";

/** How long a tool gets to stop its own jobs and remove their half-written files. */
const GRACE_MS = 3000;
/** A longer line is passed on in pieces. */
const LONGEST_LINE = 4 << 20;

export interface StreamingSpec {
  argv: readonly string[];
  cwd: string;
  env: Environment;
  signal: AbortSignal;
  /** The tool is ended once it has printed more bytes than this. */
  outputLimit?: number | undefined;
  /** The tool is ended once it has printed nothing for this many seconds. */
  silenceLimit?: number | undefined;
  onLine(line: string, stream: "stdout" | "stderr"): void;
}

export interface StreamingResult {
  ok: boolean;
  /** The limit that it was ended for, in words. */
  overrun?: string | undefined;
}

function readLines(input: Readable, onLine: (line: string) => void): void {
  let rest = "";
  input.setEncoding("utf8").on("data", (text: string) => {
    const lines = text.split("\n");
    lines[0] = rest + lines[0];
    rest = (lines.at(-1) ?? "").length > LONGEST_LINE ? "" : (lines.pop() ?? "");
    for (const line of lines) for (const part of line.replace(/\r$/, "").split("\r")) onLine(part);
  });
  input.on("end", () => rest && onLine(rest));
}

/** Runs a build tool to its end. It is asked to stop, since Ninja's jobs outlive a killed Ninja. */
export function runStreaming({
  argv,
  cwd,
  env,
  signal,
  outputLimit,
  silenceLimit,
  onLine,
}: StreamingSpec): Promise<StreamingResult> {
  signal.throwIfAborted();
  // On Windows a detached tool has no console, so each of its jobs would open a window.
  const apart = { detached: !IS_WINDOWS, windowsHide: true };
  const child = startProcess(argv, { cwd, env, ...apart, stdio: ["ignore", "pipe", "pipe"] });
  return new Promise((resolve, reject) => {
    let timer: NodeJS.Timeout | undefined;
    const stop = (): void => {
      killGroup(child, "SIGTERM");
      timer ??= setTimeout(() => killGroup(child), GRACE_MS);
    };
    let overrun: string | undefined;
    const endFor = (cause: string): void => {
      overrun ??= cause;
      stop();
    };
    const silence = silenceLimit
      ? setTimeout(endFor, silenceLimit * 1000, `was ended after ${silenceLimit} s with no output`)
      : undefined;
    const faults: unknown[] = [];
    // Thrown from a listener, a full disk would end the whole process and leave the tool running.
    const say: StreamingSpec["onLine"] = (line, name) => {
      try {
        if (faults.length === 0 && !overrun) onLine(line, name);
      } catch (error) {
        faults.push(error);
        stop();
      }
    };
    let printed = 0;
    for (const name of ["stdout", "stderr"] as const) {
      readLines(child[name], (line) => say(line, name));
      child[name].on("data", (text: string) => {
        silence?.refresh();
        printed += Buffer.byteLength(text);
        if (outputLimit && printed > outputLimit) endFor(`was ended after ${outputLimit >> 20} MiB of output`);
      });
    }
    signal.addEventListener("abort", stop);
    child.on("error", (error) => say(`could not start: ${error.message}`, "stderr"));
    child.on("exit", () => {
      clearTimeout(timer);
      timer = setTimeout(() => setImmediate(closePipes, child), DRAIN_MS);
    });
    child.on("close", (code) => {
      for (const one of [timer, silence]) clearTimeout(one);
      killGroup(child);
      signal.removeEventListener("abort", stop);
      if (signal.aborted) reject(signal.reason);
      else if (faults.length > 0) reject(faults[0]);
      else resolve({ ok: code === 0 && !overrun, overrun });
    });
  });
}
