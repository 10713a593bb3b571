import { lstatSync, readlinkSync } from "node:fs";
import { isMissing } from "./files.ts";
import { sha256OfFileSync } from "./hash.ts";

/** Tells the content of files and links apart. "other" for a folder or a device, and nothing where there is none. */
export function stateOf(file: string): string | undefined {
  try {
    const stats = lstatSync(file);
    if (stats.isSymbolicLink()) return `link:${readlinkSync(file)}`;
    return stats.isFile() ? `sha256:${sha256OfFileSync(file)}` : "other";
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}
