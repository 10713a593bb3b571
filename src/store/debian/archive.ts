import { existsSync, rmSync, statSync } from "node:fs";
import { cachePath } from "../../system/cache-folders.ts";
import { BuildError } from "../../system/errors.ts";
import { sha256OfFile } from "../../system/hash.ts";
import { withLock } from "../../system/lock.ts";
import { allFinished, JobPool } from "../../system/pool.ts";
import { downloadPath } from "../net/downloads-folder.ts";
import type { OnBytes, PinnedFile, TransferContext } from "../transfer.ts";
import { offlineError } from "../transfer.ts";
import { isPoolPath, isSha256 } from "./control.ts";
import { IndexCache } from "./index-cache.ts";
import { findMirrors, type Mirrors } from "./mirrors.ts";
import { type PackageRequest, resolvePackages, resolveTarballs } from "./resolve.ts";
import { fetchFromSnapshot } from "./snapshot.ts";
import { FileGoneError, type OnProgress, SOURCE } from "./transport.ts";

export type { PackageRequest };
export { FileGoneError };

const PARALLEL_DOWNLOADS = 6;

export interface FetchOptions {
  /** Take a file that has left the mirror from Debian's snapshot service. */
  snapshot?: boolean | undefined;
}

/** Debian's archive. Calls may overlap, within a process and between processes. */
export interface DebianArchive {
  /** Sorted by name. */
  resolve(request: PackageRequest): Promise<PinnedFile[]>;
  /** The upstream tarballs of a source package, the main one first. */
  resolveSource(release: string, name: string): Promise<PinnedFile[]>;
  /** The verified local paths, in order. Needs no index. Throws `FileGoneError` for a file that has left the mirror. */
  fetch(files: readonly PinnedFile[], onBytes?: OnBytes, options?: FetchOptions): Promise<string[]>;
  /** Makes the next `resolve` fetch its index again. */
  refresh(): Promise<void>;
  /** The way that is tried first. */
  transport(): Promise<"apt" | "https">;
}

/** Pins come from lock files too, which anyone may have edited. */
function checkPin(file: PinnedFile): void {
  if (isPoolPath(file.path) && isSha256(file.sha256)) return;
  throw new BuildError(`${file.name} is not pinned to a path in Debian's pool and a SHA-256`, {
    hint: "Run `build package lock` to write build.lock again.",
  });
}

export function openDebianArchive(context: TransferContext): DebianArchive {
  let found: Promise<Mirrors> | undefined;
  const mirrors = (): Promise<Mirrors> => (found ??= findMirrors(context));
  const indexes = new IndexCache(context, mirrors);
  const downloads = new JobPool(PARALLEL_DOWNLOADS);

  async function obtain(file: PinnedFile, path: string, onProgress: OnProgress, options: FetchOptions): Promise<void> {
    const isPresent = async (): Promise<boolean> => existsSync(path) && (await sha256OfFile(path)) === file.sha256;
    context.signal.throwIfAborted();
    if (await isPresent()) return;
    if (context.offline) throw offlineError(`${file.name} ${file.version} is not in the cache (${file.path})`);
    const lock = cachePath(context.cache, "debian", "locks", file.sha256);
    await withLock(lock, { signal: context.signal }, async () => {
      try {
        if (await isPresent()) return;
        rmSync(path, { force: true });
        await (await mirrors()).fetchFile(file, path, onProgress);
      } catch (error) {
        if (!(error instanceof FileGoneError && options.snapshot)) throw error;
        await fetchFromSnapshot(file, path, onProgress, context);
      } finally {
        rmSync(lock, { force: true });
      }
    });
  }

  async function fetchOne(file: PinnedFile, onBytes: OnBytes | undefined, options: FetchOptions): Promise<string> {
    const path = downloadPath(context.cache, file);
    const onProgress: OnProgress = (received, total) => onBytes?.(file, received, total);
    // The biggest goes first, since it decides when the last one ends.
    await downloads.run(() => obtain(file, path, onProgress, options), file.size);
    const { size } = statSync(path);
    onProgress(size, size);
    return path;
  }

  return {
    resolve: (request) => indexes.read(request, (index) => resolvePackages(index, request)),
    resolveSource(release, name) {
      const where = { release, arch: SOURCE };
      return indexes.read(where, (index) => resolveTarballs(index, where, name));
    },
    async fetch(files, onBytes, options = {}) {
      files.forEach(checkPin);
      return allFinished(files.map((file) => fetchOne(file, onBytes, options)));
    },
    refresh: async () => indexes.expire(),
    transport: async () => (await mirrors()).kind,
  };
}
