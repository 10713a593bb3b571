import { join, relative } from "node:path";
import { asLcov, byPath, summaryOf } from "../commands/coverage/counts.ts";
import { type Measurement, REPORTS } from "../commands/coverage/coverage.ts";
import { checkFile, claimFolder, writeRecorded } from "../outputs/claims.ts";
import { coveragePages } from "../report/coverage-html.ts";
import { formatCoverageTable, formatPercent } from "../report/coverage-table.ts";
import { colorsFor, formatError } from "../report/style.ts";
import { formatTestTable } from "../report/test-table.ts";
import { BuildError } from "../system/errors.ts";
import { writeAtomically } from "../system/files.ts";
import type { CommandConsole } from "./console.ts";

function writeReports(measurement: Measurement): { lcov: string; html: string } {
  const [lcov, pages] = [join(measurement.folder, REPORTS.lcov), join(measurement.folder, REPORTS.html)];
  checkFile(measurement, lcov);
  claimFolder(measurement, pages);
  writeRecorded(measurement, lcov, asLcov(measurement.counts));
  for (const [name, text] of coveragePages(measurement)) writeAtomically(join(pages, name), text);
  return { lcov, html: join(pages, "index.html") };
}

/** The error to report if coverage is too low or nothing was measured, whether or not the tests passed. */
function shortfallOf({ counts, targets, failUnder = 0 }: Measurement): BuildError | undefined {
  if (targets.every((target) => !target.counts)) return undefined;
  const { lines } = summaryOf([...counts.values()]);
  if (lines.total === 0) {
    return new BuildError("no source file is left to measure", {
      hint: "Only files inside the project count. Check the exclusions.",
    });
  }
  if (100 * lines.covered >= failUnder * lines.total - 1e-9) return undefined;
  return new BuildError(`line coverage is ${formatPercent(lines)}, below the required ${failUnder}%`, {
    hint: "The HTML report marks the lines that never ran.",
  });
}

/** Writes the reports, prints the result and gives the exit status. */
export async function reportCoverage(
  measurement: Measurement,
  { colors, result, context }: CommandConsole,
): Promise<number> {
  const { counts, failUnder } = measurement;
  const targets = measurement.targets.map((one) => ({
    ...one.result,
    coverage: one.counts && summaryOf([...one.counts.values()]),
  }));
  const files = byPath(counts).map(([path, file]) => ({ path, ...summaryOf([file]) }));
  const total = summaryOf([...counts.values()]);
  const reports = files.length > 0 ? writeReports(measurement) : undefined;
  const shortfall = shortfallOf(measurement);
  const ok = !shortfall && targets.every((target) => target.ok);
  const parts = [formatTestTable(targets, colors)];
  if (reports) {
    const places = `lcov: ${relative(".", reports.lcov)}\nHTML: ${relative(".", reports.html)}\n`;
    parts.push(formatCoverageTable(files, total, colors), places);
  }
  const error = shortfall && { message: shortfall.message, hint: shortfall.hint };
  await result({ ok, targets, files, total, failUnder, ...reports, error }, parts.join("\n"));
  // Throwing the error would print a second JSON document with --json.
  if (shortfall) process.stderr.write(formatError(shortfall, colorsFor(process.stderr, context.env)));
  return ok ? 0 : 1;
}
