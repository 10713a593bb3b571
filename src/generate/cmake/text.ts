import { cmakeQuote } from "../../backend/external/wrappers/cross-files.ts";
import { spelledInAscii } from "../../system/names.ts";
import { isPlain } from "../../system/shell.ts";
import { quoteForGnu } from "../../toolchain/words.ts";

/** Keeps only the characters that are valid in a CMake target name and a pkg-config module name. */
export function plainName(name: string): string {
  return spelledInAscii(name).replace(/[^\w.+-]/g, "_");
}

/** Escapes text for a quoted CMake argument. */
export function cmakeText(text: string): string {
  return cmakeQuote(text).slice(1, -1).replaceAll("\n", "\\n").replaceAll("\r", "\\r");
}

/** Escapes text for a quoted argument in which CMake evaluates generator expressions. */
export function cmakeValue(text: string): string {
  return cmakeText(text).replace(/\\\$<|>/g, (sign) => (sign === ">" ? "$<ANGLE-R>" : "$<1:$><"));
}

/** Like `cmakeValue`, for one item of a list. */
export function cmakeItem(text: string): string {
  return cmakeValue(text).replaceAll(";", "\\;");
}

/** CMake removes duplicate options, such as a second `-include`, so flags with operands are grouped with `SHELL:`. */
export function asOptions(words: readonly string[]): string[] {
  if (words.every((word) => /^[-/]/.test(word)) && new Set(words).size === words.length) return [...words];
  return [`SHELL:${words.map((word) => (isPlain(word) ? word : quoteForGnu(word))).join(" ")}`];
}
