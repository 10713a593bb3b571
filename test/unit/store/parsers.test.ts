// The parsers of archives, of Debian's binary index and of a package's records are mutated beside their other tests.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { builtRecipe, ensureBuilt } from "../../../src/store/built-package.ts";
import { checksums, field } from "../../../src/store/debian/control.ts";
import { readIndexFile, writeIndexFile } from "../../../src/store/debian/index-file.ts";
import { verifyRelease } from "../../../src/store/debian/release.ts";
import { resolveTarballs } from "../../../src/store/debian/resolve.ts";
import { fetchFromSnapshot } from "../../../src/store/debian/snapshot.ts";
import { formatLock, parseLock } from "../../../src/store/lock-file.ts";
import { damageIn } from "../../../src/store/manifest.ts";
import { readChannel, selectPayloads } from "../../../src/store/msvc/channel.ts";
import { writePack } from "../../../src/store/pack/export.ts";
import { readPack } from "../../../src/store/pack/import.ts";
import { Store } from "../../../src/store/store.ts";
import { createContext } from "../../../src/system/context.ts";
import { removeTree } from "../../../src/system/files.ts";
import { sha256 } from "../../../src/system/hash.ts";
import { serveDebianRepository, transferContext } from "../../support/debian-repository.ts";
import { expectReadOrRefused, jsonMutants, mutantsOf, sampleOf } from "../../support/mutation.ts";
import { scratch, writeFiles } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";

const bytesOf = (content, count) => [Buffer.from(content), ...sampleOf(mutantsOf(Buffer.from(content)), count)];
const textsOf = (document) => [document, ...jsonMutants(document)].map((mutant) => JSON.stringify(mutant) ?? "");
const withSource = () => serveDebianRepository([{ name: "app", arch: "source" }]);

test("a mutated InRelease gives the checksums that were signed, or is refused", async () => {
  const { files, key } = await withSource();
  const sumsIn = async (text) => checksums(field(await verifyRelease(`${text}`, [key.toPublic()], "trixie"), "SHA256"));
  const original = files.get("dists/trixie/InRelease");
  const signed = await sumsIn(original);
  expect(signed).toHaveLength(2);
  await expectReadOrRefused(bytesOf(original, 100), async (mutant) => expect(await sumsIn(mutant)).toEqual(signed));
});

test("a mutated index of sources gives sound pins, or is refused", async () => {
  const [{ files }, path] = [await withSource(), join(scratch(), "index")];
  await expectReadOrRefused(bytesOf(files.get("dists/trixie/main/source/Sources"), 300), async (mutant) => {
    await writeIndexFile(path, [mutant], true);
    for (const pin of readIndexFile(path, (index) => resolveTarballs(index, { release: "trixie" }, "app"))) {
      expect(`${pin.sha256} ${pin.size} ${pin.path}`).toMatch(/^[0-9a-f]{64} \d+ pool\/(?!.*\.\.\/)\S+$/);
    }
  });
});

test("an index without end is refused", async () => {
  const paragraphs = Buffer.from(`${"x".repeat(60_000)}\n\n`.repeat(100));
  function* endless() {
    for (;;) yield paragraphs;
  }
  await expect(writeIndexFile(join(scratch(), "index"), endless(), false)).rejects.toThrow(/not a list of packages/);
});

test("a mutated answer of the snapshot service gives the pinned file, or is refused", async () => {
  const served = { [`file/${"a".repeat(40)}`]: "content" };
  const context = transferContext({ CROSSWAY_DEBIAN_SNAPSHOT: (await serve(served)).url });
  const pin = { name: "a", version: "1", path: "pool/a.deb", sha256: sha256("content") };
  await expectReadOrRefused(textsOf({ fileinfo: { ["a".repeat(40)]: [{ name: "a.deb" }] } }), async (text) => {
    served["mr/binary/a/1/binfiles"] = text;
    const destination = join(scratch(), "a.deb");
    await fetchFromSnapshot(pin, destination, () => {}, context);
    expect(readFileSync(destination, "utf8")).toBe("content");
  });
});

test("a mutated channel or manifest of Microsoft's is read or refused", async () => {
  const served = {};
  const context = transferContext({ CROSSWAY_MIRROR: (await serve(served)).url });
  const payload = (fileName) => ({ fileName, url: `https://example.org/${fileName}`, sha256: sha256("") });
  const channelItems = [
    { id: "Manifest", type: "Manifest", payloads: [payload("manifest")] },
    { id: "Microsoft.VisualStudio.Product.BuildTools", localizedResources: [{ language: "en-us", license: "l" }] },
  ];
  await expectReadOrRefused(textsOf({ channelItems }), (text) => {
    served["aka.ms/vs/17/release/channel"] = text;
    return readChannel(context);
  });
  const installers = [
    "Universal CRT Headers Libraries and Sources",
    ...["Headers x86", "Libs x64", "Libs arm64"].map((part) => `Windows SDK Desktop ${part}`),
    ...["Headers", "Libs"].map((part) => `Windows SDK for Windows Store Apps ${part}`),
  ];
  const packages = [
    { id: "Win11SDK_10.0", payloads: installers.map((name) => payload(`${name}-x86_en-us.msi`)) },
    { id: "Microsoft.VisualStudio.Component.VC.14.4.x86.x64" },
    ...["Headers", "x64.Desktop", "x64.Store", "ARM64.Desktop", "ARM64.Store"].map((part) => ({
      id: `Microsoft.VC.14.4.CRT.${part}.base`,
    })),
  ];
  await expectReadOrRefused(textsOf({ packages }), (text) => {
    served["example.org/manifest"] = text;
    return selectPayloads({ manifest: "https://example.org/manifest" }, false, context);
  });
});

test("a mutated build.lock is read and can be written back, or is refused", async () => {
  const text = readFileSync(new URL("../../fixtures/format-1.build.lock", import.meta.url), "utf8");
  await expectReadOrRefused([...textsOf(JSON.parse(text)), ...bytesOf(text, 200)], (mutant) => {
    const data = parseLock(`${mutant}`);
    expect(JSON.parse(formatLock(data))).toEqual(data);
  });
});

test("a mutated export gives whole packages, or is refused", async () => {
  const [store, file] = [new Store(createContext({ env: { CROSSWAY_CACHE_DIR: scratch() } })), join(scratch(), "pack")];
  const toy = await ensureBuilt(
    builtRecipe("toy", 1),
    store,
    async ({ root }) => void writeFiles(root, { "a/b": "c" }),
  );
  await writePack(file, [toy], store.context, () => {});
  store.close();
  await expectReadOrRefused(bytesOf(gunzipSync(readFileSync(file)), 150), async (mutant) => {
    removeTree(toy.folder);
    writeFileSync(file, mutant);
    await readPack(file, store);
    expect(await damageIn(toy.folder)).toEqual([]);
  });
});
