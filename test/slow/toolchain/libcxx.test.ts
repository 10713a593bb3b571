import { expect, test } from "vitest";
import { readBinary } from "../../../src/binary/read.ts";
import { example } from "../../support/cli.ts";

test("with stdlib: libc++, a glibc program runs and needs no libstdc++", async () => {
  const app = example("cxx");
  app.write({ "build.local.yaml": "settings: {stdlib: libc++}" });
  const { targets } = await app.json("test -t linux-glibc-arm64");
  expect(targets[0].tests).toMatchObject([{ status: "passed" }]);
  expect(readBinary(targets[0].products[0].path).needed.filter((name) => name.includes("c++"))).toEqual([]);
});
