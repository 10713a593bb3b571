import { mkdirSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { performSteps } from "../../../src/store/install/steps.ts";
import { makePlaceholder } from "../../../src/store/unpack/links.ts";
import { settleLinks } from "../../../src/store/unpack/settle-links.ts";
import { contentsOf, scratch, writeFiles } from "../../support/scratch.ts";

function withLinks(files, links) {
  const root = scratch(files);
  for (const [path, text] of Object.entries(links)) makePlaceholder(text, join(root, path));
  return root;
}

test("a link becomes the file or folder that it leads to, through any others", () => {
  const root = withLinks(
    { "usr/lib/libz.so.1": "z" },
    { lib: "usr/lib", "usr/lib/libz.so": "../../lib/libz.so.1", first: "lib/libz.so" },
  );
  settleLinks(root);
  const names = ["first", "lib/libz.so", "lib/libz.so.1", "usr/lib/libz.so", "usr/lib/libz.so.1"];
  expect(contentsOf(root)).toEqual(Object.fromEntries(names.map((name) => [name, "z"])));
  expect(statSync(join(root, "first")).nlink).toBe(names.length);
});

test("a link that leads nowhere, out of the tree, round in a circle or above itself is dropped", () => {
  const links = { gone: "nothing", out: "../..", absolute: "/etc", a: "b", b: "a", "usr/self": ".", "usr/up": ".." };
  const root = withLinks({ "usr/file": "x" }, links);
  settleLinks(root);
  expect(contentsOf(root)).toEqual({ "usr/file": "x" });
});

test("a link to a folder that comes later holds all that the steps add, and the package can be moved", async () => {
  const area = scratch();
  const root = join(area, "root");
  mkdirSync(root);
  makePlaceholder("usr/lib", join(root, "lib"));
  writeFiles(root, { "usr/lib/first": "1" });
  const steps = [
    { write: { "lib/second": "2" } },
    { copy: { "lib/third": "lib/first" } },
    { write: { "usr/lib/last": "4" } },
  ];
  await performSteps(steps, { root });
  renameSync(root, join(area, "moved"));
  expect(contentsOf(join(area, "moved", "lib"))).toEqual({ first: "1", second: "2", third: "1", last: "4" });
  expect(contentsOf(join(area, "moved"))).toMatchObject({ "usr/lib/third": "1", "usr/lib/second": "2" });
});
