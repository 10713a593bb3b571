import * as fs from "node:fs";
import { isAbsolute, join, relative } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { isInside } from "../../system/files.ts";
import { linkTextAt, makeLink } from "./links.ts";

/** Copies a folder with its links, which are placeholders where the host refuses them. */
export async function copyTree(from: string, to: string, signal: AbortSignal, top = from): Promise<void> {
  await nextTurn(undefined, { signal }).catch(() => signal.throwIfAborted());
  fs.mkdirSync(to, { recursive: true });
  for (const entry of fs.readdirSync(from, { withFileTypes: true })) {
    const [source, copy] = [join(from, entry.name), join(to, entry.name)];
    const text = entry.isSymbolicLink() ? linkTextAt(source) : undefined;
    if (text !== undefined)
      makeLink(isAbsolute(text) && isInside(top, text) ? relative(from, text) || "." : text, copy);
    else if (entry.isDirectory()) await copyTree(source, copy, signal, top);
    else if (entry.isFile()) fs.copyFileSync(source, copy, fs.constants.COPYFILE_FICLONE);
  }
}
