import { cmakeQuote } from "../../backend/external/wrappers/cross-files.ts";
import { spelledInAscii } from "../../system/names.ts";
import { isPlain } from "../../system/shell.ts";
import { quoteForGnu } from "../../toolchain/words.ts";

/** CMake takes no other signs in a target's name, nor pkg-config in a module's. */
export function plainName(name: string): string {
  return spelledInAscii(name).replace(/[^\w.+-]/g, "_");
}

/** For between quotes. */
export function cmakeText(text: string): string {
  return cmakeQuote(text).slice(1, -1).replaceAll("\n", "\\n").replaceAll("\r", "\\r");
}

/** For between quotes, where CMake looks for generator expressions. */
export function cmakeValue(text: string): string {
  return cmakeText(text).replace(/\\\$<|>/g, (sign) => (sign === ">" ? "$<ANGLE-R>" : "$<1:$><"));
}

/** Such a value as one item of a list. */
export function cmakeItem(text: string): string {
  return cmakeValue(text).replaceAll(";", "\\;");
}

/** CMake drops an option that it has seen, such as a second `-include`, so flags with operands go in as one. */
export function asOptions(words: readonly string[]): string[] {
  if (words.every((word) => /^[-/]/.test(word)) && new Set(words).size === words.length) return [...words];
  return [`SHELL:${words.map((word) => (isPlain(word) ? word : quoteForGnu(word))).join(" ")}`];
}
