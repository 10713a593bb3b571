import { spawnSync } from "node:child_process";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { findHostApt } from "../../../src/store/debian/host-apt.ts";
import { readIndexFile, writeIndexFile } from "../../../src/store/debian/index-file.ts";
import { resolvePackages } from "../../../src/store/debian/resolve.ts";
import { compareDebianVersions } from "../../../src/store/debian/version.ts";
import { BuildError } from "../../../src/system/errors.ts";
import { sha256 } from "../../../src/system/hash.ts";
import { aptHostEnv, transferContext } from "../../support/debian-repository.ts";
import { scratch } from "../../support/scratch.ts";

const listed = (name, extra = "", version = "1") =>
  `Package: ${name}\nVersion: ${version}\n${extra}Filename: pool/${name}.deb\nSize: 5\nSHA256: ${sha256(name)}\n\n`;

const INDEX = [
  listed("app", "Pre-Depends: early\nDepends: absent | libc (>= 2:1),\n perl:any, awk\nDescription: é\n Depends: no\n"),
  listed("early"),
  listed("libc", "Depends: app\n", "1.10"),
  listed("libc", "", "1.9"),
  listed("perl", "Depends: perl-base\n"),
  listed("perl-base", "Provides: perlapi (= 5)\n"),
  listed("mawk", "Provides: awk\n"),
  listed("gawk", "Provides: other, awk\n"),
  listed("broken", "Depends: absent\n"),
  listed("pslib-dev"),
  listed("zlib1g-dev"),
  listed("libsdl1.2-dev"),
  listed("libsdl2-dev"),
].join("");

async function* inPieces(text, size) {
  const bytes = Buffer.from(text);
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

async function resolve(request, { text = INDEX, size = 7, folder = scratch() } = {}) {
  const path = join(folder, "index");
  await writeIndexFile(path, inPieces(text, size), false);
  return readIndexFile(path, (index) => resolvePackages(index, { release: "trixie", arch: "amd64", ...request }));
}

test.each([
  ["only what is named, without depends", { packages: ["perl", "app"], depends: false }, "app perl"],
  ["alternatives, cycles and virtual names", { packages: ["app"] }, "app early gawk libc perl perl-base"],
  ["the provider that is already there", { packages: ["app", "mawk"] }, "app early libc mawk perl perl-base"],
  ["nothing behind a skipped package", { packages: ["app"], skip: ["perl", "*awk"] }, "app early libc"],
  ["a named package even if it is skipped", { packages: ["perl"], skip: ["perl*"] }, "perl"],
  ["the one provider of a virtual name", { packages: ["perlapi"] }, "perl-base"],
])("resolving takes %s", async (_title, request, names) => {
  expect((await resolve({ depends: true, ...request })).map(({ name }) => name).join(" ")).toBe(names);
});

test("the newest of several versions is pinned", async () => {
  expect(await resolve({ packages: ["libc"] })).toEqual([
    { name: "libc", version: "1.10", path: "pool/libc.deb", sha256: sha256("libc"), size: 5 },
  ]);
});

test.each([
  ["eraly", 'Debian trixie (amd64) has no package "eraly"', '"early"'],
  ["zlib-dev", 'has no package "zlib-dev"', '"zlib1g-dev"'],
  ["sdl2", 'has no package "sdl2"', '"libsdl2-dev"'],
  ["awk", 'has no package "awk"', "gawk, mawk"],
  ["broken", "broken depends on absent", "another package"],
])("asking for %s fails with the cause and a remedy", async (name, message, hint) => {
  await expect(resolve({ packages: [name], depends: true })).rejects.toMatchObject({
    message: expect.stringContaining(message),
    hint: expect.stringContaining(hint),
  });
});

test("text with no end of paragraph is refused before it fills the memory", async () => {
  await expect(resolve({ packages: [] }, { text: "x".repeat(5e6), size: 1e6 })).rejects.toThrow(/not a list/);
});

test("mutated index text gives sound pins or a BuildError", async () => {
  const folder = scratch();
  const piece = fc.oneof(fc.constantFrom("\n", "\n\n", " ", ":", "|", ",", "(", "/../", "\0", "é"), fc.string());
  const edits = fc.array(fc.tuple(fc.nat(INDEX.length), fc.nat(20), piece), { maxLength: 6 });
  const outcomes = new Set();
  const property = fc.asyncProperty(edits, fc.integer({ min: 1, max: 500 }), async (changes, size) => {
    const text = changes.reduce((old, [at, cut, put]) => old.slice(0, at) + put + old.slice(at + cut), INDEX);
    const outcome = await resolve({ packages: ["app"], depends: true }, { text, size, folder }).catch((error) => error);
    outcomes.add(Array.isArray(outcome));
    if (!Array.isArray(outcome)) expect(outcome).toBeInstanceOf(BuildError);
    for (const pin of Array.isArray(outcome) ? outcome : []) {
      expect(`${pin.sha256} ${pin.size} ${pin.path}`).toMatch(/^[0-9a-f]{64} \d+ pool\/(?!.*\.\.\/)\S+$/);
    }
  });
  await fc.assert(property, { seed: 1993, numRuns: 400 });
  expect(outcomes.size).toBe(2);
});

test("versions are ordered as dpkg orders them", () => {
  const versions = "1.0-1+b1 1:0.1 1.0~rc1 1.0 1.0a 1.0+x 1.10 1.9 1.0-1 1.0-1~bpo 1.0~~ 1.0-2-1 01.2".split(" ");
  const sorted = versions.toSorted(compareDebianVersions);
  for (const [at, version] of sorted.slice(1).entries()) {
    expect(spawnSync("dpkg", ["--compare-versions", sorted[at], "lt", version]).status, version).toBe(0);
  }
});

// These addresses are only listed by apt, never contacted.
const OTHERS = `deb https://vendor.example/apt bookworm main
deb https://browser.example/linux/debian stable main
deb https://engine.example/linux/debian bookworm stable
deb http://mirror.example/debian-security bookworm-security main
`;
const DEB822 =
  "Types: deb\nURIs: http://mirror.example/all/\nSuites: trixie trixie-updates\nComponents: contrib main\n";

test.each([
  [
    "one line",
    { "z.list": "deb [arch=amd64] http://mirror.example/debian bookworm main" },
    "http://mirror.example/debian",
  ],
  ["deb822", { "z.sources": DEB822 }, "http://mirror.example/all"],
  ["a disabled entry", { "z.sources": `${DEB822}Enabled: no\n` }, undefined],
  [
    "Ubuntu",
    { "z.list": "deb http://u.example/ubuntu noble main\ndeb http://u.example/ubuntu noble-updates main" },
    undefined,
  ],
])("Debian's mirror is told from other vendors' sources: %s", async (_title, sources, mirror) => {
  const apt = await findHostApt(transferContext(aptHostEnv({ "a.list": OTHERS, ...sources })));
  expect(apt?.mirror).toBe(mirror);
});
