import { join } from "node:path";
import { BuildError } from "../../system/errors.ts";
import type { PinnedFile } from "../transfer.ts";

export function downloadsFolder(cache: string): string {
  return join(cache, "downloads-v1");
}

/** Named by content, so every mirror and transport shares one copy. */
export function downloadPath(cache: string, file: PinnedFile): string {
  // The hash may come from a lock file that anyone wrote, and it becomes a file name.
  if (!/^[\da-f]{64}$/i.test(file.sha256)) {
    throw new BuildError(`The SHA-256 of ${file.name} is not valid: ${JSON.stringify(file.sha256)}`, {
      hint: "A SHA-256 has 64 hexadecimal digits.",
    });
  }
  return join(downloadsFolder(cache), file.sha256.toLowerCase());
}
