import { realpathSync } from "node:fs";
import { basename, resolve, sep } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { backendOf } from "../../backend/registry.ts";
import { BUILD_SYSTEMS } from "../../project/build-systems.ts";
import { FileTree } from "../../project/files/file-tree.ts";
import { isLeftOut } from "../../project/files/folder-walker.ts";
import { isHeader } from "../../project/languages/sources.ts";
import type { Project } from "../../project/model.ts";
import type { Context } from "../../system/context.ts";
import { ignoringSystemErrors, unlessThrown } from "../../system/errors.ts";
import type { BuildEvent } from "../../system/events.ts";
import { KERNEL_TICK_MS, statIfPresent } from "../../system/stamp.ts";
import { type FileChange, Tracker, type TrackerOptions } from "./tracker.ts";

const PROJECT_FILE = /^build\..*(?:ya?ml|[jt]s)$/;
const BUILD_FILES: readonly string[] = Object.values(BUILD_SYSTEMS).flatMap(({ markers }) => markers);
/** What those files, and steps, usually read. */
const BUILD_INPUT = /^meson(?:\.options|_options\.txt)$|\.(?:cmake|in|am|mk|m4|ac|y|l|expected)$/;
/** What editors and other tools keep beside the files that a person writes. */
const SCRATCH = /^[.#]|~$|\.(?:tmp|bak|orig)$|^compile_commands\.json$/;
const DIAGNOSTIC_PATH = /^(?:In file included from | +from )?(\S.*?)(?::\d+[:,]|\(\d+(?:,\d+)?\):)/gm;
/** While a build runs, what it has read so far is looked at this often. */
const SCAN_INTERVAL_MS = 500;

/** The state of one run of the watched command. */
interface WatchRound {
  startedAt: number;
  stale: AbortController;
  context?: Context;
  changes: FileChange[];
  /** Installs, which a change does not cancel. */
  tasks: number;
  /** When `before` hooks ran. */
  hooks: { label: string; from: number; to: number }[];
  /** The files that errors named. */
  mentioned: string[];
  hasFailed: boolean;
  /** The build succeeded, so it has read all of its inputs. */
  isComplete: boolean;
  /** The time when the last process started by this round ended. */
  idleSince: number;
}

function newRound(): WatchRound {
  const lists = { changes: [], hooks: [], mentioned: [] };
  const state = { tasks: 0, hasFailed: false, isComplete: false, idleSince: Number.POSITIVE_INFINITY };
  return { startedAt: Date.now(), stale: new AbortController(), ...lists, ...state };
}

/** Follows the rounds of a command, and tells when the latest is out of date. The witness says which files to watch. */
export class ChangeWatch {
  readonly #tracker: Tracker;
  /** Folders, each with a last separator. */
  readonly #ignored = new Set(["/proc/", "/sys/", "/dev/"]);
  /** The files read since the start of the last complete round. Each path maps to itself and its real path. */
  readonly #read = new Map<string, string[]>();
  #readNames = new Set<string>();
  #project: Project | undefined;
  #listedRoot: string | undefined;
  #round = newRound();
  #surveying: NodeJS.Timeout | undefined;

  constructor(options: Pick<TrackerOptions, "polls" | "onRefusal">) {
    this.#tracker = new Tracker({
      ...options,
      isIgnored: (path) => this.#isIgnored(path),
      isEntered: (folder) => !isLeftOut(basename(folder)),
      onChanges: (changes) => {
        this.#round.changes.push(...changes.filter((change) => this.#matters(change)));
        this.#judge();
      },
    });
  }

  /** What made the round stale. */
  get changes(): readonly FileChange[] {
    return this.#round.changes;
  }

  /** Starts a round. The signal is aborted once it is stale. */
  begin(): AbortSignal {
    this.#round = newRound();
    return this.#round.stale.signal;
  }

  noteContext(context: Context): void {
    this.#round.context = context;
    this.#ignored.add(resolve(context.cache) + sep);
    this.#surveying = setInterval(() => this.#survey(), SCAN_INTERVAL_MS);
  }

  noteProject(project: Project): void {
    this.#project = project;
    this.#ignored.add(resolve(project.root, project.buildDir) + sep);
  }

  noteEvent(event: BuildEvent): void {
    const round = this.#round;
    if (event.type === "task-started") round.tasks++;
    else if (event.type === "task-ended") {
      round.tasks--;
      this.#judge();
    } else if (event.type === "target-failed") round.hasFailed = true;
    else if (event.type === "action-started" && event.label.startsWith("before ")) {
      round.hooks.push({ label: event.target + event.label, from: Date.now(), to: Number.POSITIVE_INFINITY });
    } else if (event.type === "action-ended") {
      for (const hook of round.hooks) if (hook.label === event.target + event.label) hook.to = Date.now();
      // A compile that fails leaves no list of the headers that it read.
      const said = event.outcome === "failed" ? stripVTControlCharacters(event.output) : "";
      const named = [...said.matchAll(DIAGNOSTIC_PATH)].map(([, path = ""]) =>
        resolve(event.cwd ?? this.#project?.root ?? "", path),
      );
      round.mentioned.push(...named.filter((path) => statIfPresent(path)?.isFile()));
    }
  }

  /** Called when the build has ended, so the round will read no more files. */
  noteBuilt(ok: boolean): void {
    const round = this.#round;
    clearInterval(this.#surveying);
    const paths = this.#survey();
    round.isComplete = ok && !round.hasFailed;
    if (!round.isComplete) return;
    for (const path of this.#read.keys()) if (!paths.has(path)) this.#read.delete(path);
    this.#readNames = new Set([...this.#read.values()].flat());
  }

  /** The round's last program has ended. */
  async noteIdle(): Promise<void> {
    const round = this.#round;
    await this.#tracker.flush();
    round.idleSince = Date.now();
  }

  close(): void {
    clearInterval(this.#surveying);
    this.#tracker.close();
  }

  #judge(): void {
    const { changes, tasks, stale } = this.#round;
    if (changes.length > 0 && tasks === 0) stale.abort();
  }

  /** Another build system reads files that no witness sees, and a build that fails stops reading early. */
  #listProject({ witness }: Context): void {
    const project = this.#project;
    // If an error matters, the build will hit it too and report it.
    ignoringSystemErrors(() => {
      if (project?.isScript) project.tree.files();
      else if (project && project.root !== this.#listedRoot) {
        new FileTree(project.root, witness, project.buildDir).files();
        this.#listedRoot = project.root;
      }
    });
  }

  #survey(): Set<string> {
    const { context, mentioned, startedAt } = this.#round;
    if (context) this.#listProject(context);
    const paths = new Set([...(context?.witness.paths ?? []), ...mentioned]);
    const added = [...paths]
      .filter((path) => !this.#read.has(path))
      .flatMap((path) => {
        const names = this.#isIgnored(path)
          ? []
          : [resolve(path), unlessThrown(() => realpathSync.native(resolve(path))) ?? []].flat();
        this.#read.set(path, names);
        return names;
      });
    for (const name of added) this.#readNames.add(name);
    this.#tracker.track(new Set(added), startedAt);
    return paths;
  }

  #isIgnored(path: string): boolean {
    for (const folder of this.#ignored) if ((path + sep).startsWith(folder)) return true;
    return false;
  }

  #matters({ path, kind, at }: FileChange): boolean {
    const { hooks, isComplete, idleSince } = this.#round;
    const name = basename(path);
    const readsEveryFile = this.#project !== undefined && !backendOf(this.#project).isDeclarative;
    if (PROJECT_FILE.test(name) && this.#readNames.has(path)) return true;
    // Ignore files written by `before` hooks. The build reads them afterwards, and would otherwise restart forever.
    if (hooks.some(({ from, to }) => at > from - KERNEL_TICK_MS && at <= to + KERNEL_TICK_MS)) return false;
    // For another build system the witness notes every file of the folder, a program's log too.
    if (this.#readNames.has(path) && !readsEveryFile) return true;
    if (SCRATCH.test(name) || (kind === "edited" && isComplete && !readsEveryFile)) return false;
    // Any other file may be the work of our own hooks, tests or program.
    const isSource = this.#project?.tools.isSource(name) ?? false;
    return (
      isSource ||
      isHeader(name) ||
      BUILD_FILES.includes(name) ||
      BUILD_INPUT.test(name) ||
      at > idleSince - KERNEL_TICK_MS
    );
  }
}
