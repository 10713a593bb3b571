import { BuildError } from "../system/errors.ts";
import type { Emit } from "../system/events.ts";
import type { Environment } from "../system/host.ts";

/** What every download needs to know about the command that asked for it. */
export interface TransferContext {
  env: Environment;
  /** The root of Crossway's cache. Nothing outside it is written. */
  cache: string;
  /** The network is never touched; what is missing is named. */
  offline: boolean;
  signal: AbortSignal;
  emit?: Emit;
}

/** One file, fixed by its content. Receipts and `build.lock` hold these, so nothing here names a mirror. */
export interface PinnedFile {
  /** A Debian package's name, or an archive's file name. */
  name: string;
  version: string;
  /** Below the root of a Debian mirror (`pool/main/...`), or the upstream URL of a release archive. */
  path: string;
  sha256: string;
  /** Bytes, where known. */
  size?: number;
}

/** Called with how many bytes of a file are on disk so far. */
export type OnBytes = (file: PinnedFile, received: number, total: number | undefined) => void;

/** Says something about this run's downloads, which a later command that is up to date does not repeat. */
export function notify({ emit }: TransferContext, level: "note" | "warning", message: string): void {
  emit?.({ type: "notice", level, message, isPassing: true });
}

export function offlineError(message: string): BuildError {
  return new BuildError(message, { hint: "Run the command once without --offline." });
}
