import { createWriteStream, readFileSync } from "node:fs";
import { posix } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import type { InstallTree } from "../../outputs/install-tree.ts";
import type { EXTENSIONS } from "./names.ts";
import { type ArchiveEntry, writeZip } from "./zip.ts";

const BLOCK = 512;
const TAR_TYPES = { file: "File", folder: "Directory", link: "SymbolicLink" } as const;

/** Nothing of the machine is kept: no owner, no time, and of the permissions only whether a file is a program. */
function entriesOf(tree: InstallTree, top: string): ArchiveEntry[] {
  const entries = new Map<string, ArchiveEntry>();
  const addFolder = (path: string): void => {
    if (path === "." || entries.has(path)) return;
    addFolder(posix.dirname(path));
    entries.set(path, { path: `${path}/`, kind: "folder", mode: 0o755, content: () => Buffer.alloc(0) });
  };
  for (const { path: inside, link, isExecutable } of tree.members()) {
    const path = `${top}/${inside}`;
    addFolder(posix.dirname(path));
    entries.set(
      path,
      link === undefined
        ? { path, kind: "file", mode: isExecutable ? 0o755 : 0o644, content: () => readFileSync(tree.fileOf(inside)) }
        : { path, kind: "link", mode: 0o777, content: () => Buffer.from(link) },
    );
  }
  return [...entries.values()];
}

async function* tarOf(entries: readonly ArchiveEntry[], time: number): AsyncGenerator<Buffer> {
  const { Header, Pax } = await import("tar");
  const mtime = new Date(time * 1000);
  for (const { path, kind, mode, content } of entries) {
    const body = kind === "file" ? content() : Buffer.alloc(0);
    const linkpath = kind === "link" ? content().toString() : undefined;
    const header = new Header({
      path,
      linkpath,
      type: TAR_TYPES[kind],
      mode,
      size: body.length,
      mtime,
      uid: 0,
      gid: 0,
    });
    const block = Buffer.alloc(BLOCK);
    if (header.encode(block, 0)) yield new Pax({ path, linkpath, mtime }).encode();
    yield block;
    yield body;
    yield Buffer.alloc((BLOCK - (body.length % BLOCK)) % BLOCK);
  }
  yield Buffer.alloc(2 * BLOCK);
}

/** Packs the tree below the one folder `top`. `time` is in seconds since 1970. */
export function writeArchive(
  file: string,
  tree: InstallTree,
  { format, top, time, signal }: { format: keyof typeof EXTENSIONS; top: string; time: number; signal: AbortSignal },
): Promise<void> {
  const entries = entriesOf(tree, top);
  return format === "zip"
    ? writeZip(file, entries, time, signal)
    : pipeline(tarOf(entries, time), createGzip(), createWriteStream(file), { signal });
}
