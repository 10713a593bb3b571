import { join } from "node:path";
import { expect, test } from "vitest";
import { loadProject } from "../../../src/project/load/load.ts";
import { settingsFor } from "../../../src/project/resolve-settings.ts";
import { Witness } from "../../../src/system/witness.ts";
import { scratch } from "../../support/scratch.ts";

const MAIN = "int main() {}";
const SELECTOR = { targets: ["host"], os: "linux", arch: "x86_64", abi: "glibc", config: "Debug", toolchain: "gcc" };
const FILES = {
  "build.yaml": "workspace: [libs/*, apps/*]\nversion: 3\nvars: {who: all}\nsettings: {defines: ROOT}",
  "libs/maths/src/add.c": "",
  "libs/only/include/only.h": "",
  "libs/notes/README.md": "",
  "apps/a/build.yaml": `
vars: {who: a}
settings: {defines: ["{name} {who} {version}"], cflags: [-include, first.h, -Iold, -O1], ldflags: [-Llib, vendor/x.a]}
products: {tool: {sources: main.c, uses: [maths, "only:only"], when: {files: main.c, defines: ONE}}}
tests: {tool: {cwd: data}}`,
  "apps/a/main.c": MAIN,
  "apps/b/build.yaml": "name: bee\nproducts: {tool: {sources: main.c}}",
  "apps/b/main.c": MAIN,
};
const load = (more = {}, start = ".") => loadProject(join(scratch({ ...FILES, ...more }), start), new Witness({}));

test("members join one graph under their names, and two products of one name get two files", () => {
  const { products } = load();
  expect(products.map(({ name, output, uses }) => [name, output, ...uses])).toEqual([
    ["maths:maths", "maths"],
    ["only:only", "only"],
    ["a:tool", "a-tool", "maths:maths", "only:only"],
    ["bee:tool", "bee-tool"],
  ]);
});

test("a member's settings, paths and variables are its own, on top of the workspace's", () => {
  const project = load();
  expect(settingsFor(project, "a:tool", SELECTOR, "apps/a/main.c")).toMatchObject({
    sources: ["apps/a/main.c"],
    defines: ["ROOT", "a a 3", "ONE"],
    cflags: ["-include", "apps/a/first.h", "-Iapps/a/old", "-O1"],
    ldflags: ["-Lapps/a/lib", "apps/a/vendor/x.a"],
  });
  expect(settingsFor(project, "bee:tool", SELECTOR).defines).toEqual(["ROOT"]);
  expect(settingsFor(project, "maths:maths", SELECTOR).defines).toEqual(["ROOT"]);
  expect(project.tests).toMatchObject([{ name: "a:tool", run: "a:tool", cwd: join(project.root, "apps/a/data") }]);
});

test.each([
  [".", undefined],
  ["apps", undefined],
  ["apps/b", "bee"],
  ["libs/maths/src", "maths"],
])("from %s the whole workspace is read, with the focus on %s", (start, focus) => {
  expect(load({}, start)).toMatchObject({ focus, version: "3", products: { length: 4 } });
});

test("a project below a workspace that is no member stands alone", () => {
  const project = load({ "demos/x/build.yaml": "name: x", "demos/x/main.c": MAIN }, "demos/x");
  expect(project.products.map(({ name }) => name)).toEqual(["x"]);
});

test.each([
  [{ "apps/c/build.yaml": "products: {c: {uses: tool}}" }, 'apps/c/build.yaml:1:22: several members have a "tool"'],
  [{ "apps/c/build.yaml": "name: bee" }, 'the members apps/b and apps/c are both named "bee"'],
  [{ "apps/c/build.yaml": "workspace: x" }, "a member cannot be a workspace itself"],
  [{ "apps/c/CMakeLists.txt": "", "apps/c/c.c": "" }, "the member apps/c is built by cmake"],
  [{ "build.yaml": "workspace: [gone]" }, 'the member "gone" is not a folder'],
  [{ "build.yaml": "workspace: [gone/*]" }, "the workspace has no members"],
])("%j is refused", (more, message) => expect(() => load(more)).toThrow(message));
