import type { TargetResult, TestResult } from "../system/events.ts";
import { formatDuration } from "../system/units.ts";
import { type Colors, formatTable } from "./style.ts";

const NAMED_FAILURES = 3;

function verdictOf({ ok, tests, error, products }: TargetResult, colors: Colors): string {
  if (ok)
    return tests.some(({ status }) => status === "passed") ? colors.green("passed") : colors.yellow("no tests ran");
  if (error) return colors.red(`failed: ${products.length > 0 ? "not run" : "not built"}`);
  const failed = tests.filter(({ status }) => status === "failed").map(({ name }) => name);
  if (failed.length === 0) return colors.yellow("stopped");
  const more = failed.length > NAMED_FAILURES ? ", ..." : "";
  return colors.red(`failed: ${failed.slice(0, NAMED_FAILURES).join(", ")}${more}`);
}

/** The heading and a row for each target. */
export function testRows(targets: readonly TargetResult[], colors: Colors): string[][] {
  const rows = targets.map((target) => {
    const count = (wanted: TestResult["status"]): string =>
      String(target.tests.filter(({ status }) => status === wanted).length);
    const counts = [count("passed"), count("failed"), count("skipped")];
    return [target.name, target.runner ?? "-", ...counts, formatDuration(target.durationMs), verdictOf(target, colors)];
  });
  return [["Target", "Runner", "Passed", "Failed", "Skipped", "Time", "Result"], ...rows];
}

export function formatTestTable(targets: readonly TargetResult[], colors: Colors): string {
  return formatTable(testRows(targets, colors), colors);
}
