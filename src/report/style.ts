import { stripVTControlCharacters } from "node:util";
import picocolors from "picocolors";
import type { BuildError } from "../system/errors.ts";
import type { Environment } from "../system/host.ts";

export type Colors = ReturnType<typeof picocolors.createColors>;

export function colorsFor(stream: { isTTY?: boolean }, env: Environment): Colors {
  const isForced = env.FORCE_COLOR !== undefined && env.FORCE_COLOR !== "0";
  return picocolors.createColors(!env.NO_COLOR && (isForced || (stream.isTTY === true && env.TERM !== "dumb")));
}

/** Ends a tool's output with a newline, and strips its colours when colour is turned off. */
export function block(text: string, colors: Colors): string {
  const shown = colors.isColorSupported ? text : stripVTControlCharacters(text);
  return shown === "" || shown.endsWith("\n") ? shown : `${shown}\n`;
}

export function formatError(
  { message, output, hint }: Pick<BuildError, "message" | "output" | "hint">,
  colors: Colors,
): string {
  return `${colors.red(colors.bold("error:"))} ${message}\n${block(output ?? "", colors)}${hint ? `${colors.cyan("hint:")} ${hint}\n` : ""}`;
}

/** The width of the terminal, or 80 when the output is redirected. */
export function pageWidth(): number {
  return process.stdout.columns || 80;
}

const widthOf = (text = ""): number => stripVTControlCharacters(text).length;

/** Breaks at spaces only, so that a path can still be copied. */
function wrapped(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    const longer = lines.length > 0 ? `${lines.at(-1)} ${word}` : undefined;
    if (longer !== undefined && widthOf(longer) <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

/**
 * Makes each column as wide as its widest cell. The first row is the heading. The last column wraps at the page width;
 * if one of its words is too long for that, the cell is printed below its row.
 */
export function formatTable(rows: readonly (readonly string[])[], colors: Colors, page = pageWidth()): string {
  const widths = (rows[0] ?? []).slice(0, -1).map((_, column) => Math.max(...rows.map((row) => widthOf(row[column]))));
  const line = (row: readonly string[]): string => {
    const start = widths.map((width, at) => (row[at] ?? "") + " ".repeat(width + 2 - widthOf(row[at]))).join("");
    const last = row[widths.length] ?? "";
    const beside = wrapped(last, page - widthOf(start));
    if (beside.every((one) => widthOf(start + one) <= page))
      return (start + beside.join(`\n${" ".repeat(widthOf(start))}`)).trimEnd();
    return [start.trimEnd(), ...wrapped(last, page - 2)].filter(Boolean).join("\n  ");
  };
  return rows.map((row, index) => `${index === 0 ? colors.bold(line(row)) : line(row)}\n`).join("");
}
