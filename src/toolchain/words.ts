import type { Action } from "../engine/action.ts";
import { BuildError } from "../system/errors.ts";
import { quoteForWindows } from "../system/windows.ts";
import type { Toolchain } from "./model.ts";

/** Well below the shortest limit on a command line, which is Windows's 32,767. */
const LONGEST_LIST = 8000;

/** A path that no tool can take for an option or a response file, nor GNU ld for one within the sysroot. */
export function asOperand(path: string): string {
  return /^(?:[-@=]|\$SYSROOT)/.test(path) ? `./${path}` : path;
}

export function quoteForGnu(word: string): string {
  return `"${word.replace(/["\\]/g, "\\$&")}"`;
}

export { quoteForWindows };

/** The paths as arguments, or a response file that holds them where they are many. */
export function listed(
  paths: readonly string[],
  scratch: string,
  quote: (word: string) => string = quoteForGnu,
): { words: string[]; responseFile: Action["responseFile"] } {
  const words = paths.map(asOperand);
  if (words.reduce((sum, word) => sum + word.length, 0) <= LONGEST_LIST) return { words, responseFile: undefined };
  const path = `${scratch}.rsp`;
  const text = `${words.map(quote).join("\n")}\n`;
  // Without a byte order mark, Microsoft's tools would read it in the ANSI code page.
  const mark = quote === quoteForWindows && /\P{ASCII}/u.test(text) ? "\ufeff" : "";
  return { words: [`@${path}`], responseFile: { path, content: mark + text } };
}

const TOOL_NAMES: Record<string, string> = { cxx: "C++ compiler", ar: "archiver", rc: "resource compiler" };

export function toolOf({ tools, name, target }: Toolchain, tool: string): string[] {
  const argv = tools[tool];
  if (argv) return argv;
  const remedy = target.isHost
    ? `Install one, or build --target ${target.os}-${target.abi}-${target.arch}.`
    : "Choose another --toolchain.";
  throw new BuildError(`the toolchain ${name} has no ${TOOL_NAMES[tool] ?? tool}`, { hint: remedy });
}
