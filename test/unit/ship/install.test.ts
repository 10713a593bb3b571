import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { InstallTree } from "../../../src/outputs/install-tree.ts";
import { placeTree, removeInstalled } from "../../../src/ship/install/prefix-files.ts";
import { recordPath } from "../../../src/ship/install/record.ts";
import { scratch, writeFiles } from "../../support/scratch.ts";

function place(top, project, files, force = false) {
  const tree = new InstallTree(scratch(), { ignoresCase: false });
  for (const [path, text] of Object.entries(files)) tree.write(path, text);
  return placeTree(tree, { top, project, force }, "host");
}

const remove = (top, project) => removeInstalled({ top, project, force: false });

test("a file that two projects installed goes with the last of them", () => {
  const top = scratch();
  for (const name of ["a", "b"]) place(top, name, { "lib/shared.so": "same", [`bin/${name}`]: name });
  expect(remove(top, "a").removed).toEqual(["bin/a"]);
  expect(remove(top, "b").removed).toEqual(["bin/b", "lib/shared.so"]);
  expect(readdirSync(top)).toEqual([]);
});

test("an equal file that was there before stays its owner's", () => {
  const top = writeFiles(scratch(), { "include/a.h": "same" });
  place(top, "a", { "include/a.h": "same" });
  expect(remove(top, "a").removed).toEqual([]);
  expect(existsSync(join(top, "include/a.h"))).toBe(true);
});

test("a changed file stops a second install, and a link is replaced without writing through it", () => {
  const top = writeFiles(scratch(), { theirs: "theirs" });
  place(top, "a", { "bin/a": "1" });
  writeFiles(top, { "bin/a": "edited" });
  symlinkSync(join(top, "theirs"), join(top, "bin/b"));
  expect(() => place(top, "a", { "bin/a": "2" })).toThrow("nothing was installed");
  place(top, "a", { "bin/a": "2", "bin/b": "2" }, true);
  expect(["bin/a", "bin/b", "theirs"].map((path) => readFileSync(join(top, path), "utf8"))).toEqual([
    "2",
    "2",
    "theirs",
  ]);
});

test("a record that leads out of the prefix counts as damaged", () => {
  const record = { format: 1, target: "host", files: { "../outside": ["sha256:0"] }, folders: [] };
  const top = writeFiles(scratch(), { [recordPath("a")]: JSON.stringify(record) });
  expect(() => remove(top, "a")).toThrow("damaged");
});

test("a file in the place of a folder stops an install before it changes anything", () => {
  const top = writeFiles(scratch(), { lib: "theirs" });
  expect(() => place(top, "a", { "bin/a": "1", "lib/a": "1" }, true)).toThrow("lib is not a folder");
  expect(readdirSync(top)).toEqual(["lib"]);
});

test("a forced install into the project's own folder does not put its headers on record", () => {
  const top = writeFiles(scratch(), { "include/a.h": "the only copy" });
  const tree = new InstallTree(scratch(), { ignoresCase: false });
  tree.copy({ path: "include/a.h", source: join(top, "include/a.h") });
  placeTree(tree, { top, project: "a", force: true }, "host");
  expect(remove(top, "a").removed).toEqual([]);
  expect(readFileSync(join(top, "include/a.h"), "utf8")).toBe("the only copy");
});
