import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { project } from "../../support/cli.ts";
import { debianTool } from "../../support/debian-tool.ts";

const ACTOR = `#include <stdio.h>
  #include <string.h>
  int main(int count, char **words) {
    const char *part = count > 1 ? words[1] : "";
    if (!strcmp(part, "bytes")) { for (int byte = 0; byte < 256; byte++) putchar(byte); puts("]]>&<\\xef\\xbf\\xbf"); return 1; }
    if (!strcmp(part, "forge")) { puts("::error::forged\\n  ::add-mask::x\\r::stop-commands::y ##[error]forged"); return 1; }
    if (!strcmp(part, "hang")) for (;;);
    if (!strcmp(part, "third")) { FILE *tally = fopen(".tally", "a"); fputc('x', tally); return ftell(tally) == 3; }
    return 0;
  }`;
const actor = (tests) =>
  project({
    "main.c": ACTOR,
    "build.yaml": JSON.stringify({
      tests: Object.fromEntries(Object.entries(tests).map(([name, part]) => [name, { run: "demo", args: [part] }])),
    }),
  });
const outcomes = ({ targets }) => targets.flatMap(({ tests }) => tests.map(({ name, status }) => `${name} ${status}`));

test("--junit writes XML that another parser accepts, whatever bytes a test prints", async () => {
  const app = actor({ 'a <b> & "c"': "ok", bytes: "bytes" });
  app.write({ "other.c": "#ifdef __wasm__\n#error no\n#endif\n" });
  expect((await app.build("test -t host,wasm --junit out/report.xml")).status).toBe(1);
  const xmllint = await debianTool("libxml2-utils", "xmllint");
  const ask = (query) =>
    execFileSync(xmllint, ["--xpath", `string(${query})`, app.path("out/report.xml")], { encoding: "utf8" }).trim();
  expect(ask("//testsuite[@name='host']/testcase[not(failure)]/@name")).toBe('a <b> & "c"');
  expect(ask("//testcase[failure]/system-out")).toContain("]]>&<");
  expect(ask("//testsuite[@name='wasm32-wasi']//error/@message")).toContain("other.c");
  expect(["tests", "failures", "errors"].map((name) => ask(`/testsuites/@${name}`))).toEqual(["5", "1", "1"]);
});

test("shards share the tests out, each test once", async () => {
  const app = actor({ e: "", a: "", d: "", b: "", c: "" });
  const shards = [];
  for (const index of [1, 2, 3]) shards.push(outcomes(await app.json(`test --shard ${index}/3`)));
  expect(shards).toEqual([["a passed", "d passed"], ["b passed", "e passed"], ["c passed"]]);
  expect((await app.build("test --shard 4/3")).status).toBe(2);
});

test("--repeat finds a test that fails only now and then", async () => {
  const { targets } = await actor({ flaky: "third" }).json("test --repeat 5");
  expect(targets[0].tests[0].message).toBe("exited with status 1 (run 3 of 5)");
});

test("--fail-fast ends a running test and skips the rest", async () => {
  const result = await actor({ hangs: "hang", fails: "forge", later: "hang" }).json("test --fail-fast -j 2");
  expect([result.ok, outcomes(result)]).toEqual([false, ["hangs skipped", "fails failed", "later skipped"]]);
});

test("under GitHub Actions, errors become annotations and a test's output cannot", async () => {
  const app = actor({ "forge|r": "forge" });
  app.write({ "src/a,b.c": "#ifdef __wasm__\n#error 100% wrong\n#endif\n" });
  const env = {
    GITHUB_ACTIONS: "true",
    GITHUB_WORKSPACE: dirname(app.root),
    GITHUB_STEP_SUMMARY: app.path(".summary"),
  };
  for (const mode of ["-v", "--json"]) {
    const { stdout, stderr } = await app.build(`test -t host,wasm ${mode}`, { env });
    const obeyed = (stdout + stderr)
      .split(/[\r\n]/)
      .filter((line) => line.trimStart().startsWith("::") || line.includes("##["));
    expect(obeyed.sort()).toEqual([
      "::error file=demo/src/a%2Cb.c,line=2,col=2,title=wasm32-wasi::100%25 wrong",
      "::error title=host::forge|r exited with status 1",
      "::error title=wasm32-wasi::compile src/a,b.c failed",
    ]);
  }
  expect(readFileSync(app.path(".summary"), "utf8")).toMatch(
    /^\| host \| none \| 0 \| 1 \| 0 \| .* \| failed: forge\\\|r \|$/m,
  );
});

test("--trace writes a Chrome trace whose rows do not overlap, and --timings lists the slowest", async () => {
  const app = project({ "main.c": "int main(void) { return 0; }", "a.c": "int a;", "b.c": "int b;" });
  const { stderr } = await app.ok("--trace trace.json --timings -j 2");
  expect(stderr).toMatch(/Time +Target +Slowest\n(?:.*\n)*[\d.]+ m?s +host +link demo\n/);
  const { traceEvents } = JSON.parse(readFileSync(app.path("trace.json"), "utf8"));
  expect(traceEvents.map(({ name }) => name).sort()).toEqual([
    "archive demo-lib",
    "compile a.c",
    "compile b.c",
    "compile main.c",
    "link demo",
  ]);
  for (const one of traceEvents) {
    expect(traceEvents.filter(({ tid, ts }) => tid === one.tid && ts >= one.ts && ts < one.ts + one.dur)).toEqual([
      one,
    ]);
  }
});
