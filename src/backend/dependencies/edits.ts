// How an edit to a `path` dependency, or to anything else that its build reads, is noticed.
import { lstatSync, realpathSync, utimesSync } from "node:fs";
import { join, resolve } from "node:path";
import type { LibraryUsage } from "../../plan/library-usage.ts";
import { walk } from "../../store/manifest.ts";
import { isInside, readRecord, writeIfChanged } from "../../system/files.ts";
import { sha256, sha256OfFileSync } from "../../system/hash.ts";
import { stampOf, statIfPresent } from "../../system/stamp.ts";
import type { Witness } from "../../system/witness.ts";
import { fingerprintOf, listSource } from "../external/source/state.ts";
import type { DependencyJob } from "./model.ts";

/** Differs after any edit below the folder, in dot folders and through links too. */
export function folderState(folder: string, witness: Witness): string {
  const leadsBack = (path: string): boolean =>
    lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() === true &&
    !!statIfPresent(path)?.isDirectory() &&
    isInside(realpathSync.native(path), folder);
  const paths = listSource(folder, "", witness).filter((path) => !path.endsWith("/") && !leadsBack(join(folder, path)));
  return sha256(JSON.stringify(paths.map((path) => [path, fingerprintOf(join(folder, path), witness)])));
}

interface Inputs {
  format: 1;
  files: Record<string, string>;
}

/** What a dependency's build read outside its folder, as by `add_subdirectory(../common)` or `#include "../a.h"`. */
export class OutsideInputs {
  readonly #job: DependencyJob;
  readonly #folder: string;
  readonly #record: string;
  #files: Inputs["files"];

  /** `folder` is where the dependency is built. */
  constructor(job: DependencyJob, folder: string) {
    this.#job = job;
    this.#folder = folder;
    this.#record = join(folder, "inputs.json");
    this.#files = readRecord<Inputs>(this.#record, 1)?.files ?? {};
  }

  haveChanged(): boolean {
    return Object.entries(this.#files).some(([path, was]) => this.#stampOf(path) !== was);
  }

  /** For after a build that started at `startedAt`. A file that has changed since then counts as changed next time. */
  note(read: readonly string[], startedAt: number): void {
    const { witness } = this.#job.build.context;
    const files = [...new Set(read)].filter((path) => this.#isOutside(path) && statIfPresent(path)?.isFile());
    const isSteady = (path: string): boolean => {
      const time = statIfPresent(path)?.ctimeMs ?? 0;
      return time < startedAt || time > Date.now();
    };
    if (!files.every(isSteady)) witness.giveUp();
    this.#files = Object.fromEntries(files.map((path) => [path, isSteady(path) ? this.#stampOf(path) : "unsteady"]));
    writeIfChanged(this.#record, JSON.stringify({ format: 1, files: this.#files } satisfies Inputs));
  }

  /** Differs whenever what the dependency's users compile or link against may, though its own folder is the same. */
  versionWith({ files, shared, include }: LibraryUsage): string {
    const { witness } = this.#job.build.context;
    const headers = include.filter((folder) => this.#isOutside(folder)).map((folder) => fingerprintOf(folder, witness));
    const libraries = [...files, ...shared].map((file) => stampOf(statIfPresent(file)));
    return JSON.stringify([this.#files, headers, libraries]);
  }

  #stampOf(path: string): string {
    return stampOf(this.#job.build.context.witness.stat(path));
  }

  /** The other dependencies have versions of their own. */
  #isOutside(path: string): boolean {
    const { node, build } = this.#job;
    const known = [node.folder, resolve(this.#folder, ".."), build.context.cache, "/usr"];
    return !known.some((folder) => isInside(folder, path));
  }
}

interface Dates {
  format: 1;
  headers: Record<string, [hash: string, seconds: number]>;
}

/** Gives each installed header the time at which it last changed here. An install keeps any time, even an older one. */
export function dateHeaders(prefix: string, record: string): void {
  const folder = join(prefix, "include");
  const earlier = readRecord<Dates>(record, 1)?.headers ?? {};
  const headers: Dates["headers"] = {};
  for (const [path, entry] of statIfPresent(folder) ? walk(folder) : []) {
    if (!entry.isFile()) continue;
    const hash = sha256OfFileSync(join(folder, path));
    const time = earlier[path]?.[0] === hash ? earlier[path][1] : Date.now() / 1000;
    utimesSync(join(folder, path), time, time);
    headers[path] = [hash, time];
  }
  writeIfChanged(record, JSON.stringify({ format: 1, headers } satisfies Dates));
}
