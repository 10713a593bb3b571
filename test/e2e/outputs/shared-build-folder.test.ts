import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { printing, project } from "../../support/cli.ts";
import { contentsOf, scratch } from "../../support/scratch.ts";

const MAIN = { "main.c": printing("ours") };
const inBuild = (files) => Object.fromEntries(Object.entries(files).map(([name, text]) => [`_build/${name}`, text]));

test("a _build of another tool's is built in, and each form of clean leaves it as it was", async () => {
  const theirs = {
    ".gitignore": "html/\n",
    "html/index.html": "page",
    "compile_commands.json": "[]",
    "host/notes.txt": "notes",
    "default/debug/a.cmx": "dune",
    "html/.state.json": "{}",
    "dist/demo.whl": "wheel",
    "cmake/CMakeCache.txt": "cache",
  };
  const app = project({ ...MAIN, ...inBuild(theirs) });
  const git = (...args) => execFileSync("git", args, { cwd: app.root, encoding: "utf8" });
  git("init", "-q");
  const untracked = git("status", "--short", "-uall");
  for (const form of ["clean -t host", "clean -c Debug"]) {
    await app.ok("compile");
    expect(git("status", "--short", "-uall")).toBe(untracked);
    expect((await app.json(form)).removed).toEqual([app.path("_build/host/debug")]);
  }
  await app.ok("configure -g cmake");
  await app.ok("dist");
  expect((await app.ok("clean")).stderr).toContain("kept files that Crossway did not create in _build");
  expect(contentsOf(app.path("_build"))).toEqual(theirs);
  expect((await app.json("clean")).removed).toEqual([]);
});

test("files that arrive later stay, and so does the folder that _build links to", async () => {
  const disk = scratch();
  const app = project(MAIN);
  fs.symlinkSync(disk, app.path("_build"));
  await app.ok("compile");
  const theirs = { ".gitignore": "mine\n", "html/index.html": "page", "host/notes.txt": "notes" };
  app.write(inBuild(theirs));
  await app.ok("compile --rebuild");
  await app.ok("clean");
  expect([contentsOf(disk), fs.readlinkSync(app.path("_build"))]).toEqual([theirs, disk]);
});

test.each(["host/debug/bin/demo", "host", "host/fast/notes.txt", ".locks/theirs"])(
  "with another's _build/%s, the outputs go to a folder of their own",
  async (name) => {
    const file = "configs: {Fast: {}}\nbefore: 'echo hooked > \"{buildDir}/hook.txt\"'";
    const app = project({ ...MAIN, "build.yaml": file, [`_build/${name}`]: "theirs" });
    const { stdout, stderr } = await app.ok("run");
    expect([stdout, stderr]).toEqual(["ours\n", expect.stringContaining("the outputs go to _build/crossway, since")]);
    expect(fs.existsSync(app.path("_build/crossway/host/debug/hook.txt"))).toBe(true);
    await app.ok("clean");
    expect(contentsOf(app.path("_build"))).toEqual({ [name]: "theirs" });
  },
);

test("a Make project and a lone source do not touch another tool's files too", async () => {
  const theirs = { "host/debug/source/thesis.txt": "thesis" };
  const app = project({ ...MAIN, Makefile: "app: main.c\n\t$(CC) main.c -o app\n", ...inBuild(theirs) });
  await app.ok("compile");
  await app.ok("compile main.c");
  await app.ok("clean");
  expect(contentsOf(app.path("_build"))).toEqual(theirs);
});

test("a step's condition may be the first to write in {buildDir}", async () => {
  const step = 'steps: {probe: {if: \'mkdir -p "{buildDir}" && touch "{buildDir}/seen"\', run: "true"}}';
  const app = project({ ...MAIN, "build.yaml": step });
  await app.ok("compile");
  await app.ok("clean");
  expect(fs.existsSync(app.path("_build"))).toBe(false);
});

test("a copy of a config's folder is the user's, and so is a folder that took the place of one", async () => {
  const app = project(MAIN);
  await app.ok("compile");
  fs.renameSync(app.path("_build/host/debug"), app.path("_build/host/baseline"));
  app.write({ "_build/host/debug/notes.txt": "notes" });
  const before = contentsOf(app.path("_build/host"));
  await app.ok("clean");
  expect(contentsOf(app.path("_build/host"))).toEqual(before);
});

test("a named build folder that has gained other files is still cleaned and built in", async () => {
  const app = project({ ...MAIN, "build.yaml": "buildDir: out" });
  await app.ok("compile");
  app.write({ "out/notes.txt": "notes", "out/host/release/mine.txt": "mine" });
  await app.ok("clean");
  expect(fs.readdirSync(app.path("out/host"))).toEqual(["release"]);
  expect(await app.output("run")).toBe("ours\n");
  const { status, stderr } = await app.build("compile -c Release");
  expect([status, stderr]).toEqual([1, expect.stringContaining("out/host/release is in the way")]);
  expect(contentsOf(app.path("out/host/release"))).toEqual({ "mine.txt": "mine" });
});

test("a target's folder that links to another disk is cleaned there, and the link stays", async () => {
  const disk = scratch({ "thesis.txt": "thesis" });
  const app = project(MAIN);
  fs.mkdirSync(app.path("_build"));
  fs.symlinkSync(disk, app.path("_build/host"));
  await app.ok("compile");
  await app.ok("clean");
  expect([contentsOf(disk), fs.readdirSync(app.path("_build"))]).toEqual([{ "thesis.txt": "thesis" }, ["host"]]);
});

test.each([
  ["dist", "dist/SHA256SUMS"],
  ["dist", "dist/demo-host.tar.gz"],
  ["coverage", "coverage/lcov.info"],
  ["coverage", "coverage/html/index.html"],
  ["configure -g cmake", "cmake/CMakeLists.txt"],
])("%s refuses to replace another's _build/%s, before it builds", async (command, name) => {
  const app = project({ ...MAIN, "tests/t.c": printing("t"), [`_build/${name}`]: "theirs" });
  const { status, stderr } = await app.build(command);
  expect([status === 0, stderr]).toEqual([false, expect.stringContaining("Move it away")]);
  expect(fs.existsSync(app.path("_build/host"))).toBe(false);
  await app.ok("clean");
  expect(contentsOf(app.path("_build"))).toEqual({ [name]: "theirs" });
});

/** As a version with no markers and no record left it. */
function olderBuild(more = {}) {
  const locks = [".all", "host", "dist", ".coverage", ".install", "cmake"].map((name) => [`.locks/${name}`, ""]);
  const made = [
    ...["host/debug/.last-build.json", "host/debug/bin/demo", "host/release/obj/interrupted.o", "host/.dist/tree/x"],
    ...["dist/demo-host.tar.gz", "dist/SHA256SUMS", "coverage/lcov.info", "coverage/html/index.html"],
    ...["cmake/CMakeLists.txt", ".installs.json", "host/debug/compile_commands.json"],
  ].map((name) => [name, "{}"]);
  const app = project({
    ...MAIN,
    ...inBuild({ ...Object.fromEntries([...locks, ...made]), ".gitignore": "*\n", ...more }),
  });
  fs.symlinkSync(join("host", "debug", "compile_commands.json"), app.path("_build/compile_commands.json"));
  return app;
}

test("what an earlier version built is built over, and cleaned", async () => {
  const app = olderBuild();
  expect((await app.json("dist")).targets[0].archive.path).toBe(app.path("_build/dist/demo-host.tar.gz"));
  await app.ok("clean");
  expect(fs.readdirSync(app.root)).toEqual(["main.c"]);
});

test("other files in a folder that an earlier version adopted stay", async () => {
  const theirs = { "html/index.html": "page", "host/notes/a.txt": "notes", "dist/demo.whl": "wheel" };
  const app = olderBuild(theirs);
  await app.ok("clean");
  expect(contentsOf(app.path("_build"))).toEqual(theirs);
});
