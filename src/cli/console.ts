import { constants } from "node:os";
import type { Command } from "commander";
import { liveDisplay, plainDisplay } from "../report/display.ts";
import { createAnnotator, escapeWorkflowCommands } from "../report/github.ts";
import { createReporter } from "../report/reporter.ts";
import { type Colors, colorsFor } from "../report/style.ts";
import { Timeline, TRACE_FILE } from "../report/timeline.ts";
import type { SourcesOrProjectOptions } from "../resolve/loose-sources.ts";
import { type Context, createContext } from "../system/context.ts";
import type { BuildEvent, Emit } from "../system/events.ts";
import { temporaryCacheNote } from "../system/home.ts";
import { openReport } from "../system/named-output.ts";
import type { CliFlags } from "./options.ts";
import type { startProgram } from "./start-program.ts";

/** A command's context, options and output. */
export interface CommandConsole {
  context: Context;
  flags: CliFlags;
  /** The colours for standard output. */
  colors: Colors;
  /** Prints the command's result: `data` under --json, else `text`. Returns the exit status, which follows `data.ok`. */
  result(data: object, text: string): Promise<number>;
  /** Ends the progress display and the handling of signals, before a program takes over the terminal. */
  releaseTerminal(): Promise<void>;
  /** What this command would print to standard error for these events and for the notices that it has seen so far. */
  renderEvents(events: readonly BuildEvent[]): string;
}

/** What one run of a command needs. With --watch, a command runs many times. */
export interface CommandRun {
  options: SourcesOrProjectOptions;
  start: typeof startProgram;
}

export type CommandBody = (console: CommandConsole, round: CommandRun) => Promise<number>;

/** Thrown when a signal cancels a command. */
export class Interrupted extends Error {
  readonly status: number;

  constructor(signal: NodeJS.Signals) {
    super(`interrupted by ${signal}`);
    this.status = 128 + constants.signals[signal];
  }
}

export const SIGNALS: NodeJS.Signals[] = ["SIGINT", "SIGTERM", "SIGHUP"];

export function asJson(data: unknown): string {
  // GitHub Actions would treat a `##[` in a test's output as a workflow command.
  return `${JSON.stringify(data, undefined, 2).replaceAll("##[", "##\\u005b")}\n`;
}

export interface ConsoleOptions {
  /** Omits the "up to date" line of a target. */
  hidesUpToDate?: boolean;
  /** Another way to cancel the command, besides process signals. */
  signal?: AbortSignal;
  onEvent?: Emit;
}

/** Runs a command with progress on standard error, and cancels it on a signal. `work` may return an exit status. */
export async function withConsole(
  flags: CliFlags,
  work: (console: CommandConsole) => Promise<number | undefined>,
  { hidesUpToDate = false, ...outer }: ConsoleOptions = {},
): Promise<void> {
  const writeTrace = flags.trace === undefined ? undefined : openReport(flags.trace, TRACE_FILE);
  const controller = new AbortController();
  const interrupt = (signal: NodeJS.Signals): void => {
    // A second signal exits at once, without waiting for cleanup.
    if (controller.signal.aborted) process.exit(new Interrupted(signal).status);
    controller.abort(new Interrupted(signal));
  };
  const notices: BuildEvent[] = [];
  const onEvent = (event: BuildEvent): void => {
    if (event.type === "notice" && !event.isPassing) notices.push(event);
    report(event);
    annotate?.(event);
    timeline?.note(event);
    outer.onEvent?.(event);
  };
  const signal = outer.signal ? AbortSignal.any([controller.signal, outer.signal]) : controller.signal;
  const context = createContext({ jobs: flags.jobs, offline: flags.offline, signal, onEvent });
  const { env } = context;
  const { stdout, stderr } = process;
  const style = { level: flags.output ?? "normal", colors: colorsFor(stderr, env), hidesUpToDate };
  const isLive = stderr.isTTY && env.TERM !== "dumb" && !env.CI;
  const isOnGitHub = env.GITHUB_ACTIONS === "true";
  const asText = isOnGitHub ? escapeWorkflowCommands : (text: string): string => text;
  const display = isLive
    ? liveDisplay(stderr, style.colors.isColorSupported)
    : plainDisplay((text) => stderr.write(asText(text)));
  const report = createReporter({ ...style, display });
  const annotate = isOnGitHub
    ? createAnnotator(env.GITHUB_WORKSPACE ?? process.cwd(), (text) => stderr.write(text))
    : undefined;
  let timeline = flags.timings || flags.trace !== undefined ? new Timeline() : undefined;
  const cacheNote = temporaryCacheNote(context.cache);
  if (cacheNote) onEvent({ type: "notice", level: "note", message: cacheNote, isPassing: true });

  const endProgress = async (): Promise<void> => {
    await display.close();
    const ended = timeline;
    timeline = undefined;
    if (ended && flags.timings) stderr.write(ended.slowest(style.colors));
    if (ended) writeTrace?.(ended.asChromeTrace());
  };
  const releaseTerminal = async (): Promise<void> => {
    for (const signal of SIGNALS) process.off(signal, interrupt);
    await endProgress();
  };
  const result = async (data: object, text: string): Promise<number> => {
    await endProgress();
    stdout.write(flags.json ? asJson(data) : asText(text));
    return "ok" in data && !data.ok ? 1 : 0;
  };
  const renderEvents = (events: readonly BuildEvent[]): string => {
    const lines: string[] = [];
    [...notices, ...events].forEach(createReporter({ ...style, display: plainDisplay((text) => lines.push(text)) }));
    return lines.join("");
  };
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    process.exitCode = await work({
      context,
      flags,
      colors: colorsFor(stdout, env),
      result,
      releaseTerminal,
      renderEvents,
    });
  } catch (error) {
    throw controller.signal.aborted ? controller.signal.reason : error;
  } finally {
    await releaseTerminal();
  }
}

/** Makes `work` the action of `command`, and runs it as `withConsole` does. */
export function setAction<Flags extends CliFlags>(
  command: Command,
  work: (console: CommandConsole, flags: Flags, operands: string[]) => Promise<number>,
  options?: ConsoleOptions,
): Command {
  return command.action(() => {
    const flags = command.opts<Flags>();
    return withConsole(flags, (console) => work(console, flags, command.args), options);
  });
}
