// The entry point of the `build` command loads this file, so it must not import anything that is slow to load.
// biome-ignore lint/plugin/witness: a build witnesses the file first; the entry point has no witness.
import { closeSync, constants, openSync, readSync } from "node:fs";

/** No kernel reads a longer `#!` line. */
const LINE_BYTES = 512;
const OUR_COMMAND = /(?:^|[/!]|^-S)(?:build(?:\.cjs)?|crossway(?:@\S+)?)$/;

function firstLineOf(path: string): string {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const start = Buffer.alloc(LINE_BYTES);
    // Reading at an explicit position fails on a pipe, so no input that is meant for another reader is consumed.
    return start.toString("utf8", 0, readSync(descriptor, start, 0, LINE_BYTES, 0)).split("\n")[0] ?? "";
  } catch {
    return "";
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/**
 * The arguments that a file's `#!` line passes to Crossway. Undefined if there is no such line, or if it runs another
 * program.
 */
export function firstLineArguments(path: string): string[] | undefined {
  const line = firstLineOf(path);
  if (!line.startsWith("#!")) return undefined;
  const words = (line.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) => word.replace(/["']/g, ""));
  const at = words.findIndex((word) => OUR_COMMAND.test(word));
  return at < 0 ? undefined : words.slice(at + 1);
}
