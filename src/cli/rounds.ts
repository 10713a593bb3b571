import type { SourcesOrProjectOptions } from "../resolve/loose-sources.ts";
import { type Console, type ConsoleOptions, withConsole } from "./console.ts";
import { buildOptionsOf, type Flags } from "./options.ts";
import { startProgram } from "./start.ts";

/** What one run of a command needs. With --watch, a command runs many times. */
export interface Round {
  options: SourcesOrProjectOptions;
  start: typeof startProgram;
}

export type Work = (console: Console, round: Round) => Promise<number>;

/** Runs a command once or, with --watch, again after each change. */
export async function withRounds(flags: Flags, work: Work, style: ConsoleOptions = {}): Promise<void> {
  if (flags.watch) return (await import("./watch.ts")).watchRounds(flags, work, style);
  return withConsole(flags, (console) => work(console, { options: buildOptionsOf(flags), start: startProgram }), style);
}
