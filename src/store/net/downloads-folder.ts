import { cachePath } from "../../system/cache-folders.ts";
import { BuildError } from "../../system/errors.ts";
import type { PinnedFile } from "../transfer.ts";

/** Named by content, so every mirror and transport shares one copy. */
export function downloadPath(cache: string, file: PinnedFile): string {
  // The hash may come from a lock file that anyone wrote, and it becomes a file name.
  if (!/^[\da-f]{64}$/i.test(file.sha256)) {
    throw new BuildError(`The SHA-256 of ${file.name} is not valid: ${JSON.stringify(file.sha256)}`, {
      hint: "A SHA-256 has 64 hexadecimal digits.",
    });
  }
  return cachePath(cache, "downloads", file.sha256.toLowerCase());
}
