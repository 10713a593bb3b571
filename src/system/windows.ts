// What differs when Crossway itself runs on Windows. The entry point loads it, so keep it light.
import { join } from "node:path";
import { withForwardSlashes } from "./files.ts";

export const IS_WINDOWS = process.platform === "win32";

/** CreateProcess takes 32,767 characters. */
const LONGEST_COMMAND = 32_000;
const SPECIAL_TO_CMD = /[()\][%!^"`<>&|;, *?]/g;

/** One word of a command line, as the C runtime reads it. */
export function quoteForWindows(word: string): string {
  return `"${word.replace(/(\\*)("|$)/g, (_all, slashes, quote) => slashes + slashes + (quote && '\\"'))}"`;
}

/** A command line, in which only the words that need quotes have them. */
export function commandLineOf(words: readonly string[]): string {
  return words.map((word) => (/^[^\s"]+$/.test(word) ? word : quoteForWindows(word))).join(" ");
}

export function isTooLongToStart(argv: readonly string[]): boolean {
  return IS_WINDOWS && commandLineOf(argv).length > LONGEST_COMMAND;
}

/** A long command as the words that fit, and a response file with the rest. Not every tool can nest those. */
export function splitForFile(
  argv: readonly string[],
  quote: (word: string) => string,
  inner?: { path: string; content: string },
): { kept: string[]; content: string } {
  // Half is left for a driver that passes the command on with more flags.
  let room = LONGEST_COMMAND / 2;
  const kept = argv.filter((word) => {
    room -= quoteForWindows(word).length + 1;
    return room >= 0;
  });
  const lineOf = (word: string): string =>
    inner && word === `@${inner.path}` ? inner.content : `${/^[\w+,./:=-]+$/.test(word) ? word : quote(word)}\n`;
  return { kept, content: argv.slice(kept.length).map(lineOf).join("") };
}

export function systemProgram(name: string): string {
  return join(process.env.SystemRoot ?? "C:\\Windows", "System32", name);
}

/** The verbatim arguments with which cmd.exe runs a batch file. It reads each argument twice: here, and in the file. */
export function batchArguments(file: string, args: readonly string[]): string[] {
  const escaped = (word: string): string => word.replace(SPECIAL_TO_CMD, "^$&");
  const isBare = (word: string): boolean => /^[\w+./:@\\-]+$/.test(word);
  const words = args.map((word) => (isBare(word) ? word : escaped(escaped(quoteForWindows(word)))));
  return ["/d", "/s", "/c", `"${[escaped(file), ...words].join(" ")}"`];
}

/** Windows ignores the case of a variable's name, and usually spells `Path`. A plain object does not ignore it. */
export function variableName(name: string): string {
  return IS_WINDOWS ? name.toUpperCase() : name;
}

/** An absolute path as it continues below DESTDIR: with forward slashes and no drive. */
export function withoutDrive(path: string): string {
  return IS_WINDOWS ? withForwardSlashes(path).replace(/^[a-z]:/i, "") : path;
}

/** The absolute paths in a tool's text, such as `-DPROGRAM=C:/app.exe`, as `node:path` spells them. */
export function withNativePaths(word: string): string {
  return IS_WINDOWS ? word.replace(/(?<=^|[=;])[a-z]:\/[^=;]*/gi, (path) => path.replaceAll("/", "\\")) : word;
}

/** The words of a command line, as the C runtime reads them. */
export function splitCommandLine(line: string): string[] {
  const unquoted = (_all: string, slashes: string): string =>
    slashes.slice(0, slashes.length >> 1) + (slashes.length % 2 === 1 ? '"' : "");
  const words = line.match(/(?:\\[\\"]|"(?:\\[\\"]|[^"])*"?|[^ \t"])+/g) ?? [];
  return words.map((word) => word.replace(/(\\*)"/g, unquoted));
}
