import * as fs from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { unless } from "../../system/errors.ts";
import { isInside, removeTree, walk } from "../../system/files.ts";
import { pathParts, resolveInside } from "./confined-paths.ts";
import { linkTextAt, makePlaceholder, mayHavePlaceholders, share } from "./links.ts";
import { ArchiveError } from "./member.ts";

/** Links to folders that hold links to folders can multiply without end. */
const MAX_ENTRIES = 500_000;

/** Where a link ends, if that is within `root`. */
function targetOf(root: string, place: string, text: string): string | undefined {
  const isRefused = (error: unknown): boolean => error instanceof ArchiveError;
  if (isAbsolute(text)) return undefined;
  return unless(isRefused, () => resolveInside(root, dirname(place), pathParts(text), place));
}

/**
 * Replaces each placeholder below `root` by the file or the folder that it leads to. One that leads nowhere, or to a
 * folder above itself, is dropped. Returns a function that makes them placeholders again.
 */
export function settleLinks(root: string): () => void {
  const links = new Map<string, { text: string; target: string | undefined }>();
  for (const [path, entry] of mayHavePlaceholders() ? walk(root) : []) {
    const place = join(root, path);
    const text = entry.isFile() ? linkTextAt(place) : undefined;
    if (text !== undefined) links.set(place, { text, target: targetOf(root, place, text) });
  }
  let entries = 0;
  const reproduce = (given: string, to: string, before: readonly string[]): void => {
    const link = links.get(given);
    const [from, followed] = link ? [link.target, [...before, given]] : [given, before];
    if (from === undefined || (link && followed.some((place) => isInside(from, place)))) return;
    if (++entries > MAX_ENTRIES) throw new ArchiveError(`its links lead to more than ${MAX_ENTRIES} files`);
    const stats = fs.statSync(from, { throwIfNoEntry: false });
    if (stats?.isFile()) share(from, to);
    if (!stats?.isDirectory()) return;
    fs.mkdirSync(to);
    const inner = [...links.keys()].filter((place) => dirname(place) === from);
    const paths = new Set([...fs.readdirSync(from).map((name) => join(from, name)), ...inner]);
    for (const path of paths) reproduce(path, join(to, path.slice(from.length)), followed);
  };
  for (const place of links.keys()) fs.unlinkSync(place);
  for (const place of links.keys()) reproduce(place, place, []);
  return () => {
    for (const [place, { text }] of links) {
      removeTree(place);
      if (fs.existsSync(dirname(place))) makePlaceholder(text, place);
    }
  };
}
