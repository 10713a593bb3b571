import { mkdirSync, utimesSync } from "node:fs";
import { cachePath } from "../../system/cache-folders.ts";

/** The build folder within a script's folder. */
export const SCRIPT_OUTPUTS = "out";

/** Holds a folder for each script. */
export function scriptsFolder(cache: string): string {
  return cachePath(cache, "scripts");
}

/** Records that a script was used. An up-to-date run skips this, but for no more than a day. */
export function noteScriptUse(folder: string): void {
  mkdirSync(folder, { recursive: true });
  utimesSync(folder, new Date(), new Date());
}
