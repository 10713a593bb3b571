import { lstatSync, readlinkSync } from "node:fs";
import { unlessMissing } from "./files.ts";
import { sha256OfFileSync } from "./hash.ts";

/** A file's hash or a link's target. "other" for a folder or a device, and undefined if the path does not exist. */
export function stateOf(file: string): string | undefined {
  return unlessMissing(() => {
    const stats = lstatSync(file);
    if (stats.isSymbolicLink()) return `link:${readlinkSync(file)}`;
    return stats.isFile() ? `sha256:${sha256OfFileSync(file)}` : "other";
  });
}
