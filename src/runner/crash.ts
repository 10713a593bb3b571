import { readFileSync, rmSync } from "node:fs";
import { constants, tmpdir } from "node:os";
import { join } from "node:path";
import type { Exit } from "../system/process.ts";
import type { Launch } from "./launch.ts";

/** Names a file that a runner creates when the program crashes, where the exit status cannot show it. */
export const CRASH_MARK = "CROSSWAY_CRASH_MARK";

const SIGNAL_MEANINGS: Partial<Record<NodeJS.Signals, string>> = {
  SIGSEGV: "segmentation fault",
  SIGABRT: "aborted",
  SIGBUS: "bus error",
  SIGFPE: "arithmetic error",
  SIGILL: "illegal instruction",
  SIGTRAP: "trap",
  SIGSYS: "bad system call",
};

/** Wine keeps the low byte of the exception's code. */
const WINDOWS_EXCEPTIONS: Record<number, string> = {
  3: "breakpoint",
  5: "access violation",
  29: "illegal instruction",
  148: "integer division by zero",
};

/** On Windows itself, a program that crashes has the exception's whole code as its status. */
const WINDOWS_STATUSES = new Map([
  [0x80000003, "crashed: breakpoint"],
  [0xc0000005, "crashed: access violation"],
  [0xc000001d, "crashed: illegal instruction"],
  [0xc0000094, "crashed: integer division by zero"],
  [0xc00000fd, "crashed: stack overflow"],
  [0xc0000374, "crashed: heap corruption"],
  [0xc0000409, "crashed: aborted, or overran a buffer"],
  [0xc0000135, "could not start: a DLL is missing"],
  [0xc0000139, "could not start: a DLL lacks a function that it needs"],
  [0xc0000142, "could not start: a DLL failed to initialise"],
  [0xc000007b, "could not start: it or a DLL is for another processor"],
]);
export const WINDOWS_CTRL_C = 0xc000013a;

/** Where there is a display, a gui program's C runtime reports in a message box, whose text Wine can trace. */
export const FATAL_DIALOG = /:trace:msgbox:\w+ L"(Assertion failed|Runtime error)/;

/** The status of a process that aborted, which is also how a wasm trap ends. */
export const TRAPPED = 134;
/** That of `abort()` on Windows, which wasmtime gives a trap there. */
const WINDOWS_ABORT = 3;

/** Wine ends only the thread whose stack overflowed, and the program may go on to exit with 0. Windows ends it all. */
export function threadCrashIn(output: string): string | undefined {
  return /:err:virtual:\w+ stack overflow/.test(output) ? "crashed: stack overflow" : undefined;
}

/** A crash under Wine or in WebAssembly, for a caller that has nothing but the program's output. */
export function crashIn(output: string): string | undefined {
  const said =
    /^wine: Unhandled .*?(?= at address| in thread|$)|(?<=:err:seh:\w+ )Unhandled exception.*|(?<=: )(?:aborted \()?wasm trap: .*/m;
  const crash = said.exec(output)?.[0].replace(/^wine: /, "");
  return crash ? `crashed: ${crash}` : threadCrashIn(output);
}

function wasmtimeVerdict(code: number | null, stderr: string): string | undefined {
  if (stderr.includes("legacy_exceptions feature required"))
    return "could not start: wasmtime refuses the legacy setjmp or exception code in it; use --runner wasi, or compile every part with -mllvm -wasm-use-legacy-eh=false";
  const trap = code === TRAPPED || code === WINDOWS_ABORT ? /wasm trap: .*/.exec(stderr) : null;
  return trap ? `crashed: ${trap[0]}` : undefined;
}

/** One start of a program, watched for a crash. */
export class CrashWatch {
  readonly env: Record<string, string>;
  readonly #launch: Launch;
  readonly #mark = join(tmpdir(), `crossway-crash-${process.pid}-${Math.random().toString(36).slice(2)}`);

  constructor(launch: Launch) {
    this.#launch = launch;
    this.env = CRASH_MARK in launch.env ? { [CRASH_MARK]: (launch.wine ? "Z:" : "") + this.#mark } : {};
  }

  /** "crashed: ...", "was ended by ...", or undefined if the program exited by itself. */
  verdict({ code, signal }: Exit, stderr = ""): string | undefined {
    const marked = this.#takeMark();
    const dialog = this.#launch.wine && FATAL_DIALOG.exec(stderr)?.[1];
    if (dialog) return `crashed: ${dialog.toLowerCase()}`;
    if (signal) {
      const meaning = SIGNAL_MEANINGS[signal];
      return meaning ? `crashed: ${meaning} (${signal})` : `was ended by ${signal}`;
    }
    if (code === 0) return this.#launch.wine && threadCrashIn(stderr);
    if (code !== null && WINDOWS_STATUSES.has(code)) return WINDOWS_STATUSES.get(code);
    if (marked !== undefined)
      return `crashed: ${marked.trim() || (WINDOWS_EXCEPTIONS[code ?? 0] ?? "unhandled exception")}`;
    if (!this.#launch.wine) return wasmtimeVerdict(code, stderr);
    if (/:err:virtual:.*stack overflow/.test(stderr)) return "crashed: stack overflow";
    if (/:err:seh:.*Unhandled exception/.test(stderr)) return "crashed: unhandled exception";
    const dll = /:err:module:\w+ (?:Library (\S+) .*not found|"(\S+)" failed to initialize)/.exec(stderr);
    if (dll) return `could not start: ${dll[1] ? `${dll[1]} is missing` : `${dll[2]} failed to initialise`}`;
    return code === WINDOWS_ABORT
      ? "crashed in abort() or called exit(3): on Windows, both end with status 3"
      : undefined;
  }

  #takeMark(): string | undefined {
    if (!(CRASH_MARK in this.env)) return undefined;
    try {
      const text = readFileSync(this.#mark, "utf8");
      rmSync(this.#mark);
      return text;
    } catch {
      return undefined;
    }
  }
}

/** As a shell reports it. */
export function statusOf({ code, signal }: Exit): number {
  return signal ? 128 + constants.signals[signal] : (code ?? 1);
}
