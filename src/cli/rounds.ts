import type { Work } from "./command-run.ts";
import { type ConsoleOptions, withConsole } from "./console.ts";
import { buildOptionsOf, type Flags } from "./options.ts";
import { startProgram } from "./start.ts";

/** Runs a command once or, with --watch, again after each change. */
export async function withRounds(flags: Flags, work: Work, style: ConsoleOptions = {}): Promise<void> {
  if (flags.watch) return (await import("./watch.ts")).watchRounds(flags, work, style);
  return withConsole(flags, (console) => work(console, { options: buildOptionsOf(flags), start: startProgram }), style);
}
