import { mkdirSync } from "node:fs";
import { posix, resolve } from "node:path";
import { coverMatcher } from "../../project/files/globs.ts";
import { BuildError } from "../../system/errors.ts";
import type { TaskProgress } from "../../system/events.ts";
import { allFinished, JobPool } from "../../system/pool.ts";
import type { DebianArchive } from "../debian/archive.ts";
import { fetchRelease } from "../net/release.ts";
import type { Source } from "../recipe-schema.ts";
import type { OnBytes, PinnedFile, TransferContext } from "../transfer.ts";
import { unpack } from "../unpack/unpack.ts";

export type Report = (progress: TaskProgress) => void;

export interface Fetcher {
  context: TransferContext;
  debian: DebianArchive;
}

/** The exact files that a source means today. */
export async function pinSource(source: Source, { debian }: Fetcher): Promise<PinnedFile[]> {
  if ("debian" in source) {
    const { release, arch, depends, skip } = source;
    return debian.resolve({ release, arch, packages: source.debian, depends, skip });
  }
  if ("url" in source) {
    return [{ name: posix.basename(source.url), version: source.version, path: source.url, sha256: source.sha256 }];
  }
  // Further tarballs are components, such as a test suite.
  const main = (await debian.resolveSource(source.release, source.debianSource)).filter(
    ({ path }) => !/\.orig-[^/]*$/.test(path),
  );
  if (main.length > 0) return main;
  throw new BuildError(`Debian's source package ${source.debianSource} has no upstream archive`);
}

function byteCounter(files: readonly PinnedFile[], report: Report): OnBytes {
  const received = new Map<string, number>();
  const sizes = new Map(files.map((file) => [file.sha256, file.size ?? 0]));
  const sum = (counts: Map<string, number>): number => [...counts.values()].reduce((a, b) => a + b, 0);
  return (file, bytes, total) => {
    received.set(file.sha256, bytes);
    if (total !== undefined) sizes.set(file.sha256, total);
    report({ phase: "downloading", unit: "bytes", done: sum(received), total: sum(sizes) || undefined });
  };
}

/** The verified local copies, in the shape of `files`. `isLocked` files may come from the snapshot service. */
export function fetchSources(
  sources: readonly Source[],
  files: readonly PinnedFile[][],
  { context, debian }: Fetcher,
  { report, isLocked }: { report: Report; isLocked: boolean },
): Promise<string[][]> {
  const onBytes = byteCounter(files.flat(), report);
  return allFinished(
    sources.map((source, index) => {
      const own = files[index] ?? [];
      if ("url" in source) return allFinished(own.map((file) => fetchRelease(file, context, onBytes)));
      return debian.fetch(own, onBytes, { snapshot: isLocked });
    }),
  );
}

/** Shared by all installs, since each unpacking holds a decompressor's memory. */
const unpackers = new JobPool(3);

export async function unpackSources(
  sources: readonly Source[],
  archives: readonly string[][],
  root: string,
  { report, signal }: { report: Report; signal: AbortSignal },
): Promise<void> {
  const total = archives.flat().length;
  let done = 0;
  report({ phase: "unpacking", unit: "files", done, total });
  // One source after another, so that a later one replaces an earlier one's files.
  for (const [index, source] of sources.entries()) {
    const destination = resolve(root, source.into);
    mkdirSync(destination, { recursive: true });
    const isKept = source.keep.length > 0 ? coverMatcher(source.keep) : () => true;
    const isDropped = coverMatcher(source.drop);
    const keep = (path: string): boolean => isKept(path) && !isDropped(path);
    const options = "debian" in source ? { absoluteLinks: "rebase" as const } : { strip: source.strip };
    await allFinished(
      (archives[index] ?? []).map(async (archive) => {
        await unpackers.run(() => unpack(archive, destination, { ...options, keep, signal }));
        report({ phase: "unpacking", unit: "files", done: ++done, total });
      }),
    );
  }
}
