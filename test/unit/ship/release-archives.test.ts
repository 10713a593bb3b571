import { execFileSync } from "node:child_process";
import { readFileSync, readlinkSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { InstallTree } from "../../../src/outputs/install-tree.ts";
import { writeArchive } from "../../../src/ship/release/archive.ts";
import { releaseName } from "../../../src/ship/release/names.ts";
import { type ArchiveEntry, writeZip } from "../../../src/ship/release/zip.ts";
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

const fileEntry = (path: string, text = ""): ArchiveEntry => ({
  path,
  kind: "file",
  mode: 0o644,
  content: () => Buffer.from(text),
});

async function zipOf(entries: ArchiveEntry[], time = 1_700_000_001): Promise<string> {
  const file = join(scratch(), "top.zip");
  await writeZip(file, entries, time, new AbortController().signal);
  return file;
}

test("unzip reads a zip of more than 65,535 entries", { timeout: 180_000 }, async () => {
  const file = await zipOf([
    ...Array.from({ length: 65_600 }, (_, at) => fileEntry(`f${at}`)),
    fileEntry("last", "end"),
  ]);
  const unzip = (...args: string[]): string => execFileSync("unzip", args, { encoding: "utf8", maxBuffer: 1e8 });
  expect(unzip("-Z1", file).trimEnd().split("\n")).toHaveLength(65_601);
  expect(unzip("-tq", file)).toContain("No errors detected");
  expect(unzip("-p", file, "last")).toBe("end");
});

test.each([0, 315_532_800, 1_700_000_001, 2 ** 32 - 1])(
  "a zip dated %i is the same in every time zone",
  async (time) => {
    onTestFinished(() => void vi.unstubAllEnvs());
    const [offsets, archives] = [new Set<number>(), new Set<string>()];
    for (const zone of ["UTC", "America/Los_Angeles", "Asia/Kolkata"]) {
      vi.stubEnv("TZ", zone);
      offsets.add(new Date().getTimezoneOffset());
      archives.add(readFileSync(await zipOf([fileEntry("é", "text ".repeat(99))], time), "hex"));
    }
    expect([offsets.size, archives.size]).toEqual([3, 1]);
  },
);

test("a zip fails if a file cannot be read, or if it cannot be written", async () => {
  await expect(zipOf([{ ...fileEntry("a"), content: () => readFileSync(join(scratch(), "gone")) }])).rejects.toThrow(
    "ENOENT",
  );
  const entries = [fileEntry("a", "text")];
  await expect(writeZip(scratch(), entries, 0, new AbortController().signal)).rejects.toThrow("EISDIR");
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
