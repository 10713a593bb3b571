import type { SourcesOrProjectOptions } from "../resolve/loose-sources.ts";
import type { CommandConsole } from "./console.ts";
import type { startProgram } from "./start-program.ts";

/** What one run of a command needs. With --watch, a command runs many times. */
export interface CommandRun {
  options: SourcesOrProjectOptions;
  start: typeof startProgram;
}

export type CommandBody = (console: CommandConsole, round: CommandRun) => Promise<number>;
