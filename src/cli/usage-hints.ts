import type { CommanderError } from "commander";
import { type BuildError, usageError } from "../system/errors.ts";
import { nearest } from "../system/suggestions.ts";

/** Hints for commands that people type out of habit from other tools. */
const COMMAND_HINTS: [RegExp, (word: string) => string][] = [
  [/^(?:build|make)$/, () => "`build` alone builds the project, as does `build compile`."],
  [/^version$/, () => "Use `build --version`."],
  [/\.\w+\+*$/, (word) => `A source follows a command, as in \`build run ${word}\`.`],
];

const OPTION_HINTS: [RegExp, string][] = [
  [/^unknown option '--release'/, "Use `--config Release`, or `-c r`."],
  [/^option '-o, --output <level>'/, 'To name a program, use --name with sources, or "output" in build.yaml.'],
];

export function unknownCommand(word: string, known: readonly string[]): BuildError {
  const guess = nearest(word, known);
  const hint =
    COMMAND_HINTS.find(([pattern]) => pattern.test(word))?.[1](word) ??
    (guess && `Did you mean "${guess}"?`) ??
    "`build --help` lists the commands. Put a product after the command and a target after -t, as in `build compile app -t wasm`.";
  return usageError(`unknown command "${word}"`, { hint });
}

/** Converts Commander's error. `command` is the command whose help the hint points to, such as `build package lock`. */
export function fromCommander({ message }: CommanderError, command: string): BuildError {
  const [cause = "", suggestion] = message.replace(/^error: /, "").split("\n");
  const hint =
    OPTION_HINTS.find(([pattern]) => pattern.test(cause))?.[1] ??
    suggestion?.replace(/^\((.*)\)$/, "$1") ??
    `\`${command} --help\` lists its arguments and options.`;
  return usageError(cause, { hint });
}
