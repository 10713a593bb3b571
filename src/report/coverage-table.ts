import type { CoverageRatio, Summary } from "../commands/coverage/counts.ts";
import { type Colors, formatTable } from "./style.ts";

const WIDTH = 80;
const GAP = 2;

export type Grade = "good" | "fair" | "poor" | "none";

export function gradeOf({ percent }: CoverageRatio): Grade {
  if (percent === null) return "none";
  return percent >= 90 ? "good" : percent >= 60 ? "fair" : "poor";
}

export function formatPercent({ percent }: CoverageRatio): string {
  return percent === null ? "-" : `${percent.toFixed(1)}%`;
}

/** Keeps the end of a long path, which is the part that identifies the file. */
function shortened(path: string, width: number): string {
  return path.length > width ? `...${path.slice(3 - width)}` : path;
}

export function formatCoverageTable(
  files: readonly (Summary & { path: string })[],
  total: Summary,
  colors: Colors,
): string {
  const paints = { good: colors.green, fair: colors.yellow, poor: colors.red, none: colors.dim };
  const heading = ["Covered", "Lines", "Functions", "Branches"];
  const rows = [...files, { ...total, path: "Total" }];
  const figures = rows.map(({ lines, functions, branches }) => [
    `${lines.covered}/${lines.total}`,
    ...[lines, functions, branches].map(formatPercent),
  ]);
  const widths = heading.map((title, column) =>
    figures.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), title.length),
  );
  const aligned = (cells: readonly string[]): string[] => cells.map((cell, at) => cell.padStart(widths[at] ?? 0));
  const room = widths.reduce((left, width) => left - width - GAP, WIDTH);
  const body = rows.map(({ path, lines, functions, branches }, index) => {
    const [counts = "", ...percents] = aligned(figures[index] ?? []);
    const painted = [lines, functions, branches].map((share, at) => paints[gradeOf(share)](percents[at]));
    return [index === files.length ? colors.bold(path) : shortened(path, room), counts, ...painted];
  });
  return formatTable([["File", ...aligned(heading)], ...body], colors);
}
