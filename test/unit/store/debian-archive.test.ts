import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { existsSync, lstatSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { FileGoneError, openDebianArchive } from "../../../src/store/debian/archive.ts";
import { downloadPath } from "../../../src/store/net/downloads-folder.ts";
import { BuildError } from "../../../src/system/errors.ts";
import { sha256 } from "../../../src/system/hash.ts";
import {
  aptHostEnv,
  clearSign,
  makeSigningKey,
  serveDebianRepository,
  transferContext,
} from "../../support/debian-repository.ts";
import { scratch } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";

const IN_RELEASE = "dists/trixie/InRelease";
const APP = { release: "trixie", arch: "amd64", packages: ["app"], depends: true };
const PACKAGES = [
  { name: "app", version: "1:1.0+x~1-1", depends: "libone (>= 1)", files: { big: randomBytes(200_000) } },
  { name: "libone", arch: "all", files: { "one.txt": "one\n" } },
  { name: "app", arch: "source", files: { "app/main.c": "int main;" } },
  { name: "native", version: "2.0", arch: "source" },
  { name: "old", release: "bookworm" },
];

async function setUp(transport, conf = "") {
  const repository = await serveDebianRepository(PACKAGES);
  const { url } = repository.server;
  const sources = { "a.list": `deb ${url} trixie main\ndeb ${url} trixie-updates main\n` };
  const apt = transport === "apt" ? aptHostEnv(sources, `Acquire::Retries::Delay "false";\n${conf}`) : {};
  const context = transferContext({ ...repository.env, ...apt });
  const open = (overrides = {}) => openDebianArchive({ ...context, ...overrides });
  const asked = (part) => repository.server.requests.filter(({ path }) => path.includes(part));
  const withEnv = (env) => open({ env: { ...context.env, ...env } });
  const archive = open();
  // Checked first, since a missing apt would send these tests to the public mirrors.
  expect(await archive.transport()).toBe(transport);
  return { ...repository, context, open, withEnv, asked, archive };
}

async function failureOf(work) {
  const error = await work.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(BuildError);
  return `${error.message}\n${error.output ?? ""}\n${error.hint ?? ""}`;
}

describe.each(["https", "apt"])("over %s", (transport) => {
  test("packages are resolved, fetched and verified, and no pin names the mirror", async () => {
    const { archive, server } = await setUp(transport);
    const pins = await archive.resolve(APP);
    expect(pins.map(({ name }) => name)).toEqual(["app", "libone"]);
    expect(JSON.stringify(pins)).not.toContain(new URL(server.url).hostname);
    const received = {};
    const paths = await archive.fetch(pins, (file, bytes) => Object.assign(received, { [file.name]: bytes }));
    expect(paths.map((path) => sha256(readFileSync(path)))).toEqual(pins.map((pin) => pin.sha256));
    expect(received).toEqual({ app: pins[0].size, libone: pins[1].size });
    expect(execFileSync("dpkg-deb", ["--contents", paths[1]]).toString()).toContain("./one.txt");
  });

  test("a source package gives only its upstream tarball", async () => {
    const { archive } = await setUp(transport);
    const pins = [
      ...(await archive.resolveSource("trixie", "app")),
      ...(await archive.resolveSource("trixie", "native")),
    ];
    expect(pins.map(({ path }) => path)).toEqual([
      "pool/main/a/app/app_1.0.orig.tar.gz",
      "pool/main/n/native/native_2.0.tar.gz",
    ]);
  });

  test("commands that overlap fetch each index and file once", async () => {
    const { open, asked } = await setUp(transport);
    const install = async (archive) => archive.fetch(await archive.resolve(APP));
    const shared = open();
    await Promise.all([shared, shared, open(), open()].map(install));
    expect(asked("InRelease")).toHaveLength(1);
    expect(asked("pool/")).toHaveLength(2);
  });

  test("a changed InRelease is refused", async () => {
    const { archive, files } = await setUp(transport);
    files.set(IN_RELEASE, files.get(IN_RELEASE).replace("Origin: Debian", "Origin: Other"));
    expect(await failureOf(archive.resolve(APP))).toMatch(/signature/);
  });

  test("an index that one keyring vouched for is refused under the shipped keys", async () => {
    const { archive, withEnv } = await setUp(transport);
    await archive.resolve(APP);
    expect(await failureOf(withEnv({ CROSSWAY_DEBIAN_KEYRING: undefined }).resolve(APP))).toMatch(/signature/);
  });

  test("another release's signed files are refused", async () => {
    const { archive, files } = await setUp(transport);
    for (const [path, body] of [...files]) files.set(path.replace("bookworm", "trixie"), body);
    expect(await failureOf(archive.resolve({ ...APP, packages: ["old"] }))).toMatch(/with the release "bookworm"/);
  });

  test("a tampered index is refused and not kept", async () => {
    const { archive, files, open } = await setUp(transport);
    const text = files.get("dists/trixie/main/binary-amd64/Packages").toString().replace("libone (", "libtwo (");
    for (const path of files.keys()) if (path.includes("binary-amd64")) files.set(path, gzipSync(text));
    expect(await failureOf(archive.resolve(APP))).toMatch(/SHA-256|size|bytes|mismatch/i);
    expect(await failureOf(open({ offline: true }).resolve(APP))).toMatch(/not in the cache/);
  });

  test("a file with the wrong hash is refused and leaves nothing", async () => {
    const { archive, files, context } = await setUp(transport);
    const [pin] = await archive.resolve(APP);
    files.set(pin.path, Buffer.alloc(pin.size));
    expect(await failureOf(archive.fetch([pin]))).toMatch(/SHA-256/);
    expect(readdirSync(join(context.cache, "downloads-v1"))).toEqual([]);
  });

  test("a cut transfer is resumed", async () => {
    const { archive, server, asked } = await setUp(transport);
    const [pin] = await archive.resolve(APP);
    server.hook = ({ count }) => count === 1 && { cutAfter: 100_000 };
    const [path] = await archive.fetch([pin]);
    expect(sha256(readFileSync(path))).toBe(pin.sha256);
    expect(asked("pool/").at(-1).headers.range).toBe("bytes=100000-");
  });

  test.each([429, 503])("a mirror that answers %i is asked again", async (status) => {
    const { archive, server } = await setUp(transport);
    server.hook = ({ count }) => count === 1 && { status };
    const [path] = await archive.fetch(await archive.resolve(APP));
    expect(existsSync(path)).toBe(true);
  });

  test("a download reports its progress and can be cancelled", async () => {
    const { archive, open, server, context } = await setUp(transport);
    const [pin] = await archive.resolve(APP);
    server.hook = () => ({ stallAfter: 150_000 });
    const controller = new AbortController();
    const onBytes = (_file, bytes) => bytes > 0 && controller.abort(new Error("stopped"));
    await expect(open({ signal: controller.signal }).fetch([pin], onBytes)).rejects.toThrow("stopped");
    expect(existsSync(downloadPath(context.cache, pin))).toBe(false);
  });

  test("after a point release the old file is gone, and a refresh finds the new one", async () => {
    const { archive, publish, snapshot } = await setUp(transport);
    const stale = await archive.resolve(APP);
    await publish([{ name: "app", version: "1:2.0-1" }]);
    await expect(archive.fetch(stale)).rejects.toBeInstanceOf(FileGoneError);
    expect(snapshot.requests).toEqual([]);
    await archive.refresh();
    const fresh = await archive.resolve(APP);
    expect(fresh.map(({ version }) => version)).toEqual(["1:2.0-1"]);
    expect(await archive.fetch(fresh)).toHaveLength(1);
  });

  test("locked files that left the mirror come from the snapshot stand-in, with no index", async () => {
    const { archive, open, publish, asked } = await setUp(transport);
    const pins = [...(await archive.resolve(APP)), ...(await archive.resolveSource("trixie", "app"))];
    await publish([{ name: "other" }]);
    const elsewhere = open({ cache: scratch() });
    const paths = await elsewhere.fetch(pins, undefined, { snapshot: true });
    expect(paths.map((path) => sha256(readFileSync(path)))).toEqual(pins.map((pin) => pin.sha256));
    expect(asked("InRelease")).toHaveLength(2);
    const unknown = { ...pins[0], version: "9", sha256: sha256("9") };
    expect(await failureOf(elsewhere.fetch([unknown], undefined, { snapshot: true }))).toMatch(/neither on the/);
  });

  test("a mirror's password is sent and never shown", async () => {
    const { server, withEnv, asked } = await setUp(transport);
    const url = server.url.replace("//", "//me:s3cret@");
    const sources = { "a.list": `deb ${url} trixie main\ndeb ${url} trixie-updates main\n` };
    const archive = withEnv(transport === "apt" ? aptHostEnv(sources) : { CROSSWAY_DEBIAN_MIRROR: url });
    expect(await archive.transport()).toBe(transport);
    const pins = await archive.resolve(APP);
    server.hook = () => ({ status: 403 });
    expect(await failureOf(archive.fetch(pins))).not.toContain("s3cret");
    expect(await failureOf(archive.resolve({ ...APP, release: "bookworm" }))).not.toContain("s3cret");
    expect(asked("pool/")[0].headers.authorization).toBe(`Basic ${btoa("me:s3cret")}`);
  });
});

test("the host's update hooks do not run", async () => {
  const mark = join(scratch(), "ran");
  const hooks = ["Pre-Invoke", "Post-Invoke", "Post-Invoke-Success"];
  const { archive } = await setUp("apt", hooks.map((hook) => `APT::Update::${hook} {"touch ${mark}";};\n`).join(""));
  await archive.resolve(APP);
  expect(existsSync(mark)).toBe(false);
});

test.each(["a list of mirrors", "a folder"])("apt's source may be %s", async (kind) => {
  const { server, files, withEnv } = await setUp("apt");
  const folder = scratch({ ...Object.fromEntries(files), "mirrors.list": `${server.url}\n` });
  const uri = kind === "a folder" ? `file:${folder}` : `mirror+file:${folder}/mirrors.list`;
  const archive = withEnv(aptHostEnv({ "a.list": `deb ${uri} trixie main\ndeb ${uri} trixie-updates main\n` }));
  expect(await archive.transport()).toBe("apt");
  const [pin] = await archive.resolve(APP);
  const [path] = await archive.fetch([pin]);
  expect(lstatSync(path).size).toBe(pin.size);
  const gone = { ...pin, path: "pool/gone.deb", sha256: sha256("gone") };
  await expect(archive.fetch([gone])).rejects.toBeInstanceOf(FileGoneError);
});

test("only the signed text is trusted, and one known signature among others is enough", async () => {
  const { open, files, key } = await setUp("https");
  const text = /\n\n(.*)\n-----BEGIN PGP SIGNATURE/s.exec(files.get(IN_RELEASE))[1];
  files.set(IN_RELEASE, text);
  expect(await failureOf(open().resolve(APP))).toMatch(/no valid signature/);
  files.set(IN_RELEASE, `${await clearSign("Codename: trixie\n", key)}\n${text}`);
  expect(await failureOf(open().resolve(APP))).toMatch(/no package index/);
  files.set(IN_RELEASE, await clearSign(text, [await makeSigningKey(), key]));
  expect(await open().resolve(APP)).toHaveLength(2);
});

test("an index is reused for a day, offline at any age, and what is missing offline is named", async () => {
  const { archive, open, server, asked } = await setUp("https");
  const pins = await archive.resolve(APP);
  await archive.fetch([pins[0]]);
  const before = server.requests.length;
  await open().resolve(APP);
  vi.setSystemTime(Date.now() + 25 * 3_600_000);
  onTestFinished(() => vi.useRealTimers());
  const offline = open({ offline: true });
  expect(await offline.resolve(APP)).toEqual(pins);
  expect(await offline.fetch([pins[0]])).toHaveLength(1);
  expect(await failureOf(offline.fetch(pins))).toMatch(/libone 1.0-1 is not in the cache/);
  expect(await failureOf(offline.resolve({ ...APP, arch: "arm64" }))).toMatch(/trixie \(arm64\) is not in the cache/);
  expect(server.requests).toHaveLength(before);
  await open().resolve(APP);
  expect(asked("InRelease")).toHaveLength(2);
});

test("a damaged index or download is fetched again", async () => {
  const { archive, open, context } = await setUp("https");
  const pins = await archive.resolve(APP);
  const [path] = await archive.fetch(pins);
  const folder = join(context.cache, "debian-v1");
  const [index] = readdirSync(folder).filter((name) => name.endsWith(".index"));
  writeFileSync(join(folder, index), readFileSync(join(folder, index), "latin1").replace("1.0-1", "6.6-6"));
  writeFileSync(path, "damaged");
  expect(await open().resolve(APP)).toEqual(pins);
  await open().fetch(pins);
  expect(sha256(readFileSync(path))).toBe(pins[0].sha256);
});

test("a mirror that is down neither stops the next nor hides that a file is gone", async () => {
  const { withEnv, server, files } = await setUp("https");
  const down = await serve({}, { hook: () => ({ status: 503 }) });
  const archive = withEnv({ CROSSWAY_DEBIAN_MIRROR: `${down.url} ${server.url}/` });
  const [app, library] = await archive.resolve(APP);
  expect(await archive.fetch([app])).toHaveLength(1);
  files.delete(library.path);
  await expect(archive.fetch([library])).rejects.toBeInstanceOf(FileGoneError);
});

test("bad names, pins and settings are refused with their cause", async () => {
  const { archive, withEnv } = await setUp("https");
  const pin = { name: "app", version: "1", path: "pool/../dists/x", sha256: sha256("") };
  const notKeys = join(scratch({ keys: "no keys" }), "keys");
  expect(await failureOf(archive.fetch([pin]))).toMatch(/not pinned to a path/);
  expect(await failureOf(archive.resolve({ ...APP, release: "../x" }))).toMatch(/not the name/);
  expect(await failureOf(archive.resolve({ ...APP, release: "potato" }))).toMatch(/no Debian release "potato"/);
  expect(await failureOf(archive.resolve({ ...APP, arch: "vax" }))).toMatch(/architectures: amd64 arm64/);
  expect(await failureOf(withEnv({ CROSSWAY_DEBIAN_MIRROR: "nowhere" }).resolve(APP))).toMatch(/not an http/);
  expect(await failureOf(withEnv({ CROSSWAY_DEBIAN_KEYRING: notKeys }).resolve(APP))).toMatch(/no usable key/);
});
