import { createHash } from "node:crypto";
import { join, posix } from "node:path";
import { gzipSync } from "node:zlib";
import * as openpgp from "openpgp";
import { Header } from "tar";
import { sha256 } from "../../src/system/hash.ts";
import { scratch } from "./scratch.ts";
import { serve } from "./server.ts";

const ARCHITECTURES = ["amd64", "arm64"];
/** Keeps a test from the public mirrors. */
const NO_FALLBACK = { CROSSWAY_DEBIAN_FALLBACK: "none", CROSSWAY_DEBIAN_ARCHIVE: "none" };
const HOUR_AGO = new Date(Date.now() - 3_600_000);

function tarMember(path, value) {
  const { content = "", link, mode } = typeof value === "string" || Buffer.isBuffer(value) ? { content: value } : value;
  const body = Buffer.from(content);
  const header = new Header({
    path: `./${path.replace(/^\.?\//, "")}`,
    type: link ? "SymbolicLink" : "File",
    linkpath: link,
    mode: mode ?? (body.subarray(0, 2).toString() === "#!" ? 0o755 : 0o644),
    size: body.length,
    mtime: new Date(0),
    uid: 0,
    gid: 0,
  });
  header.encode();
  return [header.block, body, Buffer.alloc(-body.length & 511)];
}

export function tarball(files) {
  const members = Object.entries(files).flatMap(([path, value]) => tarMember(path, value));
  return gzipSync(Buffer.concat([...members, Buffer.alloc(1024)]));
}

function arMember(name, body) {
  const header = `${name.padEnd(16)}${"0".padEnd(12)}0     0     100644  ${String(body.length).padEnd(10)}\`\n`;
  return [Buffer.from(header), body, Buffer.from("\n".repeat(body.length % 2))];
}

function paragraph(fields) {
  const lines = Object.entries(fields).map(([name, value]) => [name, [value ?? []].flat().join(", ")]);
  return lines.map(([name, value]) => (value ? `${name}:${value.startsWith("\n") ? "" : " "}${value}\n` : "")).join("");
}

function checksumLines(files) {
  return files.map(([name, body]) => `\n ${sha256(body)} ${body.length} ${name}`).join("");
}

function controlOf({ name, version = "1.0-1", arch = "amd64", depends, preDepends, provides }) {
  return {
    Package: name,
    Version: version,
    Architecture: arch,
    Maintainer: "Tests <tests@example.org>",
    "Pre-Depends": preDepends,
    Depends: depends,
    Provides: provides,
    Description: "made by a test",
  };
}

/** A real .deb. Each of `files` is text, a Buffer, `{content, mode}` or `{link}`. */
export function buildDeb(description) {
  return Buffer.concat([
    Buffer.from("!<arch>\n"),
    ...arMember("debian-binary", Buffer.from("2.0\n")),
    ...arMember("control.tar.gz", tarball({ control: paragraph(controlOf(description)) })),
    ...arMember("data.tar.gz", tarball(description.files ?? {})),
  ]);
}

function binaryPackage(description) {
  const control = controlOf(description);
  const { Package: name, Version: version, Architecture: arch } = control;
  const path = `pool/main/${name[0]}/${name}/${name}_${version.replace(/^\d+:/, "")}_${arch}.deb`;
  const deb = buildDeb(description);
  return {
    indexes: (arch === "all" ? ARCHITECTURES : [arch]).map((each) => `main/binary-${each}/Packages`),
    text: paragraph({ ...control, Filename: path, Size: deb.length, SHA256: sha256(deb) }),
    pool: [[path, deb]],
    lookup: `mr/binary/${name}/${version}/binfiles`,
  };
}

function sourcePackage({ name, version = "1.0-1", files = {} }) {
  const [upstream, revision] = version.split("-");
  const folder = `pool/main/${name[0]}/${name}`;
  const parts = [
    [`${name}_${version}.dsc`, Buffer.from(`Source: ${name}\n`)],
    [`${name}_${upstream}${revision ? ".orig" : ""}.tar.gz`, tarball(files)],
  ];
  if (revision) {
    parts.push([`${name}_${upstream}.orig.tar.gz.asc`, Buffer.from("signature\n")]);
    parts.push([`${name}_${version}.debian.tar.gz`, tarball({ "debian/rules": "" })]);
  }
  return {
    indexes: ["main/source/Sources"],
    text: paragraph({ Package: name, Version: version, Directory: folder, "Checksums-Sha256": checksumLines(parts) }),
    pool: parts.map(([file, body]) => [`${folder}/${file}`, body]),
    lookup: `mr/package/${name}/${version}/srcfiles`,
  };
}

export async function makeSigningKey() {
  const options = { userIDs: [{ name: "Test archive" }], date: HOUR_AGO, subkeys: [], format: "object" };
  return (await openpgp.generateKey(options)).privateKey;
}

export async function clearSign(text, signingKeys) {
  return openpgp.sign({ message: await openpgp.createCleartextMessage({ text }), signingKeys, date: HOUR_AGO });
}

async function releaseFiles(release, built, key) {
  const indexes = [...new Set(built.flatMap((each) => each.indexes))].flatMap((name) => {
    const paragraphs = built.filter((each) => each.indexes.includes(name)).map(({ text }) => `${text}\n`);
    const plain = Buffer.from(paragraphs.join(""));
    return [
      [name, plain],
      [`${name}.gz`, gzipSync(plain)],
    ];
  });
  const text = paragraph({
    Origin: "Debian",
    Codename: release,
    Date: HOUR_AGO.toUTCString(),
    "Acquire-By-Hash": "yes",
    Architectures: ARCHITECTURES.join(" "),
    Components: "main",
    SHA256: checksumLines(indexes),
  });
  const byHash = indexes.map(([name, body]) => [`${posix.dirname(name)}/by-hash/SHA256/${sha256(body)}`, body]);
  const files = [["InRelease", await clearSign(text, key)], ...indexes, ...byHash];
  return files.map(([name, body]) => [`dists/${release}/${name}`, body]);
}

/** A stand-in for the snapshot service, in its format: a lookup by package and version, then the file by SHA-1. */
function remember(snapshots, { lookup, pool }) {
  const { result = [], fileinfo = {} } = JSON.parse(snapshots.get(lookup) ?? "{}");
  for (const [path, body] of pool) {
    const hash = createHash("sha1").update(body).digest("hex");
    const place = { name: posix.basename(path), path: `/${posix.dirname(path)}`, size: body.length };
    result.push({ hash, architecture: /_(\w+)\.deb$/.exec(path)?.[1] });
    fileinfo[hash] = [{ ...place, archive_name: "debian", first_seen: "20250101T000000Z" }];
    snapshots.set(`file/${hash}`, body);
  }
  snapshots.set(lookup, JSON.stringify({ result, fileinfo }));
}

/**
 * Serves a signed Debian repository on loopback until the test ends. Returns `{env, files, server, snapshot, key, publish}`.
 *
 * A package is `{name, version = "1.0-1", arch = "amd64", release = "trixie", depends, preDepends, provides, files}`;
 * `arch` may be "all" or "source". `files` in the result is what the mirror serves, by path, and may be tampered with.
 * `publish(packages)` replaces everything, as a point release does; the snapshot stand-in keeps what was there.
 */
export async function serveDebianRepository(packages) {
  const key = await makeSigningKey();
  const [files, snapshots] = [new Map(), new Map()];
  const publish = async (current) => {
    const built = current.map((each) => ({
      release: each.release ?? "trixie",
      ...(each.arch === "source" ? sourcePackage(each) : binaryPackage(each)),
    }));
    const served = built.flatMap(({ pool }) => pool);
    for (const release of new Set(built.map((each) => each.release))) {
      const members = built.filter((each) => each.release === release);
      served.push(...(await releaseFiles(release, members, key)));
    }
    files.clear();
    for (const [path, body] of served) files.set(path, body);
    for (const each of built) remember(snapshots, each);
  };
  await publish(packages);
  const [server, snapshot] = [await serve(files), await serve(snapshots)];
  const env = {
    CROSSWAY_DEBIAN_MIRROR: server.url,
    CROSSWAY_DEBIAN_KEYRING: join(scratch({ "keyring.asc": key.toPublic().armor() }), "keyring.asc"),
    CROSSWAY_DEBIAN_SNAPSHOT: snapshot.url,
    CROSSWAY_RETRY_MS: "5",
  };
  return { env, files, server, snapshot, key, publish };
}

/** Variables under which apt has `sources` (`{"a.list": text}`) and `conf` in place of all the host's configuration. */
export function aptHostEnv(sources, conf = "") {
  const parts = Object.entries(sources).map(([name, text]) => [`etc/sources.list.d/${name}`, text]);
  const root = scratch({ ...Object.fromEntries(parts), "etc/apt.conf.d/50test": conf });
  const settings = `Dir::Etc "${root}/etc";\nDir::State "${root}/state";\nDir::Cache "${root}/cache";\n`;
  return {
    ...NO_FALLBACK,
    APT_CONFIG: join(scratch({ "apt.conf": settings }), "apt.conf"),
    CROSSWAY_DEBIAN_MIRROR: undefined,
  };
}

/** What `openDebianArchive` needs, with an empty cache whose path is awkward. */
export function transferContext(env, overrides = {}) {
  const cache = join(scratch(), "my cache é");
  return {
    env: { ...NO_FALLBACK, CROSSWAY_DEBIAN_SNAPSHOT: "none", ...env },
    cache,
    offline: false,
    signal: new AbortController().signal,
    ...overrides,
  };
}
