import type { CommandBody } from "./console.ts";
import { type ConsoleOptions, withConsole } from "./console.ts";
import { buildOptionsOf, type CliFlags } from "./options.ts";
import { startProgram } from "./start-program.ts";

/** Runs a command once or, with --watch, again after each change. */
export async function runOrWatch(flags: CliFlags, work: CommandBody, style: ConsoleOptions = {}): Promise<void> {
  if (flags.watch) {
    const { Watch } = await import("./watch.ts");
    return new Watch(flags, work, style).untilInterrupted();
  }
  return withConsole(flags, (console) => work(console, { options: buildOptionsOf(flags), start: startProgram }), style);
}
