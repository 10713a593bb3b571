import { stripVTControlCharacters } from "node:util";
import picocolors from "picocolors";
import type { BuildError } from "../system/errors.ts";
import type { Environment } from "../system/host.ts";

export type Colors = ReturnType<typeof picocolors.createColors>;

export function colorsFor(stream: { isTTY?: boolean }, env: Environment): Colors {
  const isForced = env.FORCE_COLOR !== undefined && env.FORCE_COLOR !== "0";
  return picocolors.createColors(!env.NO_COLOR && (isForced || (stream.isTTY === true && env.TERM !== "dumb")));
}

/** A tool's output with a last newline, and without its colours where we use none. */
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

/** Columns as wide as their widest cell. The first row is the heading. */
export function formatTable(rows: readonly (readonly string[])[], colors: Colors): string {
  const widthOf = (cell: string | undefined): number => stripVTControlCharacters(cell ?? "").length;
  const widths = (rows[0] ?? []).map((_, column) => Math.max(...rows.map((row) => widthOf(row[column]))));
  const line = (row: readonly string[]): string =>
    row
      .map((cell, column) => cell + " ".repeat((widths[column] ?? 0) - widthOf(cell)))
      .join("  ")
      .trimEnd();
  return rows.map((row, index) => `${index === 0 ? colors.bold(line(row)) : line(row)}\n`).join("");
}
