import type { CommandBody } from "./command-run.ts";
import { type ConsoleOptions, withConsole } from "./console.ts";
import { buildOptionsOf, type CliFlags } from "./options.ts";
import { startProgram } from "./start-program.ts";

/** Runs a command once or, with --watch, again after each change. */
export async function runOrWatch(flags: CliFlags, work: CommandBody, style: ConsoleOptions = {}): Promise<void> {
  if (flags.watch) return (await import("./watch.ts")).runOnEachChange(flags, work, style);
  return withConsole(flags, (console) => work(console, { options: buildOptionsOf(flags), start: startProgram }), style);
}
