import { dirname, isAbsolute, join, relative } from "node:path";
import { isInside, withForwardSlashes } from "../../system/files.ts";
import { IS_WINDOWS } from "../../system/windows.ts";
import { linkTextAt } from "./links.ts";
import { refused } from "./member.ts";

const MAX_LINKS_FOLLOWED = 40;
export const MAX_PATH_LENGTH = 4096;
const SEPARATOR = IS_WINDOWS ? /[\\/]/ : "/";

export function pathParts(path: string): string[] {
  return path.split(SEPARATOR).filter((part) => part !== "" && part !== ".");
}

/** A member's path without its first `strip` folders. Empty when nothing is left. */
export function memberPath(path: string, strip: number): string {
  if (path.length > MAX_PATH_LENGTH) throw refused(`${path.slice(0, 80)}...`, "has an overlong name");
  if (isAbsolute(path) || /^[a-z]:[\\/]/i.test(path)) throw refused(path, "has an absolute path");
  if (path.includes("\0")) throw refused(path, "has a NUL in its name");
  const parts = pathParts(path);
  if (parts.includes("..")) throw refused(path, 'has ".." in its path');
  const kept = parts.slice(strip).join("/");
  // As Windows' own tar does. What follows a colon would name a hidden stream of another file.
  return IS_WINDOWS ? kept.replace(/[:*?"<>|]/g, "_") : kept;
}

/** Where `parts` lead from the real folder `from`, following links. The place need not exist, but is within `root`. */
export function resolveInside(root: string, from: string, parts: readonly string[], member: string): string {
  const pending = parts.toReversed();
  let place = from;
  let followed = 0;
  for (let part = pending.pop(); part !== undefined; part = pending.pop()) {
    place = join(place, part);
    if (!isInside(root, place)) throw refused(member, "leads outside the folder through a link");
    const text = linkTextAt(place);
    if (text === undefined) continue;
    if (++followed > MAX_LINKS_FOLLOWED) throw refused(member, "leads into a loop of links");
    place = dirname(place);
    pending.push(...pathParts(isAbsolute(text) ? relative(place, text) : text).reverse());
  }
  return place;
}

/** True where a `..` follows a name, so that the meaning depends on whether that name is a link. */
export function hasInnerDotDot(target: string): boolean {
  return pathParts(target).some((part, index, parts) => part === ".." && index > 0 && parts[index - 1] !== "..");
}

/**
 * The text for a link in the real folder `folder`, with `..` only at its start. Folders are never replaced, so such
 * a link stays inside whatever links are made later, by this archive or another.
 */
export function confinedLinkText(root: string, folder: string, target: string, member: string): string {
  const parts = pathParts(target);
  const from = isAbsolute(target) ? root : folder;
  const afterClimb = parts.lastIndexOf("..") + 1;
  const base = resolveInside(root, from, parts.slice(0, afterClimb), member);
  if (!isAbsolute(target) && !hasInnerDotDot(target)) return target;
  return withForwardSlashes(relative(folder, join(base, ...parts.slice(afterClimb)))) || ".";
}
