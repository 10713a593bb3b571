import * as fs from "node:fs";
import { expect, test } from "vitest";
import { project } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";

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
