import { once } from "node:events";
import { relative } from "node:path";
import { ChangeWatch } from "../commands/watch/changes.ts";
import type { FileChange } from "../commands/watch/tracker.ts";
import { colorsFor } from "../report/style.ts";
import { BuildError } from "../system/errors.ts";
import { standBy } from "../toolchain/warm/head-start.ts";
import type { CommandBody, CommandRun } from "./console.ts";
import { type ConsoleOptions, Interrupted, SIGNALS, withConsole } from "./console.ts";
import { reportFailure } from "./failure.ts";
import { buildOptionsOf, type CliFlags } from "./options.ts";
import { WatchedProgram } from "./watched-program.ts";

const STARTS_WITH_FILE_LOCATION = /^[^:]+(?:\.\w+|:\d+):/;

function describe(changes: readonly FileChange[]): string {
  const [{ path, kind }] = changes as [FileChange];
  const others = new Set(changes.map((one) => one.path)).size - 1;
  return `${relative(".", path)} was ${kind}${others > 0 ? `, and ${others} more changed` : ""}`;
}

/** Repeats a command after each change. */
export class Watch {
  readonly #flags: CliFlags;
  readonly #work: CommandBody;
  readonly #style: ConsoleOptions;
  readonly #end = new AbortController();
  readonly #changes = new ChangeWatch({
    polls: process.env.CROSSWAY_POLL === "1",
    onRefusal: (reason) => this.#say(`file notifications are unavailable (${reason}), so files are polled`),
  });
  #isFirst = true;
  #program: WatchedProgram | undefined;
  /** Resolves when the previous program has stopped. The next build does not wait for it. */
  #stopping: Promise<void> | undefined;

  constructor(flags: CliFlags, work: CommandBody, style: ConsoleOptions) {
    this.#flags = flags;
    this.#work = work;
    this.#style = style;
  }

  async untilInterrupted(): Promise<never> {
    const interrupt = (signal: NodeJS.Signals): void => {
      // The program receives the first signal as it would without --watch, and may handle it. A second signal stops it.
      if (this.#end.signal.aborted) void this.#program?.stop();
      this.#end.abort(new Interrupted(signal));
    };
    for (const signal of SIGNALS) process.on(signal, interrupt);
    try {
      for (; ; this.#isFirst = false) await this.#round();
    } finally {
      await this.#stopping;
      await this.#program?.ended;
      await this.#program?.stop();
      this.#changes.close();
      for (const signal of SIGNALS) process.off(signal, interrupt);
    }
  }

  #say(text: string): void {
    if (this.#flags.output === "quiet") return;
    process.stderr.write(`${colorsFor(process.stderr, process.env).cyan("watch:")} ${text}\n`);
  }

  async #round(): Promise<void> {
    const round = new AbortController();
    const { signal } = round;
    const cancel = (): void => round.abort();
    const over = once(signal, "abort");
    this.#changes.begin().addEventListener("abort", cancel);
    this.#end.signal.addEventListener("abort", cancel);
    await this.#build(signal);
    if (!signal.aborted) standBy();
    const program = this.#program;
    const status = await Promise.race([program?.ended, over]);
    if (!signal.aborted) await this.#changes.noteIdle();
    if (!signal.aborted)
      this.#say(`${program ? `${program.name} ended with status ${status}; ` : ""}waiting for changes`);
    await over;
    this.#end.signal.removeEventListener("abort", cancel);
    this.#end.signal.throwIfAborted();
    this.#say(describe(this.#changes.changes));
    this.#program = undefined;
    this.#stopping = program?.stop() ?? this.#stopping;
  }

  async #build(signal: AbortSignal): Promise<void> {
    const changes = this.#changes;
    let hasSession = false;
    const options: CommandRun["options"] = {
      ...buildOptionsOf(this.#flags),
      rebuild: this.#isFirst && this.#flags.rebuild,
      onSession: ({ project }) => {
        hasSession = true;
        changes.noteProject(project);
      },
    };
    const start: CommandRun["start"] = async (...asked) => {
      changes.noteBuilt(true);
      await this.#stopping;
      if (!signal.aborted) this.#program = new WatchedProgram(...asked);
      return 0;
    };
    const work: Parameters<typeof withConsole>[1] = (console) => {
      changes.noteContext(console.context);
      return this.#work(console, { options, start });
    };
    try {
      await withConsole(this.#flags, work, { ...this.#style, signal, onEvent: (event) => changes.noteEvent(event) });
      changes.noteBuilt(!signal.aborted);
    } catch (error) {
      // Editing a file cannot fix a mistake on the command line, so there is no point in watching.
      const isUsageError =
        error instanceof BuildError && error.exitCode === 2 && !STARTS_WITH_FILE_LOCATION.test(error.message);
      if (this.#isFirst && !hasSession && isUsageError) throw error;
      if (!signal.aborted) reportFailure(error, process.argv.slice(2));
      changes.noteBuilt(false);
    }
  }
}
