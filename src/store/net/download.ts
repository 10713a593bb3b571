import { rmSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { asBuildError, BuildError } from "../../system/errors.ts";
import { renameWithRetries } from "../../system/files.ts";
import { sha256OfFile } from "../../system/hash.ts";
import { withLock } from "../../system/lock.ts";
import type { TransferContext } from "../transfer.ts";
import { offlineError } from "../transfer.ts";
import { nameOfDownload, UrlFailure } from "./failure.ts";
import { transferFromAny } from "./retry.ts";
import { MemorySink, PartFile } from "./sink.ts";
import { redact } from "./url.ts";

export { NotFoundError } from "./failure.ts";
export { redact };

export interface DownloadRequest {
  /** Places that hold the same file, best first. */
  urls: string[];
  destination: string;
  sha256?: string | undefined;
  size?: number | undefined;
  maxBytes?: number | undefined;
  onBytes?: ((received: number, total: number | undefined) => void) | undefined;
  /** See `Transfer`. */
  isHasty?: boolean | undefined;
}

const MAX_FILE_BYTES = 16e9;
const MAX_MEMORY_BYTES = 64e6;

function requireNetwork(urls: string[], { offline }: TransferContext): void {
  if (!offline) return;
  throw offlineError(`Cannot download ${nameOfDownload(urls)} while offline (${redact(urls[0] ?? "")})`);
}

async function holdsWantedFile(path: string, { sha256, onBytes }: DownloadRequest): Promise<boolean> {
  const file = statSync(path, { throwIfNoEntry: false });
  if (sha256 === undefined || !file || (await sha256OfFile(path)) !== sha256.toLowerCase()) return false;
  onBytes?.(file.size, file.size);
  return true;
}

async function hashFailure(part: PartFile, expected: string): Promise<UrlFailure | undefined> {
  const actual = await part.sha256();
  if (actual === expected.toLowerCase()) return undefined;
  return new UrlFailure(`its SHA-256 is ${actual}, but ${expected} was expected`, {
    fault: "wrong",
    hint: "The file was changed or damaged, and was thrown away. Try another mirror, or check the pinned hash.",
  });
}

async function downloadUnderLock(request: DownloadRequest, context: TransferContext): Promise<void> {
  const { urls, destination, sha256, size, maxBytes = MAX_FILE_BYTES, onBytes, isHasty } = request;
  if (await holdsWantedFile(destination, request)) return;
  const sink = new PartFile(`${destination}.part`);
  if (!(await holdsWantedFile(sink.path, request))) {
    const verify = sha256 === undefined ? undefined : () => hashFailure(sink, sha256);
    await transferFromAny(urls, { sink, size, maxBytes, onBytes, verify, isHasty }, context);
  }
  sink.ensureExists();
  renameWithRetries(sink.path, destination);
}

/** `destination` appears only once it is complete and verified. Without a hash it is always fetched anew. */
export async function download(request: DownloadRequest, context: TransferContext): Promise<void> {
  const lockFile = `${request.destination}.lock`;
  try {
    context.signal.throwIfAborted();
    if (await holdsWantedFile(request.destination, request)) return;
    requireNetwork(request.urls, context);
    await withLock(lockFile, { signal: context.signal }, () =>
      downloadUnderLock(request, context).finally(() => rmSync(lockFile, { force: true })),
    );
  } catch (error) {
    context.signal.throwIfAborted();
    const fault = error instanceof BuildError ? undefined : asBuildError(error);
    if (!fault) throw error;
    const message = `Cannot save ${nameOfDownload(request.urls)} in ${dirname(request.destination)}: ${fault.message}`;
    throw new BuildError(message, { hint: fault.hint, cause: error });
  }
}

/** For small files such as indexes and signatures. */
export async function fetchBytes(
  urls: string[],
  context: TransferContext,
  maxBytes: number = MAX_MEMORY_BYTES,
  isHasty = false,
): Promise<Buffer> {
  requireNetwork(urls, context);
  const sink = new MemorySink();
  await transferFromAny(urls, { sink, maxBytes, isHasty }, context);
  return sink.content();
}
