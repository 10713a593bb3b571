import * as fs from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { Header } from "tar";
import { describe, expect, it } from "vitest";
import { importPackages } from "../../../src/commands/package/transfer.ts";
import { installLockPath } from "../../../src/store/locks.ts";
import { damageIn, takeManifest, writeManifest } from "../../../src/store/manifest.ts";
import { writePack } from "../../../src/store/pack/export.ts";
import { installedPackages, readPackage, storeFolder, writeReceipt } from "../../../src/store/receipt.ts";
import { createContext } from "../../../src/system/context.ts";
import { sha256 } from "../../../src/system/hash.ts";
import { tryLock } from "../../../src/system/lock.ts";
import { scratch, writeFiles } from "../../support/scratch.ts";

const ID = "0123456789ab";
const LONG = `${"deep/".repeat(70)}é ${"x".repeat(120)}`;
const RECEIPT = { format: 1, name: "toy", recipe: "r", files: [], provides: {}, installed: "2020", bytes: 1 };

const machine = (options) => createContext({ env: { CROSSWAY_CACHE_DIR: scratch() }, ...options });

async function installed(name, links = { link: LONG }) {
  const { cache } = machine();
  const folder = join(storeFolder(cache), name, ID);
  const files = { "root/bin/tool": "#!/bin/sh\n", [`root/${LONG}`]: `${name} text`, "root/none": "", "state/x": "" };
  writeFiles(folder, { ...files, "root/large": Buffer.alloc(700_001, name) });
  fs.mkdirSync(join(folder, "root/empty"));
  for (const [path, text] of Object.entries(links)) fs.symlinkSync(text, join(folder, "root", path));
  writeManifest(folder, (await takeManifest(join(folder, "root"))).manifest);
  writeReceipt(folder, { ...RECEIPT, name, provides: { empty: "empty" } });
  return readPackage(cache, name, ID);
}

async function packed(...packages) {
  const file = join(scratch(), "pack");
  await writePack(file, packages, machine(), () => {});
  return file;
}

const fileOf = (content) => join(scratch({ pack: content }), "pack");

/** A pack whose records agree with its index, whatever they and its members say. */
function forged({ index = {}, entry = {}, receipt = {}, members = [] }) {
  const texts = { receipt: JSON.stringify({ ...RECEIPT, ...receipt }), manifest: '{"format":1,"entries":{}}' };
  const packages = [
    { name: "toy", id: ID, receipt: sha256(texts.receipt), manifest: sha256(texts.manifest), ...entry },
  ];
  const all = [
    {
      path: "crossway-packages.json",
      text: JSON.stringify({ format: 1, host: machine().host.name, packages, ...index }),
    },
    ...Object.entries(texts).map(([name, text]) => ({ path: `toy/${ID}/${name}.json`, text })),
    ...members.map((member) => ({ ...member, path: `toy/${ID}/${member.path}` })),
  ];
  const blocks = all.map(({ text = "", ...data }) => {
    const block = Buffer.alloc(512 + Math.ceil(text.length / 512) * 512);
    new Header({ type: "File", mode: 0o644, size: text.length, ...data }).encode(block);
    block.write(text, 512);
    return block;
  });
  return fileOf(Buffer.concat([...blocks, Buffer.alloc(1024)]));
}

describe("export", () => {
  it("carries long names, links, modes and empty folders to another cache, and no state", async () => {
    const [original, there] = [await installed("toy"), machine()];
    const [{ found, isNew }] = await importPackages(await packed(original), there);
    expect(isNew).toBe(true);
    expect(await takeManifest(found.root)).toEqual(await takeManifest(original.root));
    expect(fs.readdirSync(found.folder).sort()).toEqual(["manifest.json", "receipt.json", "root"]);
    expect(fs.readdirSync(join(found.root, "empty"))).toEqual([]);
  });

  it("refuses a damaged package, and leaves the earlier file", async () => {
    const [found, folder] = [await installed("toy"), scratch({ pack: "earlier" })];
    writeFiles(found.root, { none: "changed" });
    await expect(writePack(join(folder, "pack"), [found], machine(), () => {})).rejects.toThrow(/none was changed/);
    expect(fs.readdirSync(folder)).toEqual(["pack"]);
    expect(fs.readFileSync(join(folder, "pack"), "utf8")).toBe("earlier");
  });

  it("refuses a link that an import would refuse", async () => {
    await expect(packed(await installed("toy", { out: "../../x" }))).rejects.toThrow(/its link out leads to/);
  });
});

describe("import", () => {
  it("keeps a whole package, and replaces a damaged one", async () => {
    const [file, there] = [await packed(await installed("a"), await installed("b")), machine()];
    const [, { found }] = await importPackages(file, there);
    writeFiles(found.root, { none: "changed" });
    expect((await importPackages(file, there)).map(({ isNew }) => isNew)).toEqual([false, true]);
    expect(await damageIn(found.folder)).toEqual([]);
  });

  it("waits for the install lock", async () => {
    let seen: unknown;
    const onEvent = ({ progress }) => {
      if (!progress?.phase.startsWith("waiting")) return;
      seen = installedPackages(there.cache);
      lock.release();
    };
    const there = machine({ onEvent });
    const lock = tryLock(installLockPath(there.cache, "toy"));
    expect(await importPackages(await packed(await installed("toy")), there)).toHaveLength(1);
    expect(seen).toEqual([]);
  });

  it.each([
    ["a changed file", (tar) => tar.fill("B", tar.indexOf("b text"), tar.indexOf("b text") + 1), /was changed/],
    [
      "a changed receipt",
      (tar) => tar.fill("9", tar.lastIndexOf('"2020"') + 1, tar.lastIndexOf('"2020"') + 2),
      /was changed/,
    ],
    ["an early end", (tar) => tar.subarray(0, -9000), /cut short/],
  ])("publishes only the packages before %s", async (_what, spoil, cause) => {
    const tar = gunzipSync(fs.readFileSync(await packed(await installed("a"), await installed("b"))));
    const there = machine();
    const error = await importPackages(fileOf(spoil(tar)), there).catch((thrown) => thrown);
    expect(error.message).toMatch(cause);
    expect(error.hint).toMatch(/stay: a\.$/);
    expect(installedPackages(there.cache).map(({ name }) => name)).toEqual(["a"]);
  });

  it.each([
    [{ index: { format: 2 } }, /has format 2/],
    [{ index: { host: "plan9-mips" } }, /are for plan9-mips/],
    [{ entry: { name: "../toy" } }, /bad value at "packages.0.name"/],
    [{ entry: { id: ".." } }, /bad value at "packages.0.id"/],
    [{ receipt: { name: "other" } }, /for another package/],
    [{ receipt: { provides: { bin: "../.." } } }, /bad value at "provides.bin"/],
    [{ receipt: { provides: { bin: "bin" } } }, /lacks bin/],
    [{ receipt: { binding: { programs: ["/x"], loader: "l", libraries: [], root: "/" } } }, /binding.programs/],
    [{ members: [{ path: "root/../../x" }] }, /has "\.\." in its path/],
    [{ members: [{ path: "root/l", type: "SymbolicLink", linkpath: "/x" }] }, /absolute path/],
    [{ members: [{ path: "root/l", type: "SymbolicLink", linkpath: "../.." }] }, /leads outside/],
    [{ members: [{ path: "root/l", type: "FIFO" }] }, /is not a file, folder/],
    [{ members: [{ path: "root/unlisted" }] }, /unlisted was added/],
  ])("refuses %j", async (parts, cause) => {
    const there = machine();
    await expect(importPackages(forged(parts), there)).rejects.toThrow(cause);
    const left = fs.readdirSync(there.cache, { recursive: true }).filter((path) => /^store-v1\/.*\//.test(path));
    expect(left).toEqual([]);
  });

  it("refuses a member outside every package's root", async () => {
    await expect(importPackages(forged({ members: [{ path: "state/x" }] }), machine())).rejects.toThrow(/no package/);
  });

  it.each(["", "text", "x".repeat(2000)])("refuses a file that is no export", async (content) => {
    await expect(importPackages(fileOf(content), machine())).rejects.toThrow(/not written by/);
  });
});
