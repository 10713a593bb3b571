import { expect, test } from "vitest";
import { nearest } from "../../../src/system/suggestions.ts";

const KNOWN = ["wasm", "test", "llvm", "run", "core", "compile", "Release", "sources", "qemu"];

test.each([
  ["wasn", "wasm"],
  ["awsm", "wasm"],
  ["tset", "test"],
  ["lvm", "llvm"],
  ["emu", "qemu"],
  ["rnu", "run"],
  ["cor", "core"],
  ["comp", "compile"],
  ["xompile", "compile"],
  ["relase", "Release"],
  ["soucres", "sources"],
])("%s is taken for a misspelling of %s", (typed, meant) => {
  expect(nearest(typed, KNOWN)).toBe(meant);
});

test.each(["nasm", "yasm", "rust", "gnu", "x"])("the short word %s gets no suggestion", (typed) => {
  expect(nearest(typed, KNOWN)).toBeUndefined();
});
