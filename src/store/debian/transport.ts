import { BuildError } from "../../system/errors.ts";
import type { PinnedFile } from "../transfer.ts";

/** Stands for the architecture in the index of source packages, as it does in Debian. */
export const SOURCE = "source";

/** One index of a release's `main` component. */
export interface IndexName {
  release: string;
  arch: string;
}

export type OnProgress = (received: number, total: number | undefined) => void;

/** A way to reach a mirror. Whatever it hands over has been checked against a signature or a pinned hash. */
export interface Transport {
  readonly kind: "apt" | "https";
  /** The index's plain text. `scratch` is an empty folder that lasts until the text has been read. */
  openIndex(index: IndexName, scratch: string): Promise<AsyncIterable<Uint8Array>>;
  /** `destination` appears whole or not at all. Throws `FileGoneError` where the mirror has no such file. */
  fetchFile(file: PinnedFile, destination: string, onProgress: OnProgress): Promise<void>;
}

/** The mirror no longer has a file, as happens when a point release replaces it. */
export class FileGoneError extends BuildError {
  override readonly name: string = "FileGoneError";

  constructor(file: PinnedFile, cause?: unknown) {
    super(`${file.name} ${file.version} is not on the Debian mirror (${file.path})`, {
      hint: "The mirror may be part-way through an update. Try again later, or set CROSSWAY_DEBIAN_MIRROR to another.",
      cause,
    });
  }
}

export function describeIndex({ release, arch }: IndexName): string {
  return `Debian ${release} (${arch})`;
}
