import { expect, test } from "vitest";
import { example } from "../../../support/cli.ts";
import { unpackDebianSource } from "../../../support/unpack-debian-source.ts";

test("Lua, described in a build.yaml, runs a script on five Linux and Windows targets", async () => {
  const lua = example("lua");
  await unpackDebianSource("lua5.4", lua.root);
  const { targets } = await lua.json("test -t all");
  expect(targets.map(({ tests, error }) => tests[0]?.message ?? error?.message ?? tests[0]?.status)).toEqual(
    Array(5).fill("passed"),
  );
});
