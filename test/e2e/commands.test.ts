import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { isAbsolute } from "node:path";
import { describe, expect, test } from "vitest";
import { buildCommand, printing, project, start } from "../support/cli.ts";
import { scratch } from "../support/scratch.ts";

const ESCAPE = "\u001b[";

describe("wrong usage exits 2 with a remedy, and fetches nothing", () => {
  test.each([
    ["tset", 'unknown command "tset"', 'Did you mean "test"?'],
    ["compile --targte wasm", "unknown option '--targte'", "--target"],
    ["compile -t wasn", 'unknown target "wasn"', 'Did you mean "wasm"?'],
    ["build", 'unknown command "build"', "`build` alone"],
    ["a.c", 'unknown command "a.c"', "`build run a.c`"],
    ["wasm32-wasi", "unknown command", "a target after -t"],
    ["run --release", "unknown option", "--config Release"],
    ["compile a.c -o x", "quiet, normal, verbose", "--name"],
    ["package prune --everything", "unknown option", "`build package prune --help`"],
    ["compile -t aarch64-linux-gnu", 'unknown target "aarch64-linux-gnu"', "Its target is linux-glibc-arm64."],
    ["compile -t linux-aarch64", "unknown target", "Choose from: linux-glibc-arm64, linux-musl-arm64."],
    ["compile -c relase", 'unknown config "relase"', 'Did you mean "Release"?'],
    ["compile -t wasm nothing", 'unknown product "nothing"', "Choose from: a, b"],
    ["compile -j 0", "whole number", "hint"],
    ["compile -- x", "takes no arguments after --", "build run"],
    ["run -t wasm", "several programs", "Name one: a, b."],
    ["run a x", '"x" is a second', "after --"],
    ["run a -t wasm,linux-musl-arm64", "one target", "build test"],
    ["run a -t windows-gnu-x86_64 --runner qemu", "qemu cannot run windows-gnu-x86_64", "wine"],
    ["compile -t linux-glibc-x86_64 --triple aarch64-linux-gnu", "contradicts", "--target linux-glibc-arm64"],
    ["test -t wasm", "no tests", "tests/"],
  ])("build %s", async (line, cause, remedy) => {
    const cache = scratch();
    const app = project({ "a.c": printing("a"), "b.c": printing("b") }, { env: { CROSSWAY_CACHE_DIR: cache } });
    const { status, stdout, stderr } = await app.build(line);
    expect([status, stdout]).toEqual([2, ""]);
    expect(stderr).toContain(cause);
    expect(stderr).toContain(remedy);
    expect(fs.readdirSync(cache).filter((name) => name !== "locks-v1")).toEqual([]);
  });

  test("a bad project file gives its place, also under --json", async () => {
    const app = project({ "main.c": printing("x"), "build.yaml": "settings:\n  definez: [A]\n" });
    const { status, stdout, stderr } = await app.build("--json");
    expect(status).toBe(2);
    expect(stderr).toMatch(/build\.yaml:2:3: .*definez[\s\S]*"defines"/);
    expect(JSON.parse(stdout)).toMatchObject({
      ok: false,
      error: { message: expect.stringContaining("build.yaml:2:3") },
    });
  });
});

test("compile writes the documented files and JSON, and beside the sources only a pointer for clangd", async () => {
  const app = project(
    { "my dir/-odd $name#é.c": printing("odd"), "build.yaml": 'products: {app: {sources: ["my dir"]}}' },
    { name: "a b'c" },
  );
  const { stdout } = await start(
    [...buildCommand, "-C", app.path("my dir"), "--json", "compile", "-c", "r", "-t", "Linux-musl-x64"],
    { env: app.env, cwd: "/" },
  ).done;
  const path = app.path("_build/linux-musl-x86_64/release/bin/app");
  expect(JSON.parse(stdout)).toMatchObject({
    ok: true,
    targets: [
      {
        name: "linux-musl-x86_64",
        ok: true,
        actions: { ran: 2, cached: 0, fresh: 0, failed: 0 },
        products: [{ name: "app", path }],
        tests: [],
      },
    ],
  });
  expect(execFileSync(path, { encoding: "utf8" })).toBe("odd\n");
  expect(fs.readdirSync(app.root).sort()).toEqual([".clangd", "_build", "build.yaml", "my dir"]);
  execFileSync("git", ["init", "-q"], { cwd: app.root });
  expect(execFileSync("git", ["status", "--short"], { cwd: app.root, encoding: "utf8" })).not.toContain("_build");

  const [entry] = JSON.parse(
    fs.readFileSync(app.path("_build/linux-musl-x86_64/release/compile_commands.json"), "utf8"),
  );
  expect(isAbsolute(entry.file) && fs.existsSync(entry.file)).toBe(true);
  const object = fs.readFileSync(entry.output);
  fs.rmSync(entry.output);
  execFileSync(entry.arguments[0], entry.arguments.slice(1), { cwd: entry.directory });
  expect(fs.readFileSync(entry.output).equals(object)).toBe(true);
});

test("a product with hundreds of long paths goes through response files", async () => {
  const folder = "a folder with a long name/".repeat(8);
  const names = Array.from({ length: 45 }, (_, index) => `f${index}`);
  const app = project({
    ...Object.fromEntries(names.map((name) => [`${folder}${name}.c`, `int ${name}(void) { return 1; }`])),
    "main.c": `${names.map((name) => `int ${name}(void);`).join("")} int main(void) { return ${names.map((name) => `${name}()`).join("+")}; }`,
  });
  const { status, stderr } = await app.build("run -v");
  expect([status, stderr]).toEqual([45, expect.stringContaining(".rsp")]);
});

test("one failing target does not stop the others, and its messages stay whole", async () => {
  const noisy = (name) => Array.from({ length: 8 }, (_, line) => `#warning ${name} ${line}\n`).join("");
  const app = project({
    "tests/t.c": "#ifdef __wasm__\n#error not here\n#endif\nint main(void) { return 0; }",
    "a.c": noisy("alpha"),
    "b.c": noisy("beta"),
  });
  const { status, stdout, stderr } = await app.build("test -t wasm,linux-musl-x86_64 -j 4");
  expect(status).toBe(1);
  expect(stdout).toMatch(/wasm32-wasi .* failed: not built\nlinux-musl-x86_64 +none +1 +0 +0 .* passed\n$/);
  expect(stderr).toContain("error: not here");
  expect(stderr).not.toContain(ESCAPE);
  const order = [...stderr.matchAll(/warning: (alpha|beta)/g)].map(([, name]) => name[0]).join("");
  expect(order).toMatch(/^(?:a{8}|b{8})+$/);
  const { targets } = await app.json("test -t wasm");
  expect(targets[0]).toMatchObject({ ok: false, actions: { failed: 1 }, tests: [{ name: "t", status: "skipped" }] });
});

test("on a terminal it shows a live list and colours, unless NO_COLOR is set", async () => {
  const app = project({
    "main.c": `#warning look\n${printing("x")}`,
    ".bin/cc": '#!/bin/sh\ncase " $* " in *" -c "*) sleep 1.5;; esac\nexec cc "$@"\n',
  });
  const onTerminal = async (env) => {
    const line = `stty cols 80 rows 24; ${buildCommand.map((word) => `'${word}'`).join(" ")} --rebuild`;
    const options = { cwd: app.root, env: { ...app.env, TERM: "xterm", CC: app.path(".bin/cc"), ...env } };
    return (await start(["script", "-qec", line, "/dev/null"], options).done).stdout;
  };
  const colour = new RegExp(`${ESCAPE.replace("[", "\\[")}[\\d;]*3\\dm`);
  const coloured = await onTerminal({});
  expect(coloured).toContain("host [0/2] compile main.c");
  expect(coloured.split("\n").find((line) => line.includes("warning:"))).toMatch(colour);
  const plain = await onTerminal({ NO_COLOR: "1" });
  expect(plain).toContain("warning: ");
  expect(plain).not.toMatch(colour);
});

test("tests are judged by status, output and time, and picked by name", async () => {
  const app = project({
    "main.c": `#include <stdio.h>
      #include <stdlib.h>
      int main(int count, char **words) {
        if (count > 1) for (;;);
        for (int c; (c = getchar()) != EOF;) putchar(c);
        return getenv("STATUS") ? atoi(getenv("STATUS")) : 0;
      }`,
    "build.yaml": `tests:
      echoes: {run: demo, stdin: "a\\r\\nb\\n", stdout: "a\\nb\\n"}
      differs: {run: demo, stdin: "a\\nc\\n", stdout: "a\\nb\\n"}
      exits: {run: demo, env: {STATUS: 3}, exitCode: 3}
      exits-badly: {run: demo, env: {STATUS: 4}}
      hangs: {run: demo, args: [x], timeout: 0.3}
      elsewhere: {run: demo, when: {os: windows}}`,
  });
  const { ok, targets } = await app.json("test");
  expect(ok).toBe(false);
  expect(targets[0].tests.map(({ name, status, message }) => `${name} ${status} ${message ?? ""}`.trim())).toEqual([
    "echoes passed",
    'differs failed printed other output at line 2: expected "b\\n", got "c\\n"',
    "exits passed",
    "exits-badly failed exited with status 4",
    "hangs failed timed out after 0.3 s",
  ]);
  expect((await app.json("test ECHOES exit?")).targets[0].tests.map(({ name }) => name)).toEqual(["echoes", "exits"]);
  expect((await app.build("test echos")).stderr).toContain('Did you mean "echoes"?');
  expect((await app.build("test elsewhere")).status).toBe(2);
});

test("trap 22: clean removes one target, one config or all, and follows no link", async () => {
  const outside = scratch({ "precious.txt": "keep" });
  const app = project({ "main.c": printing("x") });
  for (const config of ["Debug", "Release"]) await app.ok(`-t host,wasm -c ${config}`);
  fs.symlinkSync(outside, app.path("_build/host/debug/link"));
  await app.ok("clean -t wasm");
  await app.ok("clean -c Release");
  expect([fs.existsSync(app.path("_build/wasm32-wasi")), fs.readdirSync(app.path("_build/host"))]).toEqual([
    false,
    ["debug"],
  ]);
  await app.ok("clean");
  expect([fs.readdirSync(app.root), fs.readdirSync(outside)]).toEqual([["main.c"], ["precious.txt"]]);
});

test("clean --json lists what it removed", async () => {
  const app = project({ "main.c": printing("hello") });
  await app.ok("compile");
  expect(await app.json("clean -t host")).toEqual({ ok: true, removed: [app.path("_build/host")] });
});

test("clean spares another tool's _build, also where a broken project file hides the real build folder", async () => {
  const app = project({ "build.yaml": "buildDir: out\nproducts: [\n", "_build/html/index.html": "theirs" });
  const { status, stderr } = await app.build("clean");
  expect([status, stderr]).toEqual([1, expect.stringContaining("has built nothing in")]);
  expect(fs.readdirSync(app.path("_build"), { recursive: true })).toEqual(["html", "html/index.html"]);
});

test("with no compiler on the PATH, host builds with the store's", async () => {
  const app = project({ "main.c": printing("no cc") });
  expect(await app.output("run", { env: { PATH: scratch() } })).toBe("no cc\n");
  expect(fs.readFileSync(app.path("_build/host/debug/compile_commands.json"), "utf8")).toContain("store-v1/llvm");
});

test("targets and doctor describe this host without fetching", async () => {
  const cache = scratch();
  const app = project({}, { env: { CROSSWAY_CACHE_DIR: cache } });
  const { targets } = await app.json("targets");
  expect(targets.find(({ name }) => name === "windows-gnu-x86_64")).toMatchObject({
    toolchain: "clang",
    runner: "wine",
    installed: false,
  });
  expect(await app.output("targets")).toMatch(/linux-glibc-arm64 +aarch64-linux-gnu +clang +qemu +.*\d+ MB/);
  expect(await app.output("doctor")).toMatch(/cache +ok|cache +limit/);
  expect(fs.existsSync(`${cache}/store-v1`)).toBe(false);
  const broken = await app.build("doctor", { env: { CROSSWAY_CACHE_DIR: "/dev/null/cache" } });
  expect([broken.status, broken.stdout]).toEqual([1, expect.stringMatching(/cache +problem/)]);
});

test("a header that is not found is traced to the project's folder that has it, or to the user's sysroot", async () => {
  const app = project({
    "main.c": '#include "core/sum.h"\nint main(void) {}',
    "api/core/sum.h": "",
    "other/main.c": "#include <stdio.h>\nint main(void) {}",
    "build.yaml": "products: {app: {sources: main.c}, other: {sources: other}}",
  });
  expect((await app.build("compile app -t wasm")).stderr).toContain('Add "api" to "include"');
  const { stderr } = await app.build(`compile other -t linux-glibc-arm64 --sysroot ${scratch()}`);
  expect(stderr).toContain("put that in your sysroot");
});

test("--offline with an empty store suggests no other toolchain, which would need a download too", async () => {
  const app = project({ "a.c": printing("a") }, { env: { CROSSWAY_CACHE_DIR: scratch() } });
  const { status, stderr } = await app.build("compile -t linux-musl-arm64 --offline");
  expect([status, stderr]).toEqual([1, expect.stringMatching(/without --offline\.\n$/)]);
});
