import { join } from "node:path";
import { expect, test } from "vitest";
import { loadProject } from "../../../src/project/load/load.ts";
import { findConfig, settingsFor, usualConfigs } from "../../../src/project/resolve-settings.ts";
import { Witness } from "../../../src/system/witness.ts";
import { scratch, writeFiles } from "../../support/scratch.ts";

const SELECTOR = { targets: ["host"], os: "linux", arch: "arm64", abi: "glibc", toolchain: "llvm" };

function load(configs = "") {
  const text = `products: {a: {when: {config: Release, defines: when}}}
configs: {Debug: {defines: debug}, Release: {defines: release}, ${configs}}`;
  return loadProject(writeFiles(join(scratch(), "demo"), { "build.yaml": text }), new Witness({}));
}

test.each([
  ["", "r", "Release"],
  ["", "RE", "Release"],
  ["", "rel", "Release"],
  ["", "relw", "RelWithDebInfo"],
  ["", "m", "MinSizeRel"],
  ["mini: {}", "m", "mini"],
  ["mini: {}", "min", "mini"],
  ["mini: {}", "mins", "MinSizeRel"],
  ["RelWithDebInfo: {extends: RelWithDebInfo}", "rel", "Release"],
])("with the configs {%s}, %s means %s", (configs, typed, name) => {
  expect(findConfig(load(configs), typed).name).toBe(name);
});

test.each([
  ["", "MinSizeRel", ["release", "when"]],
  ["MinSizeRel: {extends: minsizerel, defines: own}", "MinSizeRel", ["release", "own", "when"]],
  ["minsizerel: {defines: own}", "Debug", ["debug", "own"]],
  ["MinSizeRel: {extends: Release, defines: own}", "Release", ["release", "own", "when"]],
])("with the configs {%s}, MinSizeRel has the flags of %s and the defines %j", (configs, base, defines) => {
  const project = load(configs);
  const config = findConfig(project, "MinSizeRel");
  expect(config.base).toBe(base);
  expect(config.hidesBuiltin ?? false).toBe(base === "Debug");
  expect(settingsFor(project, "a", { ...SELECTOR, config: config.name }).defines).toEqual(defines);
});

test("a variant of Release is among the usual configs once a config extends it", () => {
  const more = (configs) =>
    usualConfigs(load(configs))
      .slice(4)
      .map(({ name, base }) => `${name} ${base}`);
  expect(more("")).toEqual([]);
  expect(more("Tiny: {extends: MinSizeRel}")).toEqual(["MinSizeRel MinSizeRel", "Tiny MinSizeRel"]);
});
