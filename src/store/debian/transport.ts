import { BuildError, type FailureDetails } from "../../system/errors.ts";
import type { Fault } from "../net/failure.ts";
import type { PinnedFile } from "../transfer.ts";

/** Stands for the architecture in the index of source packages, as it does in Debian. */
export const SOURCE = "source";

/** One index of a release's `main` component. */
export interface IndexName {
  release: string;
  arch: string;
}

export type OnProgress = (received: number, total: number | undefined) => void;

/**
 * A way to reach one mirror. Whatever it hands over has been checked against a signature or a pinned hash. With
 * `isHasty`, it soon gives up on a mirror that sends nothing.
 */
export interface Transport {
  readonly kind: "apt" | "https";
  /** Names the mirror in messages, without credentials. */
  readonly label: string;
  /** The index's plain text. `scratch` is an empty folder that lasts until the text has been read. */
  openIndex(index: IndexName, scratch: string, isHasty: boolean): Promise<AsyncIterable<Uint8Array>>;
  /** `destination` appears whole or not at all. */
  fetchFile(file: PinnedFile, destination: string, onProgress: OnProgress, isHasty: boolean): Promise<void>;
}

/** A failure of one mirror, and not of this machine, so another mirror may do better. */
export class MirrorError extends BuildError {
  readonly fault: Fault;
  /** In a few words, to follow the mirror's name. */
  readonly reason: string;

  constructor(message: string, fault: Fault, reason: string, details: FailureDetails) {
    super(message, details);
    this.fault = fault;
    this.reason = reason;
  }
}

/** The mirror no longer has a file, as happens when a point release replaces it. */
export class FileGoneError extends BuildError {
  override readonly name: string = "FileGoneError";

  constructor(file: PinnedFile, output?: string) {
    super(`${file.name} ${file.version} is not on the Debian mirror (${file.path})`, {
      hint: "The mirror may be part-way through an update. Try again later, or set CROSSWAY_DEBIAN_MIRROR to another.",
      output,
    });
  }
}

export function describeIndex({ release, arch }: IndexName): string {
  return `Debian ${release} (${arch})`;
}
