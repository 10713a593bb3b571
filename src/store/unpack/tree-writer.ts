import * as fs from "node:fs";
import { dirname, isAbsolute, join, posix } from "node:path";
import { errorCode } from "../../system/errors.ts";
import { isRealFolder } from "../../system/files.ts";
import { confinedLinkText, hasInnerDotDot, MAX_PATH_LENGTH, pathParts, resolveInside } from "./confined-paths.ts";
import { linkTextAt, makeLink, share } from "./links.ts";
import { ArchiveError, type ArchiveMember, refused } from "./member.ts";

/** No setuid, and no writing by other users. */
const KEPT_MODE_BITS = 0o755;

function timeOf({ modified }: ArchiveMember): Date {
  return modified && modified.getTime() >= 0 ? modified : new Date(0);
}

/**
 * Puts one archive's members below a folder. A "path" is a member's name and a "place" is where it really lands.
 * Each check and the change that it guards are synchronous, so no other unpacking can come between them.
 */
export class TreeWriter {
  readonly #root: string;
  readonly #rebase: boolean;
  readonly #madeFolders = new Map<string, string>();
  readonly #folderMembers = new Map<string, ArchiveMember>();
  readonly #places = new Map<string, string>();
  readonly #linksToRecheck = new Map<string, { member: ArchiveMember; text: string }>();

  constructor(destination: string, rebaseAbsoluteLinks: boolean) {
    fs.mkdirSync(destination, { recursive: true });
    this.#root = fs.realpathSync(destination);
    this.#rebase = rebaseAbsoluteLinks;
  }

  addFolder(path: string, member: ArchiveMember, evenIfEmpty: boolean): void {
    if (evenIfEmpty) this.#makeFolder(path, member);
    this.#folderMembers.set(path, member);
  }

  async addFile(path: string, member: ArchiveMember): Promise<void> {
    const place = this.#placeFor(path, member);
    const descriptor = this.#replace(place, member, () => fs.openSync(place, "wx", 0o600));
    try {
      for await (const chunk of member.content()) fs.writeFileSync(descriptor, chunk);
      fs.fchmodSync(descriptor, ((member.mode ?? 0o644) & KEPT_MODE_BITS) | 0o400);
      fs.futimesSync(descriptor, timeOf(member), timeOf(member));
    } finally {
      fs.closeSync(descriptor);
    }
  }

  addSymlink(path: string, member: ArchiveMember): void {
    const target = member.linkTarget;
    if (target === "" || target.includes("\0")) throw refused(member.path, "is a link with no valid target");
    if (target.length > MAX_PATH_LENGTH) throw refused(member.path, "is an overlong link");
    if (isAbsolute(target) && !this.#rebase) {
      throw refused(member.path, `is a link to the absolute path ${JSON.stringify(target)}`);
    }
    const place = this.#placeFor(path, member);
    // dpkg too leaves a folder alone where another package has a link.
    if (this.#rebase && isRealFolder(place)) return;
    // Where letter case is ignored, `Name -> name` would replace the file by a link to itself.
    const isOwnTarget = join(dirname(place), target).toLowerCase() === place.toLowerCase();
    if (isOwnTarget && fs.existsSync(place)) return;
    const text = this.#writeLink(place, member);
    if (hasInnerDotDot(target)) this.#linksToRecheck.set(place, { member, text });
  }

  addHardLink(path: string, targetPath: string, member: ArchiveMember): void {
    const original = this.#places.get(targetPath);
    if (original === undefined) return;
    // A relative link means something else in another folder, so it is checked anew.
    const linkTarget = linkTextAt(original);
    if (linkTarget !== undefined) {
      this.addSymlink(path, { ...member, linkTarget });
      return;
    }
    const place = this.#placeFor(path, member);
    if (place !== original) this.#replace(place, member, () => share(original, place));
  }

  /** Settles what later members could still change: links with ".." in the middle, and the times of folders. */
  finish(): void {
    for (const [place, { member, text }] of this.#linksToRecheck) {
      if (linkTextAt(place) === text) this.#writeLink(place, member);
    }
    for (const [path, member] of this.#folderMembers) {
      const place = resolveInside(this.#root, this.#root, pathParts(path), member.path);
      if (place === this.#root || !fs.existsSync(place) || !isRealFolder(place)) continue;
      fs.chmodSync(place, ((member.mode ?? 0o755) & KEPT_MODE_BITS) | 0o700);
      fs.utimesSync(place, timeOf(member), timeOf(member));
    }
  }

  #writeLink(place: string, member: ArchiveMember): string {
    const text = confinedLinkText(this.#root, dirname(place), member.linkTarget, member.path);
    this.#replace(place, member, () => makeLink(text, place));
    fs.lutimesSync(place, timeOf(member), timeOf(member));
    return text;
  }

  #makeFolder(path: string, member: ArchiveMember): string {
    const known = this.#madeFolders.get(path);
    if (known !== undefined) return known;
    const place = resolveInside(this.#root, this.#root, pathParts(path), member.path);
    fs.mkdirSync(place, { recursive: true });
    this.#madeFolders.set(path, place);
    return place;
  }

  #placeFor(path: string, member: ArchiveMember): string {
    const place = join(this.#makeFolder(posix.dirname(path), member), posix.basename(path));
    this.#places.set(path, place);
    return place;
  }

  /** What was there is unlinked and never written to, since it may be a link to another file. */
  #replace<T>(place: string, member: ArchiveMember, create: () => T): T {
    try {
      return create();
    } catch (error) {
      if (errorCode(error) !== "EEXIST") throw error;
    }
    if (isRealFolder(place)) throw new ArchiveError(`its member ${JSON.stringify(member.path)} would replace a folder`);
    fs.unlinkSync(place);
    this.#madeFolders.clear();
    return create();
  }
}
