import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { isAbsolute } from "node:path";
import { expect, test } from "vitest";
import { buildCommand, printing, project, start } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";

test("compile writes the documented files and JSON, and beside the sources only a .clangd file", async () => {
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

test("with no compiler on the PATH, host builds with the store's", async () => {
  const app = project({ "main.c": printing("no cc") });
  expect(await app.output("run", { env: { PATH: scratch() } })).toBe("no cc\n");
  expect(fs.readFileSync(app.path("_build/host/debug/compile_commands.json"), "utf8")).toContain("store-v1/llvm");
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
