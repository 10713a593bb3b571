import { readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { buildCommand, example, printing, project, start } from "../../support/cli.ts";
import { allPassed, snapshot, statuses } from "../../support/project-results.ts";
import { scratch } from "../../support/scratch.ts";

const text = (app, path) => readFileSync(app.path(path), "utf8");
const testsPass = async (app, names, options) =>
  expect(statuses(await app.json("test", options))).toEqual(allPassed(["host"], names));

test("init makes a project that runs, and new adds to it", async () => {
  const app = project({}, { name: "my app" });
  await app.ok("init");
  expect(await app.output("run -- you")).toBe("Hello, you!\n");
  expect((await app.json("new pair parser --public")).created).toEqual([
    app.path("src/parser.c"),
    app.path("include/my_app/parser.h"),
  ]);
  await app.ok("new test parses");
  await testsPass(app, ["greets", "parses"]);
  await app.ok("format --check");
});

test.each(["--lang c++ --kind sh", "--kind headers"])("new project %s has a passing test", async (options) => {
  const app = project();
  await app.ok(`new project time ${options}`);
  await testsPass(app, ["greets"], { cwd: app.path("time") });
});

test("a new script runs from a shell, and is no part of the project around it", async () => {
  const app = project({ "main.c": printing("x") });
  await app.ok("new script hello");
  const bin = scratch();
  symlinkSync(buildCommand[1], `${bin}/crossway`);
  const env = { ...app.env, PATH: `${bin}:${process.env.PATH}` };
  const { stdout, stderr } = await start(["sh", "-c", "./hello.c you"], { cwd: app.root, env }).done;
  expect(stdout, stderr).toBe("Hello, you!\n");
  expect(await app.output("run")).toBe("x\n");
});

test("init describes the sources that are there, and the same is built", async () => {
  const app = project({
    "src/main.c": '#include <stdio.h>\n#include "word.h"\nint main(void) { puts(word()); }\n',
    "src/word.c": 'const char *word(void) { return "old"; }\n',
    "include/word.h": "const char *word(void);\n",
    "tests/braces.c": printing("{name} {{x}}"),
    "tests/braces.expected": "{name} {{x}}\n",
  });
  const inferred = await app.output("tree");
  expect((await app.json("init")).created).toEqual([app.path("build.yaml")]);
  expect(text(app, "build.yaml")).toContain("products:");
  expect(await app.output("tree")).toBe(inferred);
  expect(await app.output("run")).toBe("old\n");
  await testsPass(app, ["braces"]);
});

test("new lists what it adds in a project file that names its sources, and keeps the comments", async () => {
  const app = project({
    "build.yaml": "# Mine.\nproducts:\n  core: {sources: [lib/a.c]} # Too.\n  app: {sources: main.c, uses: [core]}\n",
    "lib/a.c": "int a;\n",
    "main.c": '#include "b.h"\nint main(void) { return B; }\n',
  });
  await app.ok("new pair lib/b --public");
  await app.ok("new test calls");
  app.write({
    "include/b.h": "#define B 0\nint b(void);\n",
    "lib/b.c": "int b(void) { return 0; }\n",
    "tests/calls.c": '#include "b.h"\nint main(void) { return b(); }\n',
  });
  await testsPass(app, ["calls"]);
  expect(text(app, "build.yaml")).toMatch(/# Mine\.[\s\S]*# Too\./);
});

test("new changes nothing else in a project file, however it was saved", async () => {
  const app = project({ "main.c": printing("x") });
  const saved = (sources) =>
    Buffer.from(`\uFEFF# café\r\nversion: 010\r\nproducts:\r\n    2048:\r\n        sources: ${sources}\r\n`, "utf16le");
  writeFileSync(app.path("build.yaml"), saved("main.c"));
  await app.ok("new file more");
  expect(readFileSync(app.path("build.yaml"))).toEqual(saved("[main.c, more.c]"));
});

test("no two new headers share a guard", async () => {
  const app = project({ "src/main.c": printing("x") });
  const names = ["a/util.h", "b/util.h", "解析.h", "网络.h"];
  for (const name of names) await app.ok(`new file ${name}`);
  expect(new Set(names.map((name) => text(app, `src/${name}`))).size).toBe(4);
});

test("in a workspace, new adds to the member that it is run in", async () => {
  const app = example("workspace");
  const atTop = await app.build("new file x");
  expect([atTop.status, atTop.stderr]).toEqual([2, expect.stringContaining("member's folder")]);
  const inMember = { cwd: app.path("apps/hello") };
  await app.ok("new file extra", inMember);
  await app.ok("new test more", inMember);
  expect(text(app, "apps/hello/build.yaml")).toContain("[main.c, extra.c]");
  await testsPass(app, ["hello:greets", "hello:more"], inMember);
});

test("nothing is overwritten, and a refusal leaves nothing behind", async () => {
  const app = project({ "build.yaml": "name: demo\n", "src/main.c": printing("x"), "src/util.h": "// mine\n" });
  const before = snapshot(app.root);
  for (const [line, cause] of [
    ["init", "exists already"],
    ["new pair util", "util.h exists already"],
    ["new project src", "not empty"],
    ["new script src/main.c", "exists already"],
    ["new script a.cpp2", "C or C++"],
    ["new file ../../out.c", "outside the project"],
    ["new file a.c --lang c++", "contradicts"],
  ]) {
    const { status, stderr } = await app.build(line);
    expect([status, stderr], line).toEqual([2, expect.stringContaining(cause)]);
  }
  expect(snapshot(app.root)).toEqual(before);
  expect(readdirSync(app.path(".."))).toEqual(["demo"]);
});
