import { remembered } from "../../system/memo.ts";

/** How often each part of one source file ran. */
export interface FileCounts {
  lines: Map<number, number>;
  /** By first line: a function's name differs between ABIs, and between a template's instances. */
  functions: Map<number, { name: string; count: number }>;
  /** By `line,block,branch`. */
  branches: Map<string, number>;
}

/** By the file's path from the project's root. */
export type Counts = Map<string, FileCounts>;

export interface CoverageRatio {
  covered: number;
  total: number;
  /** Rounded down to one decimal, so that 100 means all. Null where there is nothing to cover. */
  percent: number | null;
}

export type Summary = Record<keyof FileCounts, CoverageRatio>;

function add<K>(map: Map<K, number>, key: K, count: number): void {
  map.set(key, (map.get(key) ?? 0) + count);
}

/** Adds an lcov report to `into`. `nameOf` gives a file's path from the root, or nothing to leave it out. */
export function addLcov(into: Counts, lcov: string, nameOf: (path: string) => string | undefined): void {
  let file: FileCounts | undefined;
  const starts = new Map<string, number>();
  for (const record of lcov.split(/\r?\n/)) {
    const [, kind, value = ""] = /^([A-Z]+):(.*)$/s.exec(record) ?? [];
    if (kind === "SF") {
      const name = nameOf(value);
      const empty = (): FileCounts => ({ lines: new Map(), functions: new Map(), branches: new Map() });
      file = name === undefined ? undefined : remembered(into, name, empty);
    }
    if (!file) continue;
    const [first = "", ...rest] = value.split(",");
    const name = rest.join(",");
    if (kind === "DA") add(file.lines, Number(first), Number(rest[0]));
    // A branch whose condition was never reached has "-".
    else if (kind === "BRDA") add(file.branches, [first, rest[0], rest[1]].join(), Number(rest[2]) || 0);
    else if (kind === "FN") starts.set(name, Number(first));
    else if (kind === "FNDA")
      remembered(file.functions, starts.get(name) ?? 0, () => ({ name, count: 0 })).count += Number(first);
  }
}

function shareOf(counts: readonly number[]): CoverageRatio {
  const [covered, total] = [counts.filter((count) => count > 0).length, counts.length];
  return { covered, total, percent: total === 0 ? null : Math.floor((1000 * covered) / total) / 10 };
}

export function summaryOf(files: readonly FileCounts[]): Summary {
  return {
    lines: shareOf(files.flatMap(({ lines }) => [...lines.values()])),
    functions: shareOf(files.flatMap(({ functions }) => [...functions.values()].map(({ count }) => count))),
    branches: shareOf(files.flatMap(({ branches }) => [...branches.values()])),
  };
}

export function byPath(counts: Counts): [string, FileCounts][] {
  return [...counts].sort(([a], [b]) => (a < b ? -1 : 1));
}

function recordsOf(path: string, file: FileCounts): string[] {
  const byLine = <K, V>(map: Map<K, V>): [K, V][] =>
    [...map].sort(([a], [b]) => Number.parseInt(`${a}`, 10) - Number.parseInt(`${b}`, 10));
  const taken = new Set<string>();
  const named = byLine(file.functions).map(([line, { name, count }]) => {
    // Each side of an #if may define the same function, and lcov wants one line for a name.
    const unique = taken.has(name) ? `${name}.${line}` : name;
    taken.add(name);
    return { line, name: unique, count };
  });
  const { lines, functions, branches } = summaryOf([file]);
  return [
    `SF:${path}`,
    ...named.map(({ line, name }) => `FN:${line},${name}`),
    ...named.map(({ count, name }) => `FNDA:${count},${name}`),
    ...[`FNF:${functions.total}`, `FNH:${functions.covered}`],
    ...byLine(file.branches).map(([key, count]) => {
      const isReached = count > 0 || file.lines.get(Number.parseInt(key, 10)) !== 0;
      return `BRDA:${key},${isReached ? count : "-"}`;
    }),
    ...[`BRF:${branches.total}`, `BRH:${branches.covered}`],
    ...byLine(file.lines).map(([line, count]) => `DA:${line},${count}`),
    ...[`LF:${lines.total}`, `LH:${lines.covered}`, "end_of_record"],
  ];
}

export function asLcov(counts: Counts): string {
  return byPath(counts)
    .map(([path, file]) => `${recordsOf(path, file).join("\n")}\n`)
    .join("");
}
