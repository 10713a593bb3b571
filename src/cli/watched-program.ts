import { randomUUID } from "node:crypto";
import { isatty } from "node:tty";
import { endStrays, TEST_MARK } from "../runner/strays.ts";
import { runSync } from "../system/spawn.ts";
import { startProgram } from "./start.ts";

function stty(mode: string): string | undefined {
  if (!isatty(0)) return undefined;
  return runSync(["stty", mode], { env: process.env, stdin: "inherit" }).stdout.trim();
}

/** A program that --watch started, and will end. */
export class WatchedProgram {
  readonly name: string;
  /** Gives its exit status. */
  readonly ended: Promise<number>;
  readonly #stop = new AbortController();
  readonly #mark = randomUUID();

  constructor(...[{ name, launch }, args]: Parameters<typeof startProgram>) {
    this.name = name;
    const mode = stty("-g");
    const marked = { ...launch, env: { ...launch.env, [TEST_MARK]: this.#mark } };
    this.ended = startProgram({ name, launch: marked }, args, this.#stop.signal).finally(() => {
      // A program that is cut short leaves the terminal as it had set it, perhaps deaf to Ctrl-C.
      if (mode && stty("-g") !== mode) stty(mode);
    });
  }

  /** Ends it, and then whatever it started. */
  async stop(): Promise<void> {
    this.#stop.abort();
    await this.ended;
    endStrays(this.#mark);
  }
}
