import type * as z from "zod";
import { text, textList } from "../../project/schema/primitives.ts";
import type { DebianArchive } from "../debian/archive.ts";
import type { OnBytes, PinnedFile, TransferContext } from "../transfer.ts";
import type { UnpackOptions } from "../unpack/unpack.ts";

/** The keys that every source has: which of its files are kept, and where they go. */
export const placement = {
  /** Below the package's root, or in `{work}`, which is thrown away afterwards. */
  into: text.default("."),
  /** Globs. A folder means everything below it. With none, everything is kept. */
  keep: textList.default([]),
  drop: textList.default([]),
};

export interface Fetcher {
  context: TransferContext;
  debian: DebianArchive;
}

export interface FetchRequest extends Fetcher {
  onBytes: OnBytes;
  /** The files are pinned by a lock file or a receipt, so newer ones will not do. */
  isLocked: boolean;
}

/** One kind of entry under a recipe's `sources`. Every build loads these, so they import network code lazily. */
export interface PackageSource<Spec> {
  /** The key that marks an entry as being of this kind. */
  key: string;
  schema: z.ZodType<Spec>;
  /** What identifies the entry in `build.lock`: a label to read, and the fields that decide which files it means. */
  lockKey(spec: Spec): { label: string; fields: unknown[] };
  /** The exact files that the entry means today. */
  pin(spec: Spec, fetcher: Fetcher): Promise<PinnedFile[]>;
  /** Downloads and verifies the files, and returns their local paths in the same order. */
  fetch(files: readonly PinnedFile[], request: FetchRequest): Promise<string[]>;
  unpackOptions(spec: Spec): Pick<UnpackOptions, "strip" | "absoluteLinks">;
}
