// How an edit to a `path` dependency, or to anything else that its build reads, is noticed.

import { lstatSync, realpathSync, utimesSync } from "node:fs";
import { join, resolve } from "node:path";
import type { LibraryUsage } from "../../plan/library-usage.ts";
import { isInside, readRecord, walk, writeIfChanged } from "../../system/files.ts";
import { sha256, sha256OfFileSync } from "../../system/hash.ts";
import { stampOf, statIfPresent } from "../../system/stamp.ts";
import type { Witness } from "../../system/witness.ts";
import { fingerprintOf, listSource } from "../external/source/state.ts";
import type { DependencyJob } from "./model.ts";

/** A hash that changes after any edit under the folder, including in dot folders and through links. */
export function folderState(folder: string, witness: Witness): string {
  const leadsBack = (path: string): boolean =>
    lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() === true &&
    !!statIfPresent(path)?.isDirectory() &&
    isInside(realpathSync.native(path), folder);
  const paths = listSource(folder, "", witness).filter((path) => !path.endsWith("/") && !leadsBack(join(folder, path)));
  return sha256(JSON.stringify(paths.map((path) => [path, fingerprintOf(join(folder, path), witness)])));
}

interface InputsRecord {
  format: 1;
  files: Record<string, string>;
}

/** What a dependency's build read outside its folder, as by `add_subdirectory(../common)` or `#include "../a.h"`. */
export class ExternalInputs {
  readonly #job: DependencyJob;
  readonly #folder: string;
  readonly #record: string;
  #files: InputsRecord["files"];

  /** `folder` is where the dependency is built. */
  constructor(job: DependencyJob, folder: string) {
    this.#job = job;
    this.#folder = folder;
    this.#record = join(folder, "inputs.json");
    this.#files = readRecord<InputsRecord>(this.#record, 1)?.files ?? {};
  }

  haveChanged(): boolean {
    return Object.entries(this.#files).some(([path, was]) => this.#stampOf(path) !== was);
  }

  /**
   * Records the inputs of a build that started at `startedAt`. A file modified since then counts as changed next time.
   */
  note(read: readonly string[], startedAt: number): void {
    const { witness } = this.#job.build.context;
    const files = [...new Set(read)].filter((path) => this.#isOutside(path) && statIfPresent(path)?.isFile());
    const isUnchanged = (path: string): boolean => {
      const time = statIfPresent(path)?.ctimeMs ?? 0;
      return time < startedAt || time > Date.now();
    };
    if (!files.every(isUnchanged)) witness.markIncomplete();
    this.#files = Object.fromEntries(files.map((path) => [path, isUnchanged(path) ? this.#stampOf(path) : "unsteady"]));
    writeIfChanged(this.#record, JSON.stringify({ format: 1, files: this.#files } satisfies InputsRecord));
  }

  /**
   * A version string that changes whenever the headers or libraries may have changed, even if the dependency's folder
   * has not.
   */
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

interface HeaderTimesRecord {
  format: 1;
  headers: Record<string, [hash: string, seconds: number]>;
}

/**
 * Sets each installed header's mtime to when its content last changed, because an install step may preserve an older
 * time.
 */
export function updateHeaderTimes(prefix: string, record: string): void {
  const folder = join(prefix, "include");
  const earlier = readRecord<HeaderTimesRecord>(record, 1)?.headers ?? {};
  const headers: HeaderTimesRecord["headers"] = {};
  for (const [path, entry] of statIfPresent(folder) ? walk(folder) : []) {
    if (!entry.isFile()) continue;
    const hash = sha256OfFileSync(join(folder, path));
    const time = earlier[path]?.[0] === hash ? earlier[path][1] : Date.now() / 1000;
    utimesSync(join(folder, path), time, time);
    headers[path] = [hash, time];
  }
  writeIfChanged(record, JSON.stringify({ format: 1, headers } satisfies HeaderTimesRecord));
}
