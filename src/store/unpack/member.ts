import { BuildError } from "../../system/errors.ts";
import { formatBytes } from "../../system/units.ts";

/** One entry of an archive, as the archive states it. Nothing here is checked yet. */
export interface ArchiveMember {
  kind: "file" | "folder" | "symlink" | "hardlink" | "special";
  path: string;
  mode: number | undefined;
  modified: Date | undefined;
  linkTarget: string;
  /** A file's content. It can be read until the next member is asked for. */
  content: () => AsyncIterable<Buffer>;
}

/** Why an archive cannot be unpacked, worded to follow its name. */
export class ArchiveError extends BuildError {}

export function damaged(detail: string): ArchiveError {
  return new ArchiveError(`it is damaged or cut short (${detail})`, { hint: "Delete it and fetch it again." });
}

export function refused(path: string, reason: string): ArchiveError {
  return new ArchiveError(`its member ${JSON.stringify(path)} ${reason}`, {
    hint: "Such an archive is not safe to unpack. Check where it came from.",
  });
}

const SPARE_BYTES = 256e6;
const MAX_RATIO = 200;
const MAX_BYTES = 64e9;
const MAX_MEMBERS = 2_000_000;
/** Even an empty member costs time, memory and a place on the disk. */
const LEAST_MEMBER_BYTES = 4096;

/** Stops an archive that would fill the disk or take hours. Dropped members count, as they cost time too. */
export class ExpansionLimit {
  readonly #maxBytes: number;
  #bytes = 0;
  #members = 0;

  constructor(archiveSize: number) {
    this.#maxBytes = Math.min(MAX_BYTES, SPARE_BYTES + MAX_RATIO * archiveSize);
  }

  countMember(size: number): void {
    if (++this.#members > MAX_MEMBERS) throw new ArchiveError(`it has more than ${MAX_MEMBERS} members`);
    this.countBytes(Math.max(size, LEAST_MEMBER_BYTES));
  }

  countBytes(size: number): void {
    this.#bytes += size;
    if (this.#bytes <= this.#maxBytes) return;
    throw new ArchiveError(`it expands to more than ${formatBytes(this.#maxBytes)}, the limit for its size`, {
      hint: "Real archives expand far less. Check where it came from.",
    });
  }
}
