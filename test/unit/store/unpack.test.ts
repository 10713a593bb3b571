import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { Header, Pax } from "tar";
import { describe, expect, test } from "vitest";
import { unpack } from "../../../src/store/unpack/unpack.ts";
import { BuildError } from "../../../src/system/errors.ts";
import { expectReadOrRefused, mutantsOf, sampleOf } from "../../support/mutation.ts";
import { scratch } from "../../support/scratch.ts";

const WITHOUT_PROGRAMS = { env: { PATH: "" } };
const TIME = new Date("2020-02-03T04:05:06Z");
const LONG_NAME = `${"é".repeat(90)}/${"n".repeat(150)} x.h`;
const NOISE = randomBytes(300_000);

const file = (path, content = path, more = {}) => ({ path, type: "File", content, ...more });
const folder = (path, more = {}) => ({ path, type: "Directory", ...more });
const symlink = (path, linkpath) => ({ path, type: "SymbolicLink", linkpath });
const hardLink = (path, linkpath) => ({ path, type: "Link", linkpath });
const paxFor = (fields) => ({ path: "pax", type: "ExtendedHeader", content: new Pax(fields).encodeBody() });

function tarOf(members) {
  const blocks = members.flatMap(({ content = "", ...fields }) => {
    const body = Buffer.from(content);
    const header = Buffer.alloc(512);
    new Header({ mode: 0o644, mtime: TIME, size: body.length, ...fields }).encode(header);
    return [header, body, Buffer.alloc(-body.length & 511)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}

function debOf(name, data) {
  const members = Object.entries({ "debian-binary": "2.0\n", "control.tar": "odd", [name]: data });
  const parts = members.flatMap(([member, body]) => [
    `${member.padEnd(48)}${String(body.length).padEnd(10)}\`\n`,
    body,
    "\n".repeat(body.length % 2),
  ]);
  return Buffer.concat(["!<arch>\n", ...parts].map((part) => Buffer.from(part)));
}

const saved = (bytes) => join(scratch({ archive: bytes }), "archive");
const read = (...parts) => fs.readFileSync(join(...parts), "utf8");
const modeOf = (...parts) => fs.statSync(join(...parts)).mode & 0o7777;
const listing = (root) => fs.readdirSync(root, { recursive: true }).sort();

async function unpacked(bytes, options = {}, out = join(scratch(), "out")) {
  await unpack(saved(bytes), out, options);
  return out;
}

/** Packs a sample tree with a real tool, whose command ends up writing `OUT`. */
function packedBy([program, ...args]) {
  const root = scratch({
    "tree/top/bin/tool": "#!/bin/sh\n",
    "tree/top/noise": NOISE,
    "tree/top/empty": "",
    [`tree/top/${LONG_NAME}`]: "long",
    "tree/DEBIAN/control": "Package: sample\nVersion: 1\nArchitecture: all\nMaintainer: none\nDescription: sample\n",
  });
  const top = join(root, "tree/top");
  fs.symlinkSync(`../${LONG_NAME}`, join(top, "bin/alias"));
  fs.linkSync(join(top, "bin/tool"), join(top, "twin"));
  fs.utimesSync(join(top, "noise"), TIME, TIME);
  fs.chmodSync(join(root, "tree/DEBIAN"), 0o755);
  execFileSync(program, args, { cwd: join(root, "tree"), stdio: "pipe" });
  return fs.readFileSync(join(root, "archive.out"));
}

const OUT = "../archive.out";
const FORMATS = [
  ["GNU tar", ["tar", "-cf", OUT, "./top"]],
  ["pax tar", ["tar", "--format=pax", "-cf", OUT, "top"]],
  ["tar.gz", ["tar", "-czf", OUT, "top"]],
  ["tar.xz with the host's xz", ["tar", "-cJf", OUT, "top"]],
  ["tar.xz with no xz", ["tar", "-cJf", OUT, "top"], WITHOUT_PROGRAMS],
  ["tar.bz2 with the host's bzip2", ["tar", "-cjf", OUT, "top"]],
  ["tar.bz2 with no bzip2", ["tar", "-cjf", OUT, "top"], WITHOUT_PROGRAMS],
  ["zip", ["zip", "-qry", OUT, "top"]],
  ["deb with xz", ["dpkg-deb", "-Zxz", "-b", ".", OUT]],
  ["deb with xz and no xz program", ["dpkg-deb", "-Zxz", "-b", ".", OUT], WITHOUT_PROGRAMS],
  ["deb with gzip", ["dpkg-deb", "-Zgzip", "-b", ".", OUT]],
  ["deb with no compression", ["dpkg-deb", "-Znone", "-b", ".", OUT]],
].map(([name, command, options = {}]) => ({ name, command, options }));

describe.each(FORMATS)("$name", ({ name, command, options }) => {
  test("keeps content, modes, links and times", async () => {
    const out = await unpacked(packedBy(command), { ...options, strip: 1 });
    expect(fs.readFileSync(join(out, "noise")).equals(NOISE)).toBe(true);
    expect(fs.statSync(join(out, "noise")).mtime).toEqual(TIME);
    expect([modeOf(out, "bin/tool"), modeOf(out, "empty")]).toEqual([0o755, 0o644]);
    expect(fs.readlinkSync(join(out, "bin/alias"))).toBe(`../${LONG_NAME}`);
    expect(read(out, "bin/alias")).toBe("long");
    expect(fs.statSync(join(out, "twin")).nlink).toBe(name === "zip" ? 1 : 2);
  });

  test("is reported when cut short", async () => {
    const bytes = packedBy(command);
    for (const length of [7, 100, bytes.length >> 1]) {
      await expect(unpacked(bytes.subarray(0, length), options)).rejects.toThrow(/Cannot unpack .*damaged/);
    }
  });

  if (/ tar$|no compression/.test(name)) return;
  test("is reported when a byte is wrong", async () => {
    const bytes = packedBy(command);
    bytes[bytes.length >> 1] ^= 0x55;
    await expect(unpacked(bytes, options)).rejects.toThrow(/damaged/);
  });
});

describe("choosing members", () => {
  test("keep is asked about files and links by their stripped paths", async () => {
    const asked = [];
    const members = [folder("./p/"), folder("./p/doc/"), file("./p/doc/a"), file("./p/b/c"), symlink("./p/d", "b/c")];
    const out = await unpacked(tarOf(members), { strip: 1, keep: (path) => asked.push(path) && path !== "doc/a" });
    expect(asked).toEqual(["doc/a", "b/c", "d"]);
    expect(listing(out)).toEqual(["b", "b/c", "d"]);
  });

  test("a hard link whose target was not kept is dropped", async () => {
    const out = await unpacked(tarOf([file("a"), hardLink("b", "a"), file("c")]), { keep: (path) => path !== "a" });
    expect(listing(out)).toEqual(["c"]);
  });

  test("setuid goes, and the owner can always read files and change folders", async () => {
    const members = [folder("d/", { mode: 0o555 }), file("d/s", "", { mode: 0o6777 }), file("d/z", "", { mode: 0 })];
    const out = await unpacked(tarOf([...members, folder("empty/", { mode: 0o700 })]));
    expect(["d", "d/s", "d/z", "empty"].map((path) => modeOf(out, path))).toEqual([0o755, 0o755, 0o400, 0o700]);
    expect(fs.statSync(join(out, "d")).mtime).toEqual(TIME);
  });
});

describe("links", () => {
  test("a member is written through a link whose target does not exist yet, and rebased from there", async () => {
    const out = scratch();
    fs.symlinkSync("usr/lib", join(out, "lib"));
    const members = [folder("./lib/"), file("./lib/x/ld.so", "loader"), symlink("./lib/y/ld.so", "/lib/x/ld.so")];
    await unpacked(tarOf(members), { absoluteLinks: "rebase" }, out);
    expect(fs.readlinkSync(join(out, "lib"))).toBe("usr/lib");
    expect(fs.readlinkSync(join(out, "usr/lib/y/ld.so"))).toBe("../../../lib/x/ld.so");
    expect(read(out, "lib/y/ld.so")).toBe("loader");
  });

  test("a link that climbs out of another link keeps its meaning", async () => {
    const out = await unpacked(tarOf([symlink("a", "b/../f"), symlink("b", "x/y"), folder("x/y/"), file("x/f")]));
    expect(read(out, "a")).toBe("x/f");
  });

  test("a later archive cannot turn an earlier link outwards", async () => {
    const out = await unpacked(tarOf([symlink("a", "b/../f"), file("f")]));
    await unpacked(tarOf([symlink("b", ".")]), {}, out);
    expect(fs.realpathSync.native(join(out, "a"))).toBe(join(out, "f"));
  });

  test("a later file replaces an earlier file or link, and leaves what that led to alone", async () => {
    const out = await unpacked(tarOf([file("a", "old"), hardLink("b", "a"), symlink("c", "a")]));
    await unpacked(tarOf([file("b", "new"), file("c", "new")]), {}, out);
    expect(["a", "b", "c"].map((name) => read(out, name))).toEqual(["old", "new", "new"]);
  });

  test("archives unpacked at once into one folder each land whole", async () => {
    const out = scratch();
    const contents = [..."abcdef"].map((letter) => letter.repeat(400_000));
    const archives = contents.map((text) => gzipSync(tarOf([file("d/same", text), file(`d/${text[0]}`, text)])));
    await Promise.all(archives.map((bytes) => unpacked(bytes, {}, out)));
    expect(contents.includes(read(out, "d/same"))).toBe(true);
    expect(contents.every((text) => read(out, "d", text[0]) === text)).toBe(true);
  });
});

describe("refusals", () => {
  test.each([
    ["a path with ..", [file("a/../../x")], /"\.\." in its path/],
    ["a link that leads outside", [symlink("d/a", "../../x")], /leads outside/],
    ["a chain of links that leads outside", [symlink("a", "."), symlink("b", "a/.."), file("b/x")], /leads outside/],
    ["such a chain in reverse order", [symlink("b", "a/.."), symlink("a", ".")], /leads outside/],
    ["a link below a link that leads outside", [symlink("a", "."), symlink("a/b", "..")], /leads outside/],
    ["a hard link to outside", [hardLink("a", "../x")], /"\.\." in its path/],
    ["a hard link that moves a link outwards", [symlink("d/a", ".."), hardLink("b", "d/a")], /leads outside/],
    ["a member below a loop of links", [symlink("a", "b"), symlink("b", "a"), file("a/x")], /loop of links/],
    ["a device", [{ path: "null", type: "CharacterDevice" }], /device/],
    ["a pipe", [{ path: "pipe", type: "FIFO" }], /special file/],
    ["a file in place of a folder", [file("d/a"), file("d")], /would replace a folder/],
    ["a huge expansion", [file("big", "", { size: 5e9 })], /expands to more than 256 MB/],
    ["an overlong name", [paxFor({ path: "a/".repeat(3000) }), file("a")], /overlong name/],
    ["an overlong link", [paxFor({ linkpath: "a/../".repeat(3000) }), symlink("a", "b")], /overlong link/],
  ])("%s is refused, and nothing lands outside", async (_name, members, message) => {
    const parent = scratch();
    const error = await unpacked(tarOf(members), {}, join(parent, "out")).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(BuildError);
    expect(error.message).toMatch(message);
    expect(fs.readdirSync(parent)).toEqual(["out"]);
  });

  test("absolute paths and links are refused", async () => {
    const outside = scratch();
    await expect(unpacked(tarOf([file(join(outside, "x"))]))).rejects.toThrow(/has an absolute path/);
    await expect(unpacked(tarOf([symlink("a", outside), file("a/x")]))).rejects.toThrow(/link to the absolute path/);
    expect(listing(outside)).toEqual([]);
  });

  test("a link that was already there is not followed outside", async () => {
    const [out, outside] = [scratch(), scratch()];
    fs.symlinkSync(outside, join(out, "a"));
    await expect(unpacked(tarOf([file("a/x")]), {}, out)).rejects.toThrow(/leads outside/);
    expect(listing(outside)).toEqual([]);
  });

  test("a zip member with .. is refused", async () => {
    await expect(unpacked(packedBy(["zip", "-q", OUT, "../tree/top/empty"]))).rejects.toThrow(/"\.\." in its path/);
  });

  test("a web page, a zstd archive and a missing file are each named for what they are", async () => {
    await expect(unpacked("<html>".repeat(200))).rejects.toThrow(/not a deb, tar or zip archive/);
    await expect(unpacked(debOf("data.tar.zst", Buffer.from("28b52ffd00", "hex")))).rejects.toThrow(/zstd/);
    await expect(unpack(join(scratch(), "gone"), scratch())).rejects.toThrow(/Cannot unpack .*no such file/);
  });

  test.each([{}, WITHOUT_PROGRAMS])("aborting stops the work and spoils no later unpacking (%j)", async (options) => {
    const bytes = execFileSync("xz", { input: tarOf([file("a"), file("b", NOISE), file("c")]) });
    const [stop, out] = [new AbortController(), scratch()];
    const keep = (path) => path === "a" || stop.abort(new Error("stopped"));
    await expect(unpacked(bytes, { ...options, keep, signal: stop.signal }, out)).rejects.toThrow(/^stopped$/);
    expect(listing(out)).toEqual(["a"]);
    expect(listing(await unpacked(bytes, options))).toEqual(["a", "b", "c"]);
  });
});

test.each([
  ["deb", () => debOf("data.tar", tarOf([file("d/a"), symlink("b", "d/a"), hardLink("c", "d/a")])), 260],
  ["compressed deb", () => debOf("data.tar.gz", gzipSync(tarOf([file("d/a")]))), 400],
  ["zip", () => packedBy(["zip", "-qry", OUT, "top/bin"]), 1000],
])("a mutated %s gives a result or a BuildError", async (_name, make, reach) => {
  const [original, root] = [make(), scratch()];
  const byte = fc.oneof(fc.nat(255), fc.integer({ min: 48, max: 57 }));
  const edits = fc.array(fc.tuple(fc.nat(Math.min(reach, original.length - 1)), byte), { maxLength: 4 });
  let runs = 0;
  const property = fc.asyncProperty(edits, fc.option(fc.nat(original.length), { freq: 2 }), async (changes, cut) => {
    const bytes = Buffer.from(original);
    for (const [offset, value] of changes) bytes[offset] = value;
    fs.writeFileSync(join(root, "archive"), bytes.subarray(0, cut ?? undefined));
    const outcome = await unpack(join(root, "archive"), join(root, `out${runs++}`)).catch((error) => error);
    if (outcome !== undefined) expect(outcome).toBeInstanceOf(BuildError);
  });
  await fc.assert(property, { seed: 1, numRuns: 400 });
});

test("a tar archive that is mutated behind right checksums gives a result or a BuildError", async () => {
  const pax = paxFor({ path: "long", mtime: TIME, size: 3 });
  const original = tarOf([symlink("b", "d/a"), pax, file("d/a"), folder("d/"), hardLink("c", "long")]);
  const [root, headers] = [scratch(), [0, 1, 3, 5, 6].map((block) => block * 512)];
  let runs = 0;
  await expectReadOrRefused(sampleOf(mutantsOf(original), 400), (mutant) => {
    const bytes = Buffer.concat([mutant, original.subarray(mutant.length)]);
    for (const header of headers.map((at) => bytes.subarray(at, at + 512))) {
      const sum = header.fill(" ", 148, 156).reduce((total, byte) => total + byte, 0);
      header.write(`${sum.toString(8).padStart(6, "0")}\0`, 148);
    }
    fs.writeFileSync(join(root, "archive"), bytes);
    return unpack(join(root, "archive"), join(root, `out${runs++}`));
  });
});

test("a file whose long name has a slash where a tar header cuts it stays a file", async () => {
  const path = `${"d".repeat(99)}/main.c`;
  const root = scratch({ [path]: "content" });
  execFileSync("tar", ["--format=gnu", "-cf", "a.tar", path], { cwd: root });
  await unpack(join(root, "a.tar"), join(root, "out"));
  expect(fs.readFileSync(join(root, "out", path), "utf8")).toBe("content");
});
