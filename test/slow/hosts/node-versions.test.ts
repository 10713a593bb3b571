import { chmodSync, existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe, expect, test } from "vitest";
import { buildCommand, checkout, printing, project, start } from "../../support/cli.ts";
import { condaPrefix } from "../../support/conda-tools.ts";

/** What leans most on Node itself: its WASI, file watching, signals, module loading and file system. */
const SLICE = [
  "target/wasm",
  "commands/compile",
  "commands/test.",
  "commands/clean",
  "commands/watch",
  "commands/package-transfer",
  "api/library",
  "cli/output",
  "backend/cmake/incremental",
];

describe.each(["22", "24"])("on Node %s", (major) => {
  async function node() {
    const bin = join(await condaPrefix(`nodejs=${major}`), "bin");
    expect((await start([join(bin, "node"), "--version"]).done).stdout).toMatch(`v${major}.`);
    return { program: join(bin, "node"), env: { PATH: bin + delimiter + process.env.PATH } };
  }

  test.each([
    ["the unit suite", ["unit"]],
    ["a slice of the end-to-end suite", ["e2e", ...SLICE.map((name) => `test/e2e/${name}`)]],
  ])("%s passes", async (_name, words) => {
    const { program, env } = await node();
    const { status, stdout, stderr } = await start([program, "ci/test.mjs", ...words], { cwd: checkout, env }).done;
    expect(status, stdout + stderr).toBe(0);
  });

  test("clean removes a read-only folder", async () => {
    const { program, env } = await node();
    // Root may remove anything.
    const notRoot = process.getuid() === 0 ? ["unshare", "--map-user=1000", "--map-group=1000"] : [];
    const demo = project({ "main.c": printing("hello") }, { env, command: [...notRoot, program, buildCommand[1]] });
    await demo.ok("compile");
    chmodSync(demo.path("_build/host/debug/bin"), 0o555);
    await demo.ok("clean");
    expect(existsSync(demo.path("_build/host"))).toBe(false);
  });
});
