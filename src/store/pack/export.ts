import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import type { HeaderData } from "tar";
import type { Context } from "../../system/context.ts";
import { BuildError } from "../../system/errors.ts";
import { isInside, removeTree, temporaryName } from "../../system/files.ts";
import { sha256 } from "../../system/hash.ts";
import type { ReportProgress } from "../install/sources.ts";
import { damagedPackage } from "../integrity.ts";
import { NO_MANIFEST, readManifest } from "../manifest.ts";
import type { Package } from "../receipt.ts";
import { hasInnerDotDot } from "../unpack/confined-paths.ts";
import type { TarLibrary } from "../unpack/tar.ts";
import { FORMAT, INDEX, type PackIndex } from "./format.ts";

const BLOCK = 512;
const CHUNK = 1 << 18;

function* header(data: HeaderData, { Header, Pax }: TarLibrary): Generator<Buffer> {
  const block = Buffer.alloc(BLOCK);
  const { path, linkpath, size } = data;
  if (new Header(data).encode(block)) yield new Pax({ path, linkpath, size }).encode();
  yield block;
}

function padding(size: number): Buffer {
  return Buffer.alloc((BLOCK - (size % BLOCK)) % BLOCK);
}

function* record(path: string, text: string, tar: TarLibrary): Generator<Buffer> {
  const content = Buffer.from(text);
  yield* header({ path, type: "File", mode: 0o644, size: content.length, mtime: new Date(0) }, tar);
  yield Buffer.concat([content, padding(content.length)]);
}

/** Yields a file's padded content, and returns its hash. */
function* contentOf(file: string, size: number): Generator<Buffer, string> {
  const hash = createHash("sha256");
  const descriptor = fs.openSync(file, "r");
  try {
    for (let left = size; left > 0; left -= CHUNK) {
      const chunk = Buffer.alloc(Math.min(left, CHUNK));
      for (let filled = 0, count = 1; filled < chunk.length && count > 0; filled += count) {
        count = fs.readSync(descriptor, chunk, filled, chunk.length - filled, null);
      }
      hash.update(chunk);
      yield chunk;
    }
  } finally {
    fs.closeSync(descriptor);
  }
  yield padding(size);
  return hash.digest("hex");
}

/** A manifest leaves folders out, and an empty one may still be promised or linked to. */
function* foldersIn(root: string, below = ""): Generator<string> {
  for (const entry of fs.readdirSync(join(root, below), { withFileTypes: true })) {
    if (!entry.isDirectory()) continue;
    yield `${below}${entry.name}/`;
    yield* foldersIn(root, `${below}${entry.name}/`);
  }
}

function checkLink(found: Package, path: string, text: string): void {
  if (!isAbsolute(text) && !hasInnerDotDot(text) && isInside(found.root, join(found.root, dirname(path), text))) return;
  throw new BuildError(`${found.name} cannot be exported: its link ${path} leads to ${text}`, {
    hint: "A link must be relative, stay inside its package and have no .. after a folder name. Fix it in your folder, and import that again.",
  });
}

/** What the manifest lists and no more, each file checked on its way. */
function* tree(found: Package, entries: Record<string, string>, tar: TarLibrary): Generator<Buffer> {
  const prefix = `${found.name}/${found.id}/root/`;
  for (const path of foldersIn(found.root)) {
    yield* header({ path: prefix + path, type: "Directory", mode: 0o755, size: 0, mtime: new Date(0) }, tar);
  }
  for (const [path, recorded] of Object.entries(entries)) {
    const file = join(found.root, path);
    const stats = fs.lstatSync(file, { throwIfNoEntry: false });
    if (!stats) throw damagedPackage(found.name, `${path} is missing`);
    const facts = { path: prefix + path, mode: stats.mode & 0o755, mtime: stats.mtime };
    let actual: string | undefined;
    if (stats.isSymbolicLink()) {
      const linkpath = fs.readlinkSync(file);
      checkLink(found, path, linkpath);
      yield* header({ ...facts, type: "SymbolicLink", linkpath, size: 0 }, tar);
      actual = `-> ${linkpath}`;
    } else if (stats.isFile()) {
      yield* header({ ...facts, type: "File", size: stats.size }, tar);
      actual = (yield* contentOf(file, stats.size)) + (stats.mode & 0o100 ? "*" : "");
    }
    if (actual !== recorded) throw damagedPackage(found.name, `${path} was changed`);
  }
}

function* blocksOf(packages: readonly Package[], host: string, tar: TarLibrary): Generator<Buffer> {
  const described = packages.map((found) => {
    const manifest = readManifest(found.folder);
    if (!manifest) throw damagedPackage(found.name, NO_MANIFEST);
    return { found, manifest, texts: { receipt: JSON.stringify(found.receipt), manifest: JSON.stringify(manifest) } };
  });
  const entries = described.map(({ found: { name, id }, texts }) => ({
    name,
    id,
    receipt: sha256(texts.receipt),
    manifest: sha256(texts.manifest),
  }));
  yield* record(INDEX, JSON.stringify({ format: FORMAT, host, packages: entries } satisfies PackIndex), tar);
  for (const { found, manifest, texts } of described) {
    for (const [name, text] of Object.entries(texts))
      yield* record(`${found.name}/${found.id}/${name}.json`, text, tar);
    yield* tree(found, manifest.entries, tar);
  }
  yield Buffer.alloc(2 * BLOCK);
}

/** Writes the packages as one file, which appears whole or not at all. The caller keeps them from being removed. */
export async function writePack(
  file: string,
  packages: readonly Package[],
  { host, signal }: Context,
  report: ReportProgress,
): Promise<void> {
  const tar = await import("tar");
  const total = packages.reduce((sum, { receipt }) => sum + receipt.bytes, 0);
  // Each write to gzip is a trip through the thread pool, so small ones are gathered.
  function* gathered(): Generator<Buffer> {
    const waiting: Buffer[] = [];
    let [sent, done] = [0, 0];
    for (const block of blocksOf(packages, host.name, tar)) {
      waiting.push(block);
      done += block.length;
      if (done - sent < CHUNK) continue;
      sent = done;
      report({ phase: "packing", unit: "bytes", done: Math.min(done, total), total });
      yield Buffer.concat(waiting.splice(0));
    }
    yield Buffer.concat(waiting);
  }
  fs.mkdirSync(dirname(file), { recursive: true });
  const temporary = temporaryName(file);
  const output = fs.createWriteStream(temporary, { fd: fs.openSync(temporary, "wx") });
  try {
    await pipeline(gathered, createGzip({ level: 1, chunkSize: CHUNK }), output, { signal });
    fs.renameSync(temporary, file);
  } finally {
    removeTree(temporary);
  }
}
