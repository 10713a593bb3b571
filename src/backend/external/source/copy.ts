import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { isInside, readRecord, removeTree, writeIfChanged } from "../../../system/files.ts";
import { statIfPresent } from "../../../system/stamp.ts";
import { Witness } from "../../../system/witness.ts";
import { isCompiled } from "./file-kinds.ts";
import { type LeftoverRules, leftoversAmong } from "./leftovers.ts";
import { changesBetween, outsideTarget, readSource, type SourceChanges, type SourceState } from "./state.ts";

/** Older than any source. */
const LONG_AGO = new Date("2001-01-01");

export interface CopyRules extends LeftoverRules {
  /** Programs, libraries and objects get an old time, so that make rebuilds any that it has a rule for. */
  backdatesBinaries?: boolean;
}

interface CopyRecord {
  format: 2;
  source: SourceState;
  /** The files of the source that are not copied. */
  leftovers: string[];
  /** The time that each copy was given. It has another once the build has written to it. */
  times: Record<string, number>;
  /** The time of the first copies. */
  start: number;
  /** Links that leave the source, and that the copy holds as files or folders of its own. */
  followed?: string[];
}

function wantedOf({ source, leftovers }: Pick<CopyRecord, "source" | "leftovers">): SourceState {
  const left = new Set(leftovers);
  return Object.fromEntries(Object.entries(source).filter(([path]) => !left.has(path)));
}

/** A copy of a source tree that a build may write to. */
export class SourceCopy {
  readonly #from: string;
  readonly #to: string;
  readonly #rules: CopyRules;
  readonly #recordFile: string;
  readonly #witness: Witness;
  #record: CopyRecord = { format: 2, source: {}, leftovers: [], times: {}, start: 0 };

  constructor(from: string, to: string, rules: CopyRules = {}, witness = new Witness({})) {
    this.#witness = witness;
    this.#from = from;
    this.#to = to;
    this.#rules = rules;
    this.#recordFile = join(dirname(to), "copied.json");
  }

  /** What a build in the source left there, and the copy lacks. */
  get leftovers(): readonly string[] {
    return this.#record.leftovers;
  }

  /** The files and links that were copied. */
  get files(): string[] {
    return Object.keys(this.#record.times);
  }

  /** The links that lead to a file or folder outside the source, but not to a folder above it. */
  get outsideLinks(): string[] {
    const links = this.files.filter((path) => this.#record.source[path]?.[1].startsWith("-> "));
    return links.filter((path) => {
      const target = outsideTarget(this.#from, path);
      const stats = target === undefined || isInside(target, this.#from) ? undefined : statIfPresent(target);
      return stats?.isFile() || stats?.isDirectory();
    });
  }

  /** From now on, copies what these links lead to, so that the build cannot write there. Returns whether any is new. */
  follow(links: readonly string[]): boolean {
    const { followed = [] } = this.#record;
    if (links.every((link) => followed.includes(link))) return false;
    this.#record.followed = [...followed, ...links];
    this.#save();
    this.synchronise(this.#record.start);
    return true;
  }

  /** Whether the source has this folder, whose path ends in a slash. */
  hasFolder(path: string): boolean {
    return Object.hasOwn(this.#record.source, path);
  }

  /** Whether the file came from the source, and the build has not written to it since. */
  isUnmodified(path: string): boolean {
    const time = this.#record.times[path];
    return typeof time === "number" && fs.lstatSync(join(this.#to, path), { throwIfNoEntry: false })?.mtimeMs === time;
  }

  /** Copies what changed since the last time, and removes what went. Files that the build made or changed stay. */
  synchronise(copiedAt?: number): SourceChanges {
    // One time for all, so that the order of a checkout does not make generated files look stale.
    const blank: CopyRecord = { format: 2, source: {}, leftovers: [], times: {}, start: Date.now() - 2000 };
    const earlier = (fs.existsSync(this.#to) && readRecord<CopyRecord>(this.#recordFile, 2)) || blank;
    const source = readSource(this.#from, dirname(this.#to), earlier.source, this.#witness, earlier.followed);
    const { changed, removed } = changesBetween(earlier.source, source);
    const isSame = changed.length + removed.length === 0;
    const leftovers = isSame ? earlier.leftovers : leftoversAmong(this.#from, Object.keys(source), this.#rules);
    this.#record = { ...earlier, source, leftovers };
    const [before, now] = [wantedOf(earlier), wantedOf(this.#record)];
    for (const path of Object.keys(before).filter((one) => !Object.hasOwn(now, one))) {
      removeTree(join(this.#to, path.replace(/\/$/, "")));
      delete this.#record.times[path];
    }
    fs.mkdirSync(this.#to, { recursive: true });
    for (const path of Object.keys(now).filter((one) => one.endsWith("/") && !before[one])) {
      fs.mkdirSync(join(this.#to, path), { recursive: true });
    }
    const changes = changesBetween(before, now);
    const time = new Date(earlier === blank ? blank.start : (copiedAt ?? Date.now()));
    for (const path of changes.changed) {
      this.#copy(path, this.#rules.backdatesBinaries && isCompiled(join(this.#from, path)) ? LONG_AGO : time);
    }
    this.#save();
    return changes;
  }

  /** Copies these files again, as they were when first copied. */
  restore(paths: readonly string[]): void {
    for (const path of paths) this.#copy(path, new Date(Math.round(this.#record.times[path] ?? 0)));
    this.#save();
  }

  /** The same, with a time at which make takes them to be up to date. */
  restoreAsUpToDate(paths: readonly string[], time = this.#record.start): void {
    const { times, leftovers } = this.#record;
    for (const path of paths) times[path] = Math.max(times[path] ?? 0, time);
    const restored = new Set(paths);
    this.#record.leftovers = leftovers.filter((path) => !restored.has(path));
    this.restore(paths);
  }

  #save(): void {
    writeIfChanged(this.#recordFile, JSON.stringify(this.#record));
  }

  #copy(path: string, time: Date): void {
    const [from, to] = [join(this.#from, path), join(this.#to, path)];
    const stats = (this.#record.followed?.includes(path) && statIfPresent(from)) || fs.lstatSync(from);
    fs.mkdirSync(dirname(to), { recursive: true });
    removeTree(to);
    if (stats.isSymbolicLink()) {
      // A link within the project must not lead back to the source, and one that leaves it must still arrive.
      fs.symlinkSync(outsideTarget(this.#from, path) ?? fs.readlinkSync(from).replace(this.#from, () => this.#to), to);
    } else {
      fs.copyFileSync(from, to, fs.constants.COPYFILE_FICLONE);
      fs.chmodSync(to, stats.mode | 0o200);
    }
    fs.lutimesSync(to, time, time);
    this.#record.times[path] = fs.lstatSync(to).mtimeMs;
  }
}
