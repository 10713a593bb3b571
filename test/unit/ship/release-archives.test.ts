import { readFileSync, readlinkSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { InstallTree } from "../../../src/outputs/install-tree.ts";
import { writeArchive } from "../../../src/ship/release/archive.ts";
import { releaseName } from "../../../src/ship/release/names.ts";
import { unpacked } from "../../support/releases.ts";
import { scratch } from "../../support/scratch.ts";

test.each([
  ["zip", "top.zip"],
  ["tar", "top.tar.gz"],
])("the system's tools read long names, links, modes and times from a %s", async (format, name) => {
  const long = `${"folder/".repeat(30)}${"n".repeat(150)} é.txt`;
  const tree = new InstallTree(scratch(), { ignoresCase: false });
  tree.write(long, "text ".repeat(500));
  tree.write("empty", "");
  tree.write("bin/tool", "#!/bin/sh\n", { isExecutable: true });
  tree.link("link", long);
  const file = join(scratch(), name);
  await writeArchive(file, tree, { format, top: "top", time: 1_700_000_001, signal: new AbortController().signal });
  const top = await unpacked(file);
  expect(readlinkSync(join(top, "link"))).toBe(long);
  expect(readFileSync(join(top, "link"), "utf8")).toBe("text ".repeat(500));
  expect(statSync(join(top, "empty"))).toMatchObject({ size: 0, mtimeMs: 1_700_000_001_000 });
  expect(["empty", "bin/tool"].map((path) => statSync(join(top, path)).mode & 0o100)).toEqual([0, 0o100]);
});

test("two files cannot take one place, where case is ignored too", () => {
  const from = scratch({ a: "one", same: "one", b: "two" });
  const tree = new InstallTree(scratch(), { ignoresCase: true });
  for (const name of ["a", "same"]) tree.copy({ path: "notes", source: join(from, name) });
  expect(() => tree.copy({ path: "NOTES", source: join(from, "b") })).toThrow(/both .*a and .*b would become NOTES/);
});

test.each([
  ["app", "1.0.0-rc.1+5", "app-1.0.0-rc.1+5-t"],
  ["app", undefined, "app-t"],
  ["../a b", "1:2\n\\3", "_a_b-1_2_3-t"],
  ["größe", "界".repeat(200), `größe-${"界".repeat(21)}-t`],
])("the name %j and its version make a safe file name", (name, version, expected) => {
  expect(releaseName({ name, version }, "t")).toBe(expected);
});
