// Stock Windows refuses symbolic links, as do some file systems. There, a link starts as a placeholder file, which can
// be moved and followed as a link can, and ends as hard links to what it leads to. A junction would not do, since its
// target is absolute, and packages and the cache are moved.

import * as fs from "node:fs";
import { errorCode } from "../../system/errors.ts";
import { isLinkRefused, trySymlink, unlessMissing } from "../../system/files.ts";
import { IS_WINDOWS } from "../../system/windows.ts";

const MARK = "\0Crossway link\0";
/** More than the longest link. Only a file of this size has to be opened to tell whether it is one. */
const PLACEHOLDER_BYTES = 12_345;

let hasPlaceholders = false;

export function mayHavePlaceholders(): boolean {
  return hasPlaceholders;
}

export function makePlaceholder(text: string, place: string): void {
  const content = Buffer.alloc(PLACEHOLDER_BYTES);
  content.write(MARK + text);
  fs.writeFileSync(place, content, { flag: "wx" });
  hasPlaceholders = true;
}

/** Windows gets no link even where it allows one, so that all its stores are alike. Call `settleLinks` afterwards. */
export function makeLink(text: string, place: string): void {
  if (IS_WINDOWS || !trySymlink(text, place)) makePlaceholder(text, place);
}

/** The text of the link or placeholder at `path`, if there is one. */
export function linkTextAt(path: string): string | undefined {
  return unlessMissing(() => {
    const stats = fs.lstatSync(path, { throwIfNoEntry: false });
    if (stats?.isSymbolicLink()) return fs.readlinkSync(path);
    if (!hasPlaceholders || !stats?.isFile() || stats.size !== PLACEHOLDER_BYTES) return undefined;
    const content = fs.readFileSync(path, "utf8");
    return content.startsWith(MARK) ? content.slice(MARK.length).split("\0", 1)[0] : undefined;
  });
}

/** A hard link, or a copy where the file system has none. */
export function share(from: string, to: string): void {
  try {
    fs.linkSync(from, to);
  } catch (error) {
    // FAT answers with EISDIR on Windows.
    if (!isLinkRefused(error) && !["EXDEV", "EMLINK", "EISDIR"].includes(errorCode(error) ?? "")) throw error;
    fs.copyFileSync(from, to, fs.constants.COPYFILE_EXCL);
  }
}
