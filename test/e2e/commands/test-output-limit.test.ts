import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { checkout, project, start } from "../../support/cli.ts";

test("tests that print more than the heap holds are all reported, by the command and by the library", async () => {
  const count = 120;
  const tests = Object.fromEntries(
    Array.from({ length: count }, (_, index) => [`t${index}`, { run: "demo", exitCode: index % 2 }]),
  );
  const env = { NODE_OPTIONS: "--max-old-space-size=96" };
  const main = `#include <stdio.h>
    int main(void) { printf("first%500000s", "last"); fprintf(stderr, "%500000s", "error"); }\n`;
  const demo = project({ "main.c": main, "build.yaml": JSON.stringify({ tests }) }, { env });

  const results = (await demo.json("test -q -j 2 --junit report.xml")).targets[0].tests;
  expect(results.map(({ status }) => status)).toEqual(results.map((_, index) => (index % 2 ? "failed" : "passed")));
  expect(results.filter(({ stdout }) => /^first +\n\[\d+ bytes left out\]\n +last$/.test(stdout))).toHaveLength(count);
  expect(readFileSync(demo.path("report.xml"), "utf8").match(/error<\/system-err>/g)).toHaveLength(count);

  const script = "require(process.argv[1]).test({ jobs: 2 }).then((r) => console.log(r.targets[0].tests.length))";
  const call = [process.execPath, "-e", script, join(checkout, "dist/index.cjs")];
  expect(await start(call, { cwd: demo.root, env: demo.env }).done).toMatchObject({ stdout: `${count}\n` });
});
