import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { FileTree } from "../../../src/project/files/file-tree.ts";
import { Witness } from "../../../src/system/witness.ts";
import { scratch } from "../../support/scratch.ts";

const folderWith = (...names) => scratch(Object.fromEntries(names.map((name) => [name, ""])));
const treeAt = (root, witness = new Witness({})) => new FileTree(root, witness);

test("files are sorted by code unit, without tools' folders", () => {
  const root = folderWith(
    "b.c",
    "a/x.c",
    "a.c",
    "Z.c",
    ".git/x",
    "_build/x",
    "a/node_modules/x",
    "out/CMakeCache.txt",
    "out/a/x",
  );
  expect(treeAt(root).files()).toEqual(["Z.c", "a.c", "a/x.c", "b.c"]);
});

test("a left-out or outside folder is listed when asked for by name", () => {
  const root = folderWith("app/_build/gen/a.h", "lib/b.h");
  const tree = treeAt(join(root, "app"));
  expect(tree.filesUnder("_build")).toEqual(["_build/gen/a.h"]);
  expect(tree.filesUnder("../lib/")).toEqual(["../lib/b.h"]);
  expect(tree.filesUnder(join(root, "lib"))).toEqual([join(root, "lib/b.h")]);
  expect(tree.filesUnder("missing")).toEqual([]);
});

test("links are followed, but not in circles or twice to one folder", () => {
  const root = folderWith("app/src/a.c", "lib/b.c");
  const links = {
    alias: "src",
    vendor: "../lib",
    "src/up": "../..",
    self: "self",
    broken: "none",
    "c.c": "../lib/b.c",
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(root, "app", name));
  const tree = treeAt(join(root, "app"));
  expect(tree.files()).toEqual(["c.c", "src/a.c", "vendor/b.c"]);
  expect(tree.match(["src/*.c", "alias/*.c"])).toEqual(["src/a.c"]);
});

test.each([
  [["src/*.c"], [], ["src/a.c", "src/b.c"]],
  [["src"], [], ["src/a.c", "src/b.c", "src/old/c.c"]],
  [["src/**/*.c"], ["src/old"], ["src/a.c", "src/b.c"]],
  [["src"], ["**/ol?", "./src/a.c"], ["src/b.c"]],
  [["src/b.c", "./src/{a,b}.c", "../app/src/a.c"], [], ["src/a.c", "src/b.c"]],
  [["*/[!a].c"], [], ["src/b.c"]],
  [["x (2)/a[1].c"], [], ["x (2)/a[1].c"]],
  [["x (2)/*.c"], ["x (2)/a[1].c"], ["x (2)/a1.c"]],
  [["* (2)/a?.c"], [], ["x (2)/a1.c"]],
  [["../lib/*.c"], ["**/e.c"], ["../lib/d.c"]],
  [["none/*.c", "none.c"], [], []],
])("%j without %j selects %j", (patterns, exclude, expected) => {
  const inside = ["src/a.c", "src/b.c", "src/._a.c", "src/old/c.c", "x (2)/a[1].c", "x (2)/a1.c"];
  const root = folderWith(...inside.map((name) => `app/${name}`), "lib/d.c", "lib/e.c");
  expect(treeAt(join(root, "app")).match(patterns, exclude)).toEqual(expected);
});

test("a file has one spelling, even in a root whose name looks like a glob", () => {
  const root = folderWith("[a] (b)/a.c", "lib/b.c", "lib/c.c");
  const patterns = [join(root, "[a] (b)/*.c"), "a.c", join(root, "lib/*.c"), "../lib/b.c"];
  expect(treeAt(join(root, "[a] (b)")).match(patterns, ["../lib/c.c"])).toEqual([join(root, "lib/b.c"), "a.c"]);
});

test("only the folders that a pattern needs are listed, and each once", () => {
  const root = folderWith("src/a.c", "src/deep/b.c", "other/c.c");
  const witness = new Witness({});
  const list = vi.spyOn(witness, "list");
  const tree = treeAt(root, witness);
  tree.match(["src/*.c"]);
  tree.match(["src/*.h", "other/c.c"]);
  expect(list.mock.calls.map(([folder]) => folder)).toEqual([join(root, "src")]);
});

test("creating _build does not count as a change to what was seen", async () => {
  const root = folderWith("a.c");
  const witness = new Witness({});
  treeAt(root, witness).match(["."]);
  mkdirSync(join(root, "_build"));
  expect((await witness.takeSnapshot())?.stamps).toHaveProperty([root]);
});
