import { expect, test } from "vitest";
import { readPreset } from "../../../src/project/cmake-presets.ts";
import { Witness } from "../../../src/system/witness.ts";
import { scratch, writeFiles } from "../../support/scratch.ts";

const macro = (name) => `\${${name}}`;

function read(name, files, env = {}) {
  const texts = Object.entries(files).map(([path, data]) => [path, JSON.stringify({ version: 6, ...data })]);
  const root = writeFiles(scratch(), Object.fromEntries(texts));
  const { variables, env: own } = readPreset(name, root, new Witness(env));
  return { root, env: own, values: Object.fromEntries(variables.map((one) => [one.name, one.value])) };
}

test("a preset wins over its parents, the first parent over the second, and null removes a value", () => {
  const configurePresets = [
    { name: "root", hidden: true, cacheVariables: { A: "root", B: "root", C: "root", D: "root" } },
    { name: "first", hidden: true, inherits: "root", cacheVariables: { B: "first" } },
    { name: "second", hidden: true, cacheVariables: { A: "second", B: "second", E: { type: "PATH", value: "e" } } },
    { name: "own", inherits: ["first", "second"], cacheVariables: { C: true, D: null } },
  ];
  expect(read("own", { "CMakePresets.json": { configurePresets } }).values).toEqual({
    A: "root",
    B: "first",
    C: "TRUE",
    E: "e",
  });
});

test("included files and the user's are read, and macros are those of the preset that is used", () => {
  const base = {
    name: "base",
    environment: { ONE: "$env{TWO}-$penv{ONE}", TWO: "two" },
    cacheVariables: { NAME: macro("presetName"), HERE: macro("fileDir"), ENV: "$env{ONE}" },
  };
  const { root, values, env } = read(
    "quick",
    {
      "CMakePresets.json": { include: ["cmake/base.json"] },
      "cmake/base.json": { configurePresets: [base] },
      "CMakeUserPresets.json": {
        configurePresets: [{ name: "mine", inherits: "base" }],
        testPresets: [{ name: "quick", configurePreset: "mine" }],
      },
    },
    { ONE: "outer" },
  );
  expect(values).toEqual({ NAME: "mine", HERE: `${root}/cmake`, ENV: "two-outer" });
  expect(env).toEqual({ ONE: "two-outer", TWO: "two" });
});

test.each([
  ["relase", [{ name: "release" }], 'unknown CMake preset "relase"'],
  ["base", [{ name: "base", hidden: true }], '"base" is hidden'],
  ["a", [{ name: "a", inherits: "gone" }], 'inherits from "gone", which does not exist'],
  ["a", [{ name: "a", inherits: "a" }], "in a cycle"],
  ["a", [{ name: "a", cacheVariables: { X: macro("nothing") } }], "unknown macro"],
  ["a", [{ name: "a", cacheVariables: { X: 1 } }], "configurePresets.0.cacheVariables.X"],
])("%s among %j is refused", (name, configurePresets, cause) => {
  expect(() => read(name, { "CMakePresets.json": { configurePresets } })).toThrow(cause);
});
