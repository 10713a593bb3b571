import { type Dirent, readdirSync, readFileSync, realpathSync, type Stats } from "node:fs";
import { unlessThrown } from "./errors.ts";
import { unlessMissing, unlessUnreachable } from "./files.ts";
import { sha256 } from "./hash.ts";
import type { Environment } from "./host.ts";
import { isExecutable, programCandidates } from "./host.ts";
import { afterTick, isSettled, type Stamp, stampOf, statIfPresent } from "./stamp.ts";
import { IS_WINDOWS, variableName } from "./windows.ts";

interface Observation {
  stamp: Stamp;
  settled: boolean;
  /** Reads the path again and compares, for when its stamp is new or cannot be trusted. */
  isUnchanged: () => boolean;
}

/** Asks another build tool, whose inputs cannot be seen from here, whether it has work. Status 0 means that it has none. */
export interface DryRun {
  argv: readonly string[];
  cwd: string;
  /** Changes to the environment of the moment. `null` removes a variable. */
  env: Record<string, string | null>;
  /** Its exact output when it has no work, for a tool whose status does not show that. */
  expectedOutput?: string | undefined;
  /** Held while it runs. */
  locks: readonly { path: string; shared: boolean }[];
}

/** Everything that a command's outcome depended on. While all of it is unchanged, so is the outcome. */
export interface InputSnapshot {
  stamps: Record<string, Stamp>;
  /** Paths of which only the presence mattered. */
  presence: Record<string, boolean>;
  env: Record<string, string | null>;
  dryRuns: DryRun[];
}

/** Copies the environment without recording it, since it may hold credentials. A `DryRun` must cover its effect. */
export function unwitnessed(env: Environment): Environment {
  return Object.fromEntries(
    Object.entries(Object.getOwnPropertyDescriptors(env)).map(([name, { value }]) => [variableName(name), value]),
  );
}

/**
 * Reads files, folders and variables on behalf of a command, and remembers what it saw.
 * Whatever decides what gets built must be read through here, or the entry point will wrongly report "up to date".
 */
export class Witness {
  readonly env: Environment;
  readonly #observations = new Map<string, Observation>();
  readonly #presence = new Map<string, boolean>();
  readonly #variables = new Map<string, string | null>();
  readonly #dryRuns = new Map<string, DryRun>();
  #complete = true;

  constructor(env: Environment) {
    this.env = new Proxy(IS_WINDOWS ? unwitnessed(env) : env, {
      get: (source, name) => {
        if (typeof name !== "string") return undefined;
        const value = source[variableName(name)];
        this.#variables.set(name, value ?? null);
        return value;
      },
    });
  }

  /**
   * Records a read that the caller made after taking `stats`. Every read of a path is checked again at the end.
   * `settled` must be judged before the read, since a slow one would hide a write in the same tick.
   */
  recordRead(path: string, stats: Stats | undefined, isUnchanged: () => boolean, settled = isSettled(stats)): void {
    const earlier = this.#observations.get(path);
    if (!earlier) this.#observations.set(path, { stamp: stampOf(stats), settled, isUnchanged });
    else {
      const wasUnchanged = earlier.isUnchanged;
      earlier.isUnchanged = () => wasUnchanged() && isUnchanged();
    }
  }

  /** Every file and folder that was looked at, or looked for. */
  get paths(): string[] {
    return [...new Set([...this.#observations.keys(), ...this.#presence.keys()])];
  }

  /** For a file that the command itself has replaced. */
  forget(path: string): void {
    this.#observations.delete(path);
  }

  /** The outcome depends on something that cannot be recorded, so the next command must run in full. */
  markIncomplete(): void {
    this.#complete = false;
  }

  /** The outcome is up to date only while another tool finds no work. Replaces an earlier dry run in the same folder. */
  recordDryRun(dryRun: DryRun): void {
    this.#dryRuns.set(dryRun.cwd, dryRun);
  }

  exists(path: string): boolean {
    return this.typeOf(path) !== undefined;
  }

  /** Records only that the path exists, so that a write to the file or in the folder does not count as a change. */
  typeOf(path: string): Pick<Stats, "isFile" | "isDirectory"> | undefined {
    const stats = statIfPresent(path);
    this.#presence.set(path, stats !== undefined);
    return stats;
  }

  /** Follows links, and notices when one is later pointed elsewhere. Throws if the path does not exist. */
  realPath(path: string): string {
    const real = realpathSync.native(path);
    if (real !== path) this.stat(path);
    return real;
  }

  stat(path: string): Stats | undefined {
    const stats = statIfPresent(path);
    const stamp = stampOf(stats);
    if (!this.#observations.has(path)) this.recordRead(path, stats, () => stampOf(statIfPresent(path)) === stamp);
    return stats;
  }

  read(path: string): Buffer | undefined {
    const stats = statIfPresent(path);
    const settled = isSettled(stats);
    const content = stats && readFileSync(path);
    const digest = content && !settled ? sha256(content) : undefined;
    this.recordRead(path, stats, () => digest !== undefined && sha256(readFileSync(path)) === digest, settled);
    return content;
  }

  /** The entries that `keep` accepts, sorted by name. A missing folder is empty. */
  list(folder: string, keep: (entry: Dirent) => boolean = () => true): Dirent[] {
    const entriesNow = (): Dirent[] => listFolder(folder).filter(keep);
    const describe = (entries: Dirent[]): string => entries.map((one) => `${one.name}${+one.isDirectory()}`).join("/");
    const stats = statIfPresent(folder);
    const settled = isSettled(stats);
    const entries = entriesNow();
    const seen = describe(entries);
    this.recordRead(folder, stats, () => describe(entriesNow()) === seen, settled);
    return entries;
  }

  /** Undefined if the record is incomplete, or if an input changed while the command ran. */
  async takeSnapshot(): Promise<InputSnapshot | undefined> {
    if (!this.#complete) return undefined;
    const stamps: Record<string, Stamp> = {};
    for (const [path, observation] of this.#observations) {
      let stats = statIfPresent(path);
      if (!observation.settled || stampOf(stats) !== observation.stamp) {
        if (!isSettled(stats)) {
          await afterTick();
          stats = statIfPresent(path);
        }
        if (!isSettled(stats) || !unlessThrown(observation.isUnchanged)) return undefined;
      }
      stamps[path] = stampOf(stats);
    }
    const [presence, env] = [Object.fromEntries(this.#presence), Object.fromEntries(this.#variables)];
    return { stamps, presence, env, dryRuns: [...this.#dryRuns.values()] };
  }
}

/** Looks where a shell would, and notices a program that later appears, or becomes executable, earlier on the PATH. */
export function findWitnessed(
  command: string,
  { env, witness }: { env: Environment; witness: Witness },
): string | undefined {
  // The stamp covers the file's permissions.
  return programCandidates(command, env).find((path) =>
    unlessUnreachable(() => witness.exists(path) && witness.stat(path) && isExecutable(path)),
  );
}

function listFolder(folder: string): Dirent[] {
  const entries = unlessMissing(() => readdirSync(folder, { withFileTypes: true })) ?? [];
  return entries.sort((a, b) => (a.name < b.name ? -1 : 1));
}
