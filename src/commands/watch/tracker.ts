import { type FSWatcher, lstatSync, readdirSync, type Stats, statSync, watch } from "node:fs";
import { dirname, join, sep } from "node:path";
import { errorCode, errorMessage, unlessThrown } from "../../system/errors.ts";
import { ABSENT, type Stamp, stampOf, tickOf } from "../../system/stamp.ts";

/** What happened to one file. */
export interface FileChange {
  path: string;
  kind: "added" | "removed" | "edited";
  /** By the file system's clock, where the file is still there. */
  at: number;
}

export interface TrackerOptions {
  isIgnored(path: string): boolean;
  /** Whether a folder that appears in a listed one is listed too. */
  isEntered(folder: string): boolean;
  onChanges(changes: FileChange[]): void;
  /** For file systems that report nothing. */
  polls: boolean;
  /** The system refused a watch, and so the tracker polls from now on. */
  onRefusal(reason: string): void;
}

/** One save is several events, which mostly come within this long of the first. A later one restarts the round. */
const DEBOUNCE_MS = 5;
const POLL_MS = 250;
const FOLDER: Stamp = "folder";
/** Such a folder cannot be read by a build either. */
const UNREACHABLE = ["ENOENT", "ENOTDIR", "EACCES", "EPERM", "ELOOP"];

const statsAt = (path: string): Stats | undefined => unlessThrown(() => statSync(path, { throwIfNoEntry: false }));
const entriesIn = (folder: string): string[] =>
  (unlessThrown(() => readdirSync(folder)) ?? []).map((name) => join(folder, name));

/**
 * Reports which tracked files were added, removed or edited. Tracking a folder also tracks its entries. All parent
 * folders are watched too, because editors replace files and checkouts replace folders.
 */
export class Tracker {
  readonly #options: TrackerOptions;
  readonly #stamps = new Map<string, Stamp>();
  readonly #asked = new Set<string>();
  /** The parent folders of the tracked paths. */
  readonly #above = new Set<string>();
  readonly #listed = new Set<string>();
  readonly #watchers = new Map<string, FSWatcher>();
  readonly #reported = new Set<string>();
  #changes: FileChange[] = [];
  #gathering: NodeJS.Timeout | undefined;
  #polling: NodeJS.Timeout | undefined;

  constructor(options: TrackerOptions) {
    this.#options = options;
    if (options.polls) this.#startPolling();
  }

  /**
   * A file written after `since` is reported as changed, because the write may have happened after the build read it.
   */
  track(paths: Iterable<string>, since: number): void {
    for (const path of paths) {
      if (this.#options.isIgnored(path)) continue;
      this.#asked.add(path);
      this.#reach(dirname(path));
      if (!this.#learn(path, since) || this.#listed.has(path)) continue;
      this.#listed.add(path);
      this.#watch(path);
      for (const entry of entriesIn(path)) {
        if (!this.#stamps.has(entry) && !this.#options.isIgnored(entry)) this.#learn(entry, since);
      }
    }
    this.#tell();
  }

  /** Reports all changes so far, without waiting for more. */
  async flush(): Promise<void> {
    // The second turn comes after the system's queue of events has been read.
    for (const _turn of [1, 2]) await new Promise(setImmediate);
    if (this.#polling) this.#poll();
    this.#examineReported();
  }

  close(): void {
    clearTimeout(this.#gathering);
    clearInterval(this.#polling);
    for (const watcher of this.#watchers.values()) watcher.close();
  }

  #reach(folder: string): void {
    if (this.#above.has(folder)) return;
    this.#above.add(folder);
    this.#reach(dirname(folder));
    if (this.#learn(folder, Number.POSITIVE_INFINITY)) this.#watch(folder);
  }

  /** Returns whether it is a folder. */
  #learn(path: string, since: number): boolean {
    const stats = statsAt(path);
    if (!this.#stamps.has(path)) this.#stamps.set(path, stats?.isDirectory() ? FOLDER : stampOf(stats));
    if (stats?.isFile() && stats.ctimeMs > since - tickOf(stats)) {
      const isOld = stats.birthtimeMs > 0 && stats.birthtimeMs <= since - tickOf(stats);
      this.#changes.push({ path, kind: isOld ? "edited" : "added", at: stats.ctimeMs });
    }
    return stats?.isDirectory() ?? false;
  }

  #watch(folder: string): void {
    if (this.#polling || this.#watchers.has(folder)) return;
    try {
      const watcher = watch(folder, (_event, name) => this.#report(name === null ? folder : join(folder, name)));
      this.#watchers.set(
        folder,
        watcher.on("error", () => this.#report(folder)),
      );
    } catch (error) {
      if (UNREACHABLE.includes(errorCode(error) ?? "")) return;
      this.#startPolling();
      this.#options.onRefusal(errorMessage(error));
    }
  }

  #isTracked(path: string): boolean {
    return (this.#stamps.has(path) || this.#listed.has(dirname(path))) && !this.#options.isIgnored(path);
  }

  #report(path: string): void {
    if (!this.#isTracked(path)) return;
    this.#reported.add(path);
    this.#gathering ??= setTimeout(() => this.#examineReported(), DEBOUNCE_MS);
  }

  #examineReported(): void {
    clearTimeout(this.#gathering);
    this.#gathering = undefined;
    for (const path of this.#reported) {
      const wasFolder = this.#stamps.get(path) === FOLDER;
      const below = wasFolder || statsAt(path)?.isDirectory() ? this.#trackedBelow(path) : [];
      // A watch follows the folder that it began on, which may have been moved or removed.
      for (const one of [path, ...below]) {
        this.#watchers.get(one)?.close();
        this.#watchers.delete(one);
      }
      this.#examine(path, true);
      for (const one of below) this.#examine(one);
    }
    this.#reported.clear();
    this.#tell();
  }

  #trackedBelow(folder: string): string[] {
    return [...this.#stamps.keys()].filter((path) => path.startsWith(folder + sep));
  }

  /** A reported file is edited even with its old stamp, which two writes in one tick of the clock share. */
  #examine(path: string, isReported = false): void {
    const stats = statsAt(path);
    const [before, now] = [this.#stamps.get(path) ?? ABSENT, stats?.isDirectory() ? FOLDER : stampOf(stats)];
    const [wasFile, isFile] = [before, now].map((stamp) => stamp !== ABSENT && stamp !== FOLDER);
    if (now === ABSENT && !this.#asked.has(path) && !this.#above.has(path)) this.#stamps.delete(path);
    else this.#stamps.set(path, now);
    const kind = isFile ? (wasFile ? "edited" : "added") : wasFile && "removed";
    if (kind && (isReported || now !== before)) this.#changes.push({ path, kind, at: stats?.ctimeMs ?? Date.now() });
    if (now !== FOLDER) return;
    if (before !== FOLDER && (this.#asked.has(path) || this.#isNewSubfolder(path))) this.#listed.add(path);
    if (this.#listed.has(path) || this.#above.has(path)) this.#watch(path);
    if (!this.#listed.has(path)) return;
    for (const entry of entriesIn(path)) if (!this.#stamps.has(entry) && this.#isTracked(entry)) this.#examine(entry);
  }

  #isNewSubfolder(path: string): boolean {
    const isLink = unlessThrown(() => lstatSync(path).isSymbolicLink()) ?? true;
    return !isLink && this.#listed.has(dirname(path)) && this.#options.isEntered(path);
  }

  #startPolling(): void {
    this.#polling ??= setInterval(() => this.#poll(), POLL_MS);
  }

  #poll(): void {
    for (const path of [...this.#stamps.keys()]) if (this.#isTracked(path)) this.#examine(path);
    this.#tell();
  }

  #tell(): void {
    const changes = this.#changes;
    this.#changes = [];
    if (changes.length > 0) this.#options.onChanges(changes);
  }
}
