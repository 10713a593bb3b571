// The entry point loads this file, so it must not import anything that is slow to load.
import { firstLineArguments } from "../project/script/first-line.ts";
import { splitAtDashes } from "./replay.ts";

/**
 * Whether the user typed `build run ./tool.c -t wasm`, as opposed to `./tool.c -t wasm`, which gives the same
 * arguments. bash and zsh put the typed command in `$_`. Without that, a target option or `--` counts as typed, because
 * passing it to the program would silently build for another target.
 */
function wasTyped(self: string, script: string, rest: readonly string[], started: string | undefined): boolean {
  if (started === self || started === script) return started === self;
  return rest.some((word) => /^(?:--|-t|--target(?:=.*)?)$/.test(word));
}

/**
 * The kernel runs a script as its `#!` line, followed by its path and its arguments. This rewrites that as `build run`.
 */
export function asRunCommand({ argv, env }: Pick<NodeJS.Process, "argv" | "env">): void {
  const [, self = "", ...words] = argv;
  const at = splitAtDashes(words).own.findIndex(
    (word, index) => /[./]/.test(word) && firstLineArguments(word)?.join("\0") === words.slice(0, index).join("\0"),
  );
  const [script, own, rest] = [words[at], words.slice(0, at), words.slice(at + 1)];
  const started = env._;
  // Otherwise a script that the user's program runs would inherit this value and misread it.
  if (started === self) delete env._;
  if (script === undefined || (own.includes("run") && wasTyped(self, script, rest, started))) return;
  const path = script.includes("/") ? script : `./${script}`;
  argv.splice(2, words.length, ...(own.includes("run") ? own : ["run", ...own]), path, "--", ...rest);
}
