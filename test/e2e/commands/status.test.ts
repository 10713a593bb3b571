import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { printing, project } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";

describe("status", () => {
  test("says what would run and why, runs none of it, and tells how the last build ended", async () => {
    const app = project({
      "build.yaml": 'buildDir: out\nvars: {where: "on {os}"}\nbefore: echo >> hooked\n',
      "main.c": '#include "a.h"\nint main(void) { return A; }\n',
      "other.c": "int other;\n",
      "a.h": "#define A 0\n",
    });
    const status = async () => (await app.json("status --vars -D extra=1")).targets[0];
    expect(await status()).toMatchObject({
      upToDate: false,
      lastBuild: null,
      variables: { where: "on linux", extra: "1" },
    });
    expect([existsSync(app.path("hooked")), existsSync(app.path("out/host/debug/bin"))]).toEqual([false, false]);
    await app.ok("");
    expect(await status()).toMatchObject({ upToDate: true, actions: [], lastBuild: { ok: true } });

    app.write({ "a.h": "#error broken\n" });
    expect((await status()).actions).toMatchObject([
      { label: "compile main.c", reason: expect.stringContaining("a.h") },
      { label: "link demo" },
    ]);
    expect((await app.build("")).status).toBe(1);
    expect(await app.output("status")).toMatch(/2 of 4 actions would run[\s\S]*last build: failed/);
  });

  test("names a missing toolchain without fetching it, and takes unique prefixes", async () => {
    const cache = scratch();
    const app = project({ "main.c": printing("x") }, { env: { CROSSWAY_CACHE_DIR: cache } });
    expect(await app.output("status -t linux-musl-a -c rel")).toMatch(
      /^linux-musl-arm64 \(Release\): a build would first install llvm/,
    );
    expect(existsSync(`${cache}/downloads-v1`)).toBe(false);
    const { status, stderr } = await app.build("status -t linux-musl");
    expect([status, stderr]).toEqual([2, expect.stringContaining("linux-musl-arm64, linux-musl-x86_64")]);
  });
});
