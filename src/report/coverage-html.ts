import { basename, join } from "node:path";
import { byPath, type Counts, type CoverageRatio, type FileCounts, summaryOf } from "../commands/coverage/counts.ts";
import type { Measurement } from "../commands/coverage/coverage.ts";
import { UsersFile } from "../project/files/users-file.ts";
import { sha256 } from "../system/hash.ts";
import { remembered } from "../system/memo.ts";
import { formatPercent, gradeOf } from "./coverage-table.ts";

const STYLE = `:root { color-scheme: light dark; --rule: #8884; --dim: #777f88; --good: #2da44e; --fair: #d4a72c; --poor: #e5534b }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 72rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.5rem; margin: 0 0 1rem; overflow-wrap: anywhere }
h2 { font-size: 1.1rem; margin: 2rem 0 .5rem }
a { text-decoration: none } a:hover { text-decoration: underline }
table { border-collapse: collapse; width: 100% }
.scroll { overflow-x: auto }
.shares :is(th, td) { padding: .35rem .6rem; border-bottom: 1px solid var(--rule); text-align: right; white-space: nowrap }
.shares tr > :first-child { text-align: left; width: 100%; min-width: 10rem; white-space: normal; overflow-wrap: anywhere }
.shares th:nth-child(n + 3) { text-align: center }
summary { cursor: pointer; margin: .6rem 0; color: var(--dim) }
.shares td { font-variant-numeric: tabular-nums }
.total { font-weight: 600 }
small { color: var(--dim); display: inline-block; min-width: 6.5em; font-weight: 400; text-align: left }
.bar { width: 7rem; height: .55rem; border-radius: .3rem; background: var(--rule); overflow: hidden }
.bar div { height: 100% }
.good { background: var(--good) } .fair { background: var(--fair) } .poor { background: var(--poor) }
.source { font: 13px/1.5 ui-monospace, monospace; margin-top: 1.5rem; tab-size: 4 }
.source :is(th, td) { padding: 0 .6rem; text-align: right; vertical-align: top; white-space: nowrap }
.source th { font-family: system-ui, sans-serif; border-bottom: 1px solid var(--rule) }
.source tr > :last-child { text-align: left; white-space: pre; width: 100%; border-left: 1px solid var(--rule) }
.source td:not(:last-child) { user-select: none } .source a { color: var(--dim) }
.hit { background: #2da44e22 } .partly { background: #d4a72c40 } .missed { background: #e5534b40 }
:target { outline: 1px solid var(--dim) }
.key span { padding: .1rem .5rem; white-space: nowrap }
.failed { border-left: 4px solid var(--poor); padding: .4rem .8rem; background: #e5534b22 }
`;

function escaped(text: string): string {
  return text.replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function page(title: string, body: readonly string[]): string {
  const head = [
    '<meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<title>${escaped(title)}</title>`,
    `<style>\n${STYLE}</style>`,
  ];
  return `${["<!doctype html>", '<html lang="en">', ...head, ...body].join("\n")}\n`;
}

/** A file name with no folders or special characters, which is unique for each source path. */
function pageName(path: string): string {
  return `${basename(path).replace(/[^\w.-]/g, "_")}.${sha256(path).slice(0, 8)}.html`;
}

function sharesRow(label: string, files: readonly FileCounts[], isTotal = false): string {
  const { lines, functions, branches } = summaryOf(files);
  const cell = (share: CoverageRatio): string =>
    `<td>${formatPercent(share)} <small>${share.covered}/${share.total}</small></td>`;
  const bar = `<td><div class="bar"><div class="${gradeOf(lines)}" style="width:${lines.percent ?? 0}%"></div></div></td>`;
  const cells = [lines, functions, branches].map(cell).join("");
  return `<tr${isTotal ? ' class="total"' : ""}><td>${label}</td>${bar}${cells}</tr>`;
}

function table(kind: string, titles: readonly string[], rows: readonly string[]): string {
  const heading = `<tr>${titles.map((title) => `<th>${title}</th>`).join("")}</tr>`;
  return `<div class="scroll"><table class="${kind}">\n${[heading, ...rows].join("\n")}\n</table></div>`;
}

function sharesTable(subject: string, rows: readonly string[]): string {
  return table("shares", [subject, "", "Lines", "Functions", "Branches"], rows);
}

function targetRows({ targets }: Measurement, filesOf: (counts: Counts) => FileCounts[]): string[] {
  return targets.flatMap(({ result, counts }) => {
    const files = counts ? filesOf(counts) : [];
    return files.length > 0 ? [sharesRow(escaped(result.name), files)] : [];
  });
}

function sourceRows(text: string, { lines, branches }: FileCounts): string[] {
  const branchesAt = new Map<number, number[]>();
  for (const [key, count] of branches) remembered(branchesAt, Number.parseInt(key, 10), () => []).push(count);
  const sourceLines = text.replace(/\n$/, "").split(/[\r\n]/);
  return sourceLines.map((code, index) => {
    const [number, count, ways = []] = [index + 1, lines.get(index + 1), branchesAt.get(index + 1)];
    const taken = ways.filter((one) => one > 0).length;
    const state = count === undefined ? "" : count === 0 ? "missed" : taken < ways.length ? "partly" : "hit";
    const link = `<a href="#L${number}">${number}</a>`;
    const cells = [link, count ?? "", ways.length > 0 ? `${taken}/${ways.length}` : "", escaped(code)];
    return `<tr id="L${number}"${state && ` class="${state}"`}>${cells.map((cell) => `<td>${cell}</td>`).join("")}</tr>`;
  });
}

function filePage(measurement: Measurement, path: string, file: FileCounts): string {
  const { name, root, targets } = measurement;
  const rows = targetRows(measurement, (counts) => [counts.get(path) ?? []].flat());
  return page(`${path}: coverage of ${name}`, [
    `<h1><a href="index.html">${escaped(name)}</a> / ${escaped(path)}</h1>`,
    sharesTable("Target", targets.length > 1 ? [sharesRow("All targets", [file], true)] : rows),
    ...(targets.length > 1
      ? [`<details><summary>Each target alone</summary>${sharesTable("Target", rows)}</details>`]
      : []),
    '<p class="key"><span class="hit">ran</span> <span class="partly">a branch was never taken</span> <span class="missed">never ran</span></p>',
    table("source", ["Line", "Runs", "Branches", "Source"], sourceRows(new UsersFile(join(root, path)).text, file)),
  ]);
}

function indexPage(measurement: Measurement): string {
  const { name, targets, counts } = measurement;
  const failed = targets.filter(({ result }) => !result.ok).map(({ result }) => result.name);
  const rows = byPath(counts).map(([path, file]) =>
    sharesRow(`<a href="${pageName(path)}">${escaped(path)}</a>`, [file]),
  );
  return page(`Coverage of ${name}`, [
    `<h1>Coverage of ${escaped(name)}</h1>`,
    ...(failed.length > 0
      ? [`<p class="failed">The build or a test failed on ${escaped(failed.join(", "))}.</p>`]
      : []),
    sharesTable("File", [...rows, sharesRow("Total", [...counts.values()], true)]),
    "<h2>Each target alone</h2>",
    sharesTable(
      "Target",
      targetRows(measurement, (own) => [...own.values()]),
    ),
  ]);
}

/** Each page's file name and text. They need no script and no network. */
export function* coveragePages(measurement: Measurement): Generator<[string, string]> {
  yield ["index.html", indexPage(measurement)];
  for (const [path, file] of measurement.counts) yield [pageName(path), filePage(measurement, path, file)];
}
