import { mkdirSync } from "node:fs";
import { resolve } from "node:path";
import { coverMatcher } from "../../project/files/globs.ts";
import type { TaskProgress } from "../../system/events.ts";
import { allFinished, JobPool } from "../../system/pool.ts";
import type { SourceSpec } from "../sources/registry.ts";
import { packageSourceOf } from "../sources/registry.ts";
import type { Fetcher } from "../sources/source.ts";
import type { OnBytes, PinnedFile } from "../transfer.ts";
import { unpack } from "../unpack/unpack.ts";

export type ReportProgress = (progress: TaskProgress) => void;

function byteCounter(files: readonly PinnedFile[], report: ReportProgress): OnBytes {
  const received = new Map<string, number>();
  const sizes = new Map(files.map((file) => [file.sha256, file.size ?? 0]));
  const sum = (counts: Map<string, number>): number => [...counts.values()].reduce((a, b) => a + b, 0);
  return (file, bytes, total) => {
    received.set(file.sha256, bytes);
    if (total !== undefined) sizes.set(file.sha256, total);
    report({ phase: "downloading", unit: "bytes", done: sum(received), total: sum(sizes) || undefined });
  };
}

/** The verified local copies, in the shape of `files`. */
export function fetchSources(
  sources: readonly SourceSpec[],
  files: readonly PinnedFile[][],
  { context, debian }: Fetcher,
  { report, isLocked }: { report: ReportProgress; isLocked: boolean },
): Promise<string[][]> {
  const onBytes = byteCounter(files.flat(), report);
  const request = { context, debian, onBytes, isLocked };
  return allFinished(sources.map((spec, index) => packageSourceOf(spec).fetch(files[index] ?? [], request)));
}

/** Shared by all installs, since each unpacking holds a decompressor's memory. */
const unpackers = new JobPool(3);

export async function unpackSources(
  sources: readonly SourceSpec[],
  archives: readonly string[][],
  root: string,
  { report, signal }: { report: ReportProgress; signal: AbortSignal },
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
    const options = packageSourceOf(source).unpackOptions(source);
    await allFinished(
      (archives[index] ?? []).map(async (archive) => {
        await unpackers.run(() => unpack(archive, destination, { ...options, keep, signal, isPart: true }));
        report({ phase: "unpacking", unit: "files", done: ++done, total });
      }),
    );
  }
}
