import { on, once } from "node:events";
import { symlinkSync } from "node:fs";
import { connect, type NetConnectOpts, type Socket } from "node:net";
import { basename, dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { Duplex, type Readable } from "node:stream";
import { setTimeout as delay } from "node:timers/promises";
import { isatty } from "node:tty";
import { applyChanges, type Launch } from "../../runner/launch.ts";
import { ensureServer, noteUse } from "../../runner/wine-server.ts";
import { BuildError } from "../../system/errors.ts";
import { closePipes, DRAIN_MS, killGroup } from "../../system/process.ts";
import { type ChildProcess, type Stdio, startProcess } from "../../system/spawn.ts";
import { Interrupts } from "./interrupts.ts";

/** A program that waits at its start, behind gdb's remote protocol. */
export interface Stub {
  stream: Duplex;
  /** For a stub that does not read its connection while the program runs. */
  interrupts?: Interrupts;
  /** Ends the stub and the program. */
  end(): Promise<void>;
}

export interface StubRequest {
  /** Its last word is the program. */
  launch: Launch;
  args: readonly string[];
  /** A temporary folder that only the current user can access. */
  folder: string;
  /** gdb reads the same terminal. */
  sharesTerminal: boolean;
  signal: AbortSignal;
}

export type StartStub = (request: StubRequest) => Promise<Stub>;

/** In a session of its own, so that the terminal's Ctrl-C reaches gdb alone. */
class StubProcess {
  readonly child: ChildProcess;
  readonly #closed: Promise<unknown>;
  readonly #gone = new AbortController();

  constructor(argv: readonly string[], { env }: Launch, stdio: Stdio) {
    this.child = startProcess(argv, { env: applyChanges(process.env, env), stdio, detached: true });
    this.#closed = new Promise((resolve) => this.child.on("close", resolve).on("error", resolve));
    const hint = "See whether the program starts at all, with `build run`.";
    const fail = (): void => this.#gone.abort(new BuildError("the debugging stub ended before it was ready", { hint }));
    void this.#closed.then(fail);
  }

  /** Waits for `work`, unless the process ends or the command is cancelled first. */
  async ready<T>(cancel: AbortSignal, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const signal = AbortSignal.any([cancel, this.#gone.signal]);
    try {
      return await work(signal);
    } catch (error) {
      await this.end();
      throw signal.aborted ? signal.reason : error;
    }
  }

  readonly end = async (): Promise<void> => {
    killGroup(this.child);
    await Promise.race([this.#closed, delay(DRAIN_MS, undefined, { ref: false })]);
    closePipes(this.child);
  };
}

async function connectWithRetry(address: NetConnectOpts, signal: AbortSignal): Promise<Socket> {
  for (;;) {
    const socket = connect({ ...address, noDelay: true });
    try {
      await once(socket, "connect");
      return socket;
    } catch {
      await delay(20, undefined, { signal });
    }
  }
}

/** Given a port, the emulator would listen on every interface. */
export function emulatorStub(option: string): StartStub {
  return async ({ launch, args, folder, signal }) => {
    const path = join(folder, "stub");
    const emulator = new StubProcess([...launch.argv.toSpliced(-1, 0, option, path), ...args], launch, "inherit");
    const stream = await emulator.ready(signal, (until) => connectWithRetry({ path }, until));
    return { stream, interrupts: new Interrupts(() => emulator.child.kill("SIGTRAP")), end: emulator.end };
  };
}

/**
 * Given a port, gdbserver would listen on every interface. It uses its standard streams instead, and the shell connects
 * the program to ours.
 */
export function nativeStub(server: string): StartStub {
  return async ({ launch, args }) => {
    const wrapper = ["--wrapper", "env", "<&3", ">&4", "3<&-", "4>&-", "--"];
    const argv = [server, "--once", ...wrapper, "-", ...launch.argv, ...args];
    const env = { ...launch.env, SHELL: "/bin/sh" };
    const { child, end } = new StubProcess(argv, { ...launch, env }, ["pipe", "pipe", "inherit", 0, 1]);
    return { stream: Duplex.from({ readable: child.stdout, writable: child.stdin }), end };
  };
}

const SERVER_STATUS_LINE =
  /^(?:Process .* created; pid|Listening on port|Remote debugging from host|Child exited with|$)/;

/** Reads the port from gdbserver's output, and forwards everything except gdbserver's status lines. */
async function portOf(stderr: Readable, signal: AbortSignal): Promise<number> {
  const lines = createInterface({ input: stderr, crlfDelay: Number.POSITIVE_INFINITY });
  lines.on("line", (line) => SERVER_STATUS_LINE.test(line) || process.stderr.write(`${line}\n`));
  for await (const [line] of on(lines, "line", { signal })) {
    const port = /^Listening on port (\d+)/.exec(line)?.[1];
    if (port) return Number(port);
  }
  throw new BuildError("gdbserver did not report its port");
}

/** gdbserver.exe never quotes the program's path. */
function withoutSpaces(program: string, folder: string): string {
  if (!/\s/.test(program)) return program;
  symlinkSync(dirname(program), join(folder, "bin"));
  return join(folder, "bin", basename(program));
}

/** It quotes an argument with one of these characters, but lets a backslash escape a quote that follows. */
function withSafeBackslashes(arg: string): string {
  return /["!&*|[\]{}<>?`~^=;, \t\n]/.test(arg) ? arg.replace(/\\+(?="|$)/g, "$&$&") : arg;
}

/** The package's gdbserver.exe binds to loopback only. */
export function windowsStub(server: string): StartStub {
  return async ({ launch, args, folder, sharesTerminal, signal }) => {
    if (launch.wine) await ensureServer(launch.wine, applyChanges(process.env, launch.env));
    const program = withoutSpaces(launch.argv.at(-1) ?? "", folder);
    const argv = [
      ...launch.argv.slice(0, -1),
      server,
      "--once",
      "127.0.0.1:0",
      program,
      ...args.map(withSafeBackslashes),
    ];
    // Wine makes a console of any terminal that it is given, and would take the keys from gdb.
    const stdin = sharesTerminal && isatty(0) ? "ignore" : "inherit";
    const wine = new StubProcess(argv, launch, [stdin, "pipe", "pipe"]);
    wine.child.stdout?.pipe(process.stdout, { end: false });
    const stream = await wine.ready(signal, async (until) => {
      const port = await portOf(wine.child.stderr as Readable, until);
      return connectWithRetry({ host: "127.0.0.1", port }, until);
    });
    if (launch.wine) noteUse(launch.wine);
    return { stream, end: wine.end };
  };
}
