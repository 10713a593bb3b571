import * as fs from "node:fs";
import { expect, test } from "vitest";
import { buildCommand, printing, project, start } from "../../support/cli.ts";
import { contentsOf, scratch } from "../../support/scratch.ts";

const FILES = { "main.c": printing("main"), "tests/t.c": printing("test") };

test.each([
  "test --junit main.c",
  "test --junit link.xml",
  "test --junit tests",
  "test --junit pytest.xml",
  "compile --trace main.c",
  "run --trace clang.json",
  "package export link.xml",
])("%s is refused before any work", async (command) => {
  const app = project({
    ...FILES,
    "pytest.xml": '<?xml version="1.0" encoding="utf-8"?><testsuites><testsuite name="pytest"/></testsuites>',
    "clang.json": '{"traceEvents":[{"pid":1,"tid":1,"ph":"X","name":"Source"}]}',
  });
  fs.symlinkSync("main.c", app.path("link.xml"));
  const before = contentsOf(app.root);
  const { status, stderr } = await app.build(command);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/Move it away|Name another file/)]);
  expect(contentsOf(app.root)).toEqual(before);
});

test("reports replace an empty file and their own earlier ones, through a link too", async () => {
  const app = project({ ...FILES, "kept/report.xml": "" });
  fs.symlinkSync("kept/report.xml", app.path("report.xml"));
  for (const command of ["test", "test"]) await app.ok(`${command} --junit report.xml --trace out/trace.json`);
  // With nothing to do, the trace has no event.
  for (const command of ["compile", "compile", "compile"]) await app.ok(`${command} --trace out/trace.json`);
  expect(fs.readFileSync(app.path("kept/report.xml"), "utf8").match(/<testcase /g)).toHaveLength(1);
  expect(JSON.parse(fs.readFileSync(app.path("out/trace.json"), "utf8"))).toEqual({ traceEvents: [] });
});

test("a report to /dev/stdout adds to the log that the shell has opened", async () => {
  const app = project({ ...FILES, log: "earlier\n" });
  const line = ["sh", "-c", '"$@" >> log', "sh", ...buildCommand, "test", "--junit", "/dev/stdout"];
  expect((await start(line, { cwd: app.root, env: app.env }).done).status).toBe(0);
  expect(fs.readFileSync(app.path("log"), "utf8")).toMatch(/^earlier\n<\?xml/);
});

test("configure --out writes through a link to its own file, and never through one to the user's", async () => {
  const app = project({ ...FILES, "out/.keep": "" });
  fs.symlinkSync("../main.c", app.path("out/CMakeLists.txt"));
  expect((await app.build("configure -g cmake --out out")).status).toBe(2);
  expect(fs.readFileSync(app.path("main.c"), "utf8")).toBe(FILES["main.c"]);
  fs.rmSync(app.path("out/CMakeLists.txt"));
  fs.symlinkSync("generated.txt", app.path("out/CMakeLists.txt"));
  for (const round of ["new", "again"]) {
    app.write({ [`${round}.c`]: `int ${round};\n` });
    await app.ok("configure -g cmake --out out");
  }
  expect(fs.readFileSync(app.path("out/generated.txt"), "utf8")).toContain("again.c");
});

test("a step's output cannot lie outside its folder", async () => {
  const step = 'steps: {s: {run: "true", outputs: [sub/../../../../../../main.c]}}';
  const app = project({ ...FILES, "build.yaml": step });
  const { status, stderr } = await app.build("compile");
  expect([status, stderr]).toEqual([2, expect.stringContaining("is not a file in the step's folder")]);
});

test("prune takes nothing else from a cache folder that holds the user's files", async () => {
  const theirs = { "notes.tmp": "notes", "Downloads/thesis.pdf": "thesis", "actions-v1/mine/list.txt": "list" };
  const cache = scratch({ ...theirs, [`Downloads/${"0".repeat(64)}`]: "ours" });
  fs.symlinkSync("Downloads", `${cache}/downloads-v1`);
  await project({}, { env: { CROSSWAY_CACHE_DIR: cache, CROSSWAY_ACTION_CACHE_DIR: cache } }).ok(
    "package prune --days 0",
  );
  expect(contentsOf(cache)).toMatchObject(theirs);
  expect(fs.readdirSync(`${cache}/Downloads`)).toEqual(["thesis.pdf"]);
});
