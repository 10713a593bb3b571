import { readFileSync } from "node:fs";
import { decodeText } from "../../project/files/encoding.ts";
import { SCRIPT_KEYS } from "../../project/script/as-project-file.ts";
import { settingsComment } from "../../project/script/settings-comment.ts";

type Range = [first: number, last: number];

const COMMAND_LINE = /^(?:#!|\/\/.*"\$0")/;

/**
 * The line ranges of a script that are C code. They exclude the shebang line and the YAML `build` comment, which
 * clang-format would break. Undefined if the file has neither.
 */
export function codeLinesOf(path: string): Range[] | undefined {
  const text = decodeText(readFileSync(path));
  const kept: Range[] = COMMAND_LINE.test(text) ? [[1, 1]] : [];
  const settings = settingsComment(path, text, SCRIPT_KEYS)?.split("\n");
  if (settings) kept.push([settings.findIndex(Boolean) + 1, settings.length]);
  if (kept.length === 0) return undefined;
  const lines = text.trimEnd().split("\n");
  // A run of `//` lines is laid out as one, so none of those next to a kept line may be touched.
  const beyondComments = (line: number, step: number): number =>
    lines[line - 1]?.trimStart().startsWith("//") ? beyondComments(line + step, step) : line;
  const starts = [1, ...kept.map(([, last]) => beyondComments(last + 1, 1))];
  const ends = [...kept.map(([first]) => beyondComments(first - 1, -1)), lines.length];
  return starts.map((first, at): Range => [first, ends[at] ?? 0]).filter(([first, last]) => first <= last);
}
