import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { words } from "../../../src/system/shell.ts";

test("any word reaches a program through sh as it was", () => {
  const all = fc.sample(fc.string({ unit: fc.constantFrom(..."a '\"$`\\\n*~=#!;é") }), { seed: 4, numRuns: 300 });
  const said = execFileSync("sh", ["-c", `printf '%s\\0' ${words(all)}`], { encoding: "utf8" });
  expect(said.split("\0").slice(0, -1)).toEqual(all);
});
