import { readlinkSync, type Stats } from "node:fs";
import { resolve } from "node:path";
import { errorCode } from "../system/errors.ts";
import { isUnreachable, linkAt, unlessMissing, unlessUnreachable } from "../system/files.ts";
import { sha256, sha256OfFileSync } from "../system/hash.ts";
import { isSettled, type Stamp, stampOf, statIfPresent, tickOf } from "../system/stamp.ts";
import type { Witness } from "../system/witness.ts";
import { type IndexProject, Searches, soughtIn } from "./searches.ts";

export const MISSING = "";
/** The start of the hash of an inaccessible path. That is not an error yet, since no action may need it any more. */
export const UNREADABLE = "cannot be read";
export const NO_FOLDERS: readonly string[] = [];

/** A path and the hash of its content. `?NAME` stands for the list of files that an include search for NAME could find. */
export interface HashedPath {
  path: string;
  hash: string;
}

interface HashRecord extends HashedPath {
  stamp: Stamp;
  size: number;
  /** Within this command, an unchanged stamp proves that the hash is right. */
  isTrusted: boolean;
  /** The time from which later commands can trust the stamp too. */
  trustedFrom: number;
  /** Its sequence number among this command's readings. */
  order: number;
  /** What a search found. */
  places?: readonly string[];
}

export interface Moment {
  time: number;
  order: number;
}

const NEVER = Number.POSITIVE_INFINITY;

function hashFile(file: string, stats: Stats | undefined): string {
  if (!stats) return MISSING;
  if (!stats.isFile()) return "not a file";
  return unlessMissing(() => sha256OfFileSync(file)) ?? MISSING;
}

function statIfReachable(file: string): Stats | undefined {
  return unlessUnreachable(() => statIfPresent(file));
}

/** For a file first seen after a command started: only its change time can show that it is older than the command. */
function predates(stats: Stats | undefined, since: Moment): boolean {
  return stats !== undefined && stats.ctimeMs < since.time - tickOf(stats);
}

/** The content hashes of one command's files. Each file is looked at once, and read only if its stamp is new. */
export class FileHashes {
  readonly root: string;
  readonly searches: Searches;
  /** A file had to be hashed, so storing the stamps would save the next command that work. */
  hasNewStamps = false;
  readonly #witness: Witness;
  #readingCount = 0;
  readonly #readings = new Map<string, HashRecord>();
  /** Searches by their folders. Actions that share the array share the answers. */
  readonly #searched = new Map<readonly string[], Map<string, HashRecord>>();
  readonly #remembered = new Map<string, { hash: string; stamp: Stamp }>();

  constructor(root: string, witness: Witness, indexProject: IndexProject) {
    this.root = root;
    this.#witness = witness;
    this.searches = new Searches(root, witness, indexProject);
  }

  /** Adds a hash that an earlier command saved. */
  remember(path: string, hash: string, stamp: Stamp): void {
    this.#remembered.set(path, { hash, stamp });
  }

  /** `folders` are the `searchFolders` of the action that asks. */
  hashOf(path: string, folders = NO_FOLDERS): string {
    return this.#reading(path, folders).hash;
  }

  sizeOf(path: string): number {
    return this.#reading(path, NO_FOLDERS).size;
  }

  /** The same object each time, so that the records of many actions share it. */
  hashedPathOf(path: string, folders = NO_FOLDERS): HashedPath {
    return this.#reading(path, folders);
  }

  /** A stamp worth keeping for the next command, if there is one. */
  stampFor({ path, hash }: HashedPath): Stamp | undefined {
    const reading = this.#readings.get(path);
    const known = reading ? reading.trustedFrom < Date.now() && reading : this.#remembered.get(path);
    return known && known.hash === hash ? known.stamp : undefined;
  }

  /** For a file that this command just wrote or removed. Nobody else writes there while it holds the lock. */
  wrote(path: string): HashedPath {
    this.#remembered.delete(path);
    const reading = this.#read(path, true);
    this.#readings.set(path, reading);
    return reading;
  }

  /** Forgets what was read. Call it after a command that may have changed any file. */
  invalidate(): void {
    for (const reading of this.#readings.values()) {
      const stamp = this.stampFor(reading);
      if (stamp !== undefined) this.remember(reading.path, reading.hash, stamp);
    }
    this.#readings.clear();
    this.#searched.clear();
    this.searches.invalidate();
  }

  now(): Moment {
    return { time: Date.now(), order: this.#readingCount };
  }

  /** Whether the file has certainly had the hash that `hashOf` returns ever since `since`. */
  isUnchangedSince(path: string, since: Moment): boolean {
    const { stamp, isTrusted, order } = this.#reading(path, NO_FOLDERS);
    const stats = statIfReachable(resolve(this.root, path));
    if (stampOf(stats) !== stamp) return false;
    return order > since.order ? predates(stats, since) : isTrusted || this.hasSameContent(path);
  }

  /** Whether the file now has the hash that `hashOf` returns, whatever happened to it in between. */
  hasSameContent(path: string): boolean {
    const file = resolve(this.root, path);
    return hashFile(file, statIfReachable(file)) === this.hashOf(path);
  }

  /** Whether each file that the search found already existed at `since`. Files in `read` are checked separately. */
  isSearchUnchangedSince(path: string, folders: readonly string[], since: Moment, read: ReadonlySet<string>): boolean {
    const { places = [], order } = this.#reading(path, folders);
    return places.every((place) => {
      if (read.has(place)) return true;
      const stats = statIfReachable(resolve(this.root, place));
      // A dangling link is listed too, and would otherwise look changed in every build.
      if (!stats) return linkAt(resolve(this.root, place)) !== undefined;
      if (order > since.order) return predates(stats, since);
      return stats.ctimeMs < since.time + 1 || stats.ctimeMs > Date.now() + 1;
    });
  }

  #reading(path: string, folders: readonly string[]): HashRecord {
    const sought = soughtIn(path);
    let readings = sought === undefined ? this.#readings : this.#searched.get(folders);
    if (!readings) {
      readings = new Map();
      this.#searched.set(folders, readings);
    }
    let reading = readings.get(path);
    if (!reading) {
      reading = sought === undefined ? this.#read(path, false) : this.#search(path, sought, folders);
      readings.set(path, reading);
    }
    return reading;
  }

  #unstamped(path: string, hash: string): HashRecord {
    return { path, hash, stamp: "", size: 0, isTrusted: true, trustedFrom: NEVER, order: ++this.#readingCount };
  }

  #search(path: string, sought: string, folders: readonly string[]): HashRecord {
    const places = this.searches.placesOf(sought, folders);
    return { ...this.#unstamped(path, places.length > 0 ? sha256(places.join("\0")).slice(0, 16) : MISSING), places };
  }

  #read(path: string, isOutput: boolean): HashRecord {
    try {
      const file = resolve(this.root, path);
      const stats = statIfPresent(file);
      if (isOutput) this.#witness.forget(file);
      if (!stats?.isDirectory()) return this.#readFile(path, file, stats, isOutput);
      return { ...this.#unstamped(path, this.#hashFolder(path, isOutput)), stamp: stampOf(stats) };
    } catch (error) {
      if (!isUnreachable(error)) throw error;
      this.#witness.markIncomplete();
      return this.#unstamped(path, `${UNREADABLE} (${errorCode(error)})`);
    }
  }

  /** A step's output may be a folder. A link within it counts by where it leads, so no loop is followed. */
  #hashFolder(path: string, isOutput: boolean): string {
    const entries = this.#witness.list(resolve(this.root, path)).map((entry) => {
      const inner = `${path}/${entry.name}`;
      if (entry.isSymbolicLink()) return [entry.name, "link", readlinkSync(resolve(this.root, inner))];
      return [entry.name, isOutput ? this.wrote(inner).hash : this.hashOf(inner)];
    });
    return sha256(JSON.stringify(entries));
  }

  #readFile(path: string, file: string, stats: Stats | undefined, isOutput: boolean): HashRecord {
    const stamp = stampOf(stats);
    const known = this.#remembered.get(path);
    const isKnown = known?.stamp === stamp;
    // Decided before the read: a write during it then shows in the stamp.
    const settled = isSettled(stats);
    const isTrusted = isOutput || isKnown || settled;
    const hash = isKnown ? known.hash : hashFile(file, stats);
    if (stats && !isKnown) this.hasNewStamps = true;
    const isUnchanged = (): boolean => {
      const now = statIfPresent(file);
      return stampOf(now) === stamp && (isTrusted || hashFile(file, now) === hash);
    };
    this.#witness.recordRead(file, stats, isUnchanged, settled);
    // Within a tick, the next command could write an output again and leave it the same stamp.
    const trustedFrom = isKnown || settled ? 0 : isOutput && stats ? stats.ctimeMs + tickOf(stats) : NEVER;
    return { path, hash, stamp, size: stats?.size ?? 0, isTrusted, trustedFrom, order: ++this.#readingCount };
  }
}
