import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { readBinary } from "../../../binary/read.ts";
import type { AdapterKind } from "../../../project/build-systems.ts";
import { asBuildError } from "../../../system/errors.ts";
import { readRecord, removeTree, writeIfChanged } from "../../../system/files.ts";
import { Witness } from "../../../system/witness.ts";
import { isCompiled, leftoversAmong } from "./leftovers.ts";
import { type SourceChanges, changesBetween, outsideTarget, readSource, type SourceState } from "./state.ts";

/** Older than any source, so that make remakes such a file wherever it has a rule for it. */
const LONG_AGO = new Date("2001-01-01");

/** `readBinary` for files that may be anything. */
export function binaryAt(path: string): ReturnType<typeof readBinary> {
  try {
    return readBinary(path);
  } catch (error) {
    if (asBuildError(error)) return undefined;
    throw error;
  }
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
}

function wantedOf({ source, leftovers }: Pick<CopyRecord, "source" | "leftovers">): SourceState {
  const left = new Set(leftovers);
  return Object.fromEntries(Object.entries(source).filter(([path]) => !left.has(path)));
}

/** A copy of a source tree that a build may write to. */
export class SourceCopy {
  readonly #from: string;
  readonly #to: string;
  readonly #kind: AdapterKind;
  readonly #record: string;
  readonly #witness: Witness;
  #manifest: CopyRecord = { format: 2, source: {}, leftovers: [], times: {}, start: 0 };

  constructor(from: string, to: string, kind: AdapterKind = "make", witness = new Witness({})) {
    this.#witness = witness;
    this.#from = from;
    this.#to = to;
    this.#kind = kind;
    this.#record = join(dirname(to), "copied.json");
  }

  /** What a build in the source left there, and the copy lacks. */
  get leftovers(): readonly string[] {
    return this.#manifest.leftovers;
  }

  /** The files and links that were copied. */
  get files(): string[] {
    return Object.keys(this.#manifest.times);
  }

  /** Whether the source has this folder, whose path ends in a slash. */
  hasFolder(path: string): boolean {
    return Object.hasOwn(this.#manifest.source, path);
  }

  /** Whether the file came from the source, and the build has not written to it since. */
  holds(path: string): boolean {
    const time = this.#manifest.times[path];
    return typeof time === "number" && fs.lstatSync(join(this.#to, path), { throwIfNoEntry: false })?.mtimeMs === time;
  }

  /** Copies what changed since the last time, and removes what went. Files that the build made or changed stay. */
  synchronise(): SourceChanges {
    // One time for all, so that the order of a checkout does not make generated files look stale.
    const blank: CopyRecord = { format: 2, source: {}, leftovers: [], times: {}, start: Date.now() - 2000 };
    const earlier = (fs.existsSync(this.#to) && readRecord<CopyRecord>(this.#record, 2)) || blank;
    const source = readSource(this.#from, dirname(this.#to), earlier.source, this.#witness);
    const { changed, removed } = changesBetween(earlier.source, source);
    const isSame = changed.length + removed.length === 0;
    const leftovers = isSame ? earlier.leftovers : leftoversAmong(this.#from, Object.keys(source), this.#kind);
    this.#manifest = { ...earlier, source, leftovers };
    const [before, now] = [wantedOf(earlier), wantedOf(this.#manifest)];
    for (const path of Object.keys(before).filter((one) => !Object.hasOwn(now, one))) {
      removeTree(join(this.#to, path.replace(/\/$/, "")));
      delete this.#manifest.times[path];
    }
    fs.mkdirSync(this.#to, { recursive: true });
    for (const path of Object.keys(now).filter((one) => one.endsWith("/") && !before[one])) {
      fs.mkdirSync(join(this.#to, path), { recursive: true });
    }
    const changes = changesBetween(before, now);
    const time = new Date(earlier === blank ? blank.start : Date.now());
    const isForMake = this.#kind === "make" || this.#kind === "autotools";
    for (const path of changes.changed) {
      this.#copy(path, isForMake && isCompiled(join(this.#from, path)) ? LONG_AGO : time);
    }
    this.#save();
    return changes;
  }

  /** Copies these files again, as they were when first copied. */
  restore(paths: readonly string[]): void {
    for (const path of paths) this.#copy(path, new Date(Math.round(this.#manifest.times[path] ?? 0)));
    this.#save();
  }

  /** The same, with a time at which make takes them to be up to date. */
  keep(paths: readonly string[]): void {
    const { times, start } = this.#manifest;
    for (const path of paths) times[path] = Math.max(times[path] ?? 0, start);
    this.restore(paths);
  }

  #save(): void {
    writeIfChanged(this.#record, JSON.stringify(this.#manifest));
  }

  #copy(path: string, time: Date): void {
    const [from, to] = [join(this.#from, path), join(this.#to, path)];
    const stats = fs.lstatSync(from);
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
    this.#manifest.times[path] = fs.lstatSync(to).mtimeMs;
  }
}
