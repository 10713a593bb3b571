/** Written near the top of each generated file, so that a later run can distinguish it from a user's file. */
export const GENERATED_NOTICE = "Written by `build configure`. Edits are lost when that runs again.";

/** File contents, keyed by path relative to the output folder. */
export type Files = Record<string, string>;

export function linesOf(lines: readonly string[]): string {
  return `${lines.join("\n")}\n`;
}
