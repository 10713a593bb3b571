import * as fs from "node:fs";
import { expect, test } from "vitest";
import { printing, project } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";

test("clean removes one target, one config or all, and follows no link", async () => {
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
