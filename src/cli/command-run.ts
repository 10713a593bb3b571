import type { SourcesOrProjectOptions } from "../resolve/loose-sources.ts";
import type { Console } from "./console.ts";
import type { startProgram } from "./start.ts";

/** What one run of a command needs. With --watch, a command runs many times. */
export interface Round {
  options: SourcesOrProjectOptions;
  start: typeof startProgram;
}

export type Work = (console: Console, round: Round) => Promise<number>;
