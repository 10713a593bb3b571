import { randomUUID } from "node:crypto";
import { isatty } from "node:tty";
import { killLeftoverProcesses, TEST_MARK } from "../runner/leftover-processes.ts";
import { runSync } from "../system/spawn.ts";
import { startProgram } from "./start-program.ts";

function stty(mode: string): string | undefined {
  if (!isatty(0)) return undefined;
  return runSync(["stty", mode], { env: process.env, stdin: "inherit" }).stdout.trim();
}

/** A program that --watch has started, and stops when a file changes. */
export class WatchedProgram {
  readonly name: string;
  /** Resolves to its exit status. */
  readonly ended: Promise<number>;
  readonly #stop = new AbortController();
  readonly #mark = randomUUID();

  constructor(...[{ name, launch }, args]: Parameters<typeof startProgram>) {
    this.name = name;
    const mode = stty("-g");
    const marked = { ...launch, env: { ...launch.env, [TEST_MARK]: this.#mark } };
    this.ended = startProgram({ name, launch: marked }, args, this.#stop.signal).finally(() => {
      // A killed program leaves the terminal in the mode that it set, in which Ctrl-C may not work.
      if (mode && stty("-g") !== mode) stty(mode);
    });
  }

  /** Stops the program, and then any processes that it started. */
  async stop(): Promise<void> {
    this.#stop.abort();
    await this.ended;
    killLeftoverProcesses(this.#mark);
  }
}
