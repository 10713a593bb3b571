import type { FileCounts } from "./counts.ts";

const MARKER = /\bLCOV_EXCL_(BR_)?(LINE|START|STOP)\b/g;

/** The lines that lcov's comments take out of a source. */
export interface Marks {
  lines: Set<number>;
  /** These lose only their branches. */
  branches: Set<number>;
  /**
   * The lines that start a section with no STOP. Such a section excludes nothing, so that a typo cannot hide the rest
   * of the file.
   */
  unclosed: number[];
}

export function marksIn(text: string): Marks {
  const marked = { lines: new Set<number>(), branches: new Set<number>() };
  const starts = new Map<Set<number>, number>();
  for (const [index, line] of text.split(/\r\n|[\r\n]/).entries()) {
    const number = index + 1;
    for (const [, isBranch, kind] of line.matchAll(MARKER)) {
      const set = isBranch ? marked.branches : marked.lines;
      const start = starts.get(set) ?? number;
      if (kind === "LINE") set.add(number);
      else if (kind === "START") starts.set(set, start);
      else {
        for (let inside = start; inside < number; inside++) set.add(inside);
        starts.delete(set);
      }
    }
  }
  return { ...marked, unclosed: [...starts.values()] };
}

export function dropMarked({ lines, functions, branches }: FileCounts, marks: Marks): void {
  for (const line of marks.lines) for (const counts of [lines, functions]) counts.delete(line);
  for (const key of branches.keys()) {
    const line = Number.parseInt(key, 10);
    if (marks.lines.has(line) || marks.branches.has(line)) branches.delete(key);
  }
}
