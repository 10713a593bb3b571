import { type Dirent, readdirSync, readFileSync, realpathSync, type Stats } from "node:fs";
import { isMissing, isUnreachable } from "./files.ts";
import { sha256 } from "./hash.ts";
import type { Environment } from "./host.ts";
import { isExecutable, programCandidates } from "./host.ts";
import { afterTick, isSettled, type Stamp, stampOf, statIfPresent } from "./stamp.ts";

interface Sighting {
  stamp: Stamp;
  settled: boolean;
  /** Whether what was learnt from the path is still true, for when its stamp cannot tell. */
  stillHolds: () => boolean;
}

/** Asks another build tool, whose inputs cannot be seen from here, whether it has work. Status 0 means that it has none. */
export interface DryRun {
  argv: readonly string[];
  cwd: string;
  /** Changes to the environment of the moment. `null` removes a variable. */
  env: Record<string, string | null>;
  /** All of its output, where the status does not tell. */
  says?: string | undefined;
  /** Held while it runs. */
  locks: readonly { path: string; shared: boolean }[];
}

/** Everything that a command's outcome depended on. While all of it is unchanged, so is the outcome. */
export interface Testimony {
  stamps: Record<string, Stamp>;
  /** Paths of which only the presence mattered. */
  presence: Record<string, boolean>;
  env: Record<string, string | null>;
  dryRuns: DryRun[];
}

/** All variables, for a tool that a dry run will show them again. They may hold credentials, so none is noted. */
export function unwitnessed(env: Environment): Environment {
  return Object.fromEntries(
    Object.entries(Object.getOwnPropertyDescriptors(env)).map(([name, { value }]) => [name, value]),
  );
}

/**
 * Reads files, folders and variables on behalf of a command, and remembers what it saw.
 * Whatever decides what gets built must be read through here, or the no-change path will miss it.
 */
export class Witness {
  readonly env: Environment;
  readonly #sightings = new Map<string, Sighting>();
  readonly #presence = new Map<string, boolean>();
  readonly #variables = new Map<string, string | null>();
  readonly #dryRuns = new Map<string, DryRun>();
  #complete = true;

  constructor(env: Environment) {
    this.env = new Proxy(env, {
      get: (source, name) => {
        if (typeof name !== "string") return undefined;
        this.#variables.set(name, source[name] ?? null);
        return source[name];
      },
    });
  }

  /**
   * Records a read that the caller made after taking `stats`. All that was learnt from a path must hold in the end.
   * `settled` must be judged before the read, since a slow one would hide a write in the same tick.
   */
  saw(path: string, stats: Stats | undefined, stillHolds: () => boolean, settled = isSettled(stats)): void {
    const earlier = this.#sightings.get(path);
    if (!earlier) this.#sightings.set(path, { stamp: stampOf(stats), settled, stillHolds });
    else {
      const heldBefore = earlier.stillHolds;
      earlier.stillHolds = () => heldBefore() && stillHolds();
    }
  }

  /** Every file and folder that was looked at, or looked for. */
  get paths(): string[] {
    return [...new Set([...this.#sightings.keys(), ...this.#presence.keys()])];
  }

  /** For a file that the command itself has replaced. */
  forget(path: string): void {
    this.#sightings.delete(path);
  }

  /** The outcome rests on something that cannot be checked by looking at files. */
  giveUp(): void {
    this.#complete = false;
  }

  /** The outcome rests on what another tool reads, and so holds only while that tool finds no work. The last for a folder counts. */
  reliesOn(dryRun: DryRun): void {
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

  /** Looks where a shell would, and notices a program that later appears, or becomes executable, earlier on the PATH. */
  findProgram(command: string): string | undefined {
    return programCandidates(command, this.env).find((path) => {
      try {
        return this.exists(path) && this.stat(path) && isExecutable(path);
      } catch (error) {
        if (isUnreachable(error)) return false;
        throw error;
      }
    });
  }

  stat(path: string): Stats | undefined {
    const stats = statIfPresent(path);
    const stamp = stampOf(stats);
    if (!this.#sightings.has(path)) this.saw(path, stats, () => stampOf(statIfPresent(path)) === stamp);
    return stats;
  }

  read(path: string): Buffer | undefined {
    const stats = statIfPresent(path);
    const settled = isSettled(stats);
    const content = stats && readFileSync(path);
    const digest = content && !settled ? sha256(content) : undefined;
    this.saw(path, stats, () => digest !== undefined && sha256(readFileSync(path)) === digest, settled);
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
    this.saw(folder, stats, () => describe(entriesNow()) === seen, settled);
    return entries;
  }

  /** Nothing, when something changed while the command ran. */
  async testify(): Promise<Testimony | undefined> {
    if (!this.#complete) return undefined;
    const stamps: Record<string, Stamp> = {};
    for (const [path, sighting] of this.#sightings) {
      let stats = statIfPresent(path);
      if (!sighting.settled || stampOf(stats) !== sighting.stamp) {
        if (!isSettled(stats)) {
          await afterTick();
          stats = statIfPresent(path);
        }
        if (!isSettled(stats) || !holds(sighting)) return undefined;
      }
      stamps[path] = stampOf(stats);
    }
    const [presence, env] = [Object.fromEntries(this.#presence), Object.fromEntries(this.#variables)];
    return { stamps, presence, env, dryRuns: [...this.#dryRuns.values()] };
  }
}

function holds(sighting: Sighting): boolean {
  try {
    return sighting.stillHolds();
  } catch {
    return false;
  }
}

function listFolder(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch (error) {
    if (isMissing(error)) return [];
    throw error;
  }
}
