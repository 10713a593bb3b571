import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { describePackage, installedAmong } from "../../../src/commands/package/packages.ts";
import { builtRecipe, ensureBuilt } from "../../../src/store/built-package.ts";
import { publicAddress, resolveRef } from "../../../src/store/git.ts";
import { checkIntact, storeFileChecker } from "../../../src/store/integrity.ts";
import { damageIn } from "../../../src/store/manifest.ts";
import { prune } from "../../../src/store/prune.ts";
import { installedPackages, packageVariables } from "../../../src/store/receipt.ts";
import { Store } from "../../../src/store/store.ts";
import { createContext } from "../../../src/system/context.ts";
import { BuildError } from "../../../src/system/errors.ts";
import { gitRepository } from "../../support/git-repository.ts";
import { expectReadOrRefused, jsonMutants } from "../../support/mutation.ts";
import { scratch, writeFiles } from "../../support/scratch.ts";

const [RECEIPT, MANIFEST] = ["receipt", "manifest"].map((name) =>
  fs.readFileSync(new URL(`../../fixtures/format-1.${name}.json`, import.meta.url), "utf8"),
);
const daysAgo = (days) => new Date(Date.now() - days * 86_400_000);

function storeIn(cache = scratch()) {
  const store = new Store(createContext({ env: { PATH: process.env.PATH, CROSSWAY_CACHE_DIR: cache } }));
  onTestFinished(() => store.close());
  return store;
}

/** A store with one package in it, laid out and recorded as the first release did. */
function firstFormat() {
  const store = storeIn();
  const folder = join(store.context.cache, "store-v1/make/e061e38d2173");
  const root = writeFiles(join(folder, "root"), {
    "usr/bin/make": "#!/bin/sh\n",
    "usr/share/empty": "",
    "usr/share/note": "note\n",
  });
  fs.symlinkSync("make", join(root, "usr/bin/gmake"));
  for (const path of ["usr/bin/make", "usr/share/note"]) fs.utimesSync(join(root, path), daysAgo(9), daysAgo(9));
  writeFiles(folder, { "receipt.json": RECEIPT, "manifest.json": MANIFEST });
  fs.utimesSync(join(folder, "manifest.json"), daysAgo(1), daysAgo(1));
  return { store, folder, root, cache: store.context.cache, note: join(root, "usr/share/note") };
}

describe("a package's records", () => {
  test("of format 1 open, name the same id, and still verify it", async () => {
    const { store, folder, root } = firstFormat();
    const found = store.installed({ name: "make", digest: JSON.parse(RECEIPT).recipe });
    expect(found.receipt).toEqual(JSON.parse(RECEIPT));
    expect(packageVariables({ make: found })).toEqual({ make: root, "make.bin": join(root, "usr/bin") });
    expect(await damageIn(folder)).toEqual([]);
  });

  test("whose pins were changed serve no build", () => {
    const { store, folder } = firstFormat();
    writeFiles(folder, { "receipt.json": RECEIPT.replace('"sha256": "b', '"sha256": "c') });
    expect(store.installed({ name: "make", digest: JSON.parse(RECEIPT).recipe })).toBeUndefined();
  });

  test.each([
    ["receipt", RECEIPT],
    ["manifest", MANIFEST],
  ])("give a result or a clear error, however the %s is damaged", async (name, text) => {
    const { store, folder } = firstFormat();
    await expectReadOrRefused(jsonMutants(JSON.parse(text)), async (mutant) => {
      writeFiles(folder, { [`${name}.json`]: JSON.stringify(mutant) ?? "" });
      const [found] = installedAmong(["make"], store);
      describePackage("make", found, store);
      packageVariables({ found });
      await damageIn(folder);
      checkIntact(folder);
    });
  });
});

describe("the seal of a package", () => {
  test.each([
    ["changed", (note) => fs.writeFileSync(note, "mote\n"), "usr/share/note was changed"],
    ["removed", (note) => fs.rmSync(note), "usr/share/note is missing"],
    [
      "emptied by a power cut",
      (note) => [fs.truncateSync(note), fs.utimesSync(note, 1, 1)],
      "usr/share/note was changed",
    ],
  ])("is broken by a file that was %s", (_how, damage, problem) => {
    const { folder, note } = firstFormat();
    checkIntact(folder);
    damage(note);
    expect(() => checkIntact(folder)).toThrow(`the package make is damaged: ${problem}`);
  });

  test("holds in a copy that renewed the times, and is renewed", () => {
    const { cache, folder, note } = firstFormat();
    fs.utimesSync(note, daysAgo(0.5), daysAgo(0.5));
    expect([note, join(cache, "other")].map(storeFileChecker(cache))).toEqual([true, false]);
    expect(fs.statSync(join(folder, "manifest.json")).mtimeMs).toBeGreaterThan(fs.statSync(note).mtimeMs);
  });
});

describe("prune", () => {
  test("takes leftovers, and the indexes and scripts that were neither written nor read lately", () => {
    const { cache } = storeIn().context;
    const [old, read] = ["environments-v1/old/bin/cc", "environments-v1/read/bin/cc"];
    const stale = [old, "debian-v1/a.index", "configs-v1/a.cjs", "runners-v1/start-1"];
    writeFiles(
      cache,
      Object.fromEntries([...stale, read, "runners-v1/new", "git-refs-v1/a.tmp/b"].map((path) => [path, "1"])),
    );
    for (const path of stale) fs.utimesSync(join(cache, path), daysAgo(40), daysAgo(40));
    fs.utimesSync(join(cache, read), daysAgo(2), daysAgo(40));
    expect(prune(storeIn(cache), 30).bytes).toBe(5);
    const left = ["environments-v1", "debian-v1", "configs-v1", "runners-v1", "git-refs-v1"];
    expect(left.flatMap((name) => fs.readdirSync(join(cache, name)))).toEqual(["read", "new"]);
  });

  test("spares a package from the moment that its making starts until its user is done", async () => {
    const store = storeIn();
    const pruned = () => prune(storeIn(store.context.cache), 0).removed.map(({ name }) => name);
    const { root } = await ensureBuilt(builtRecipe("toy", 1), store, async (site) => {
      writeFiles(site.root, { file: "made" });
      expect(pruned()).toEqual([]);
    });
    expect([pruned(), fs.readdirSync(root)]).toEqual([[], ["file"]]);
    store.close();
    expect([pruned(), installedPackages(store.context.cache)]).toEqual([["toy"], []]);
  });
});

describe("git", () => {
  test("takes neither an address nor a ref for an option, even one that no project file would let through", async () => {
    const [{ folder, first }, store, base] = [gitRepository({ a: "" }), storeIn(), scratch()];
    const option = `--upload-pack=touch ${join(base, "ran")} #a:b`;
    for (const [git, ref] of [
      ["--upload-pack=a:b", "v1"],
      [option, folder],
      [folder, option],
    ]) {
      await expect(resolveRef({ git, base }, ref, store, false)).rejects.toBeInstanceOf(BuildError);
    }
    expect(fs.readdirSync(base)).toEqual([]);
    expect(await resolveRef({ git: folder, base }, "v1", store, false)).toBe(first);
  });

  test("shows the user of an ssh address, and no password of an address that lacks its scheme", () => {
    const addresses = ["git@example.org:a/b@1", "me:secret@example.org/a", "../a:b@1"];
    expect(addresses.map(publicAddress)).toEqual(["git@example.org:a/b@1", "example.org/a", "../a:b@1"]);
  });
});
