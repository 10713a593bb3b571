import * as fs from "node:fs";
import { describe, expect, test } from "vitest";
import { printing, project } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";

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

  test("a bad project file is reported with its line, also under --json", async () => {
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
