import picocolors from "picocolors";
import { expect, test } from "vitest";
import { addLcov, asLcov, summaryOf } from "../../../src/commands/coverage/counts.ts";
import { formatCoverageTable } from "../../../src/report/coverage-table.ts";

const countsOf = (...reports) => {
  const counts = new Map();
  for (const report of reports) addLcov(counts, report.replaceAll(" ", "\n"), (path) => path);
  return counts;
};

test("a function is one function under two ABIs' names, and two definitions of one name stay two", () => {
  const lcov = asLcov(
    countsOf(
      "SF:a.cpp FN:1,_Z1fv FN:5,g FNDA:2,_Z1fv FNDA:0,g BRDA:2,0,0,- DA:2,0 end_of_record",
      "SF:a.cpp FN:1,?f@@YAXXZ FN:9,g FNDA:3,?f@@YAXXZ FNDA:1,g end_of_record",
    ),
  );
  expect(lcov).toContain(
    "FN:1,_Z1fv\nFN:5,g\nFN:9,g.9\nFNDA:5,_Z1fv\nFNDA:0,g\nFNDA:1,g.9\nFNF:3\nFNH:2\nBRDA:2,0,0,-\n",
  );
});

test("the table fits 80 columns, and shows 100% only when every line ran", () => {
  const lines = Array.from({ length: 20_000 }, (_, index) => `DA:${index + 1},${index}`).join(" ");
  const summary = summaryOf([...countsOf(`SF:a.c ${lines}`).values()]);
  const files = [{ ...summary, path: `${"folder/".repeat(20)}last.c` }];
  const rows = formatCoverageTable(files, summary, picocolors.createColors(false)).split("\n");
  expect(Math.max(...rows.map(({ length }) => length))).toBe(80);
  expect(rows[1]).toMatch(/^\.\.\..*\/last\.c +19999\/20000 +99\.9% +- +-$/);
});
