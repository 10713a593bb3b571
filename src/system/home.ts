// A container may run as a user who has no entry in /etc/passwd, and no home folder or one that is read-only.

import { accessSync, constants, existsSync, lstatSync, mkdirSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { BuildError, ignoringSystemErrors, unlessThrown, usageError } from "./errors.ts";
import { canRunProgramsIn, temporaryFolders } from "./temporary.ts";

export function homeFolder(): string | undefined {
  return unlessThrown(homedir) || undefined;
}

/** Expands a leading tilde, as the shell does not in `--option=~/folder`. */
export function expandTilde(path: string): string {
  return path.replace(/^~(?=\/|$)/, () => {
    const home = homeFolder();
    if (home) return home;
    throw usageError(`${path} starts with ~, but this user has no home folder`, {
      hint: "Give the whole path, or set HOME.",
    });
  });
}

function existsOrCanBeMade(folder: string): boolean {
  if (existsSync(folder)) return true;
  let parent = dirname(folder);
  while (!existsSync(parent) && parent !== dirname(parent)) parent = dirname(parent);
  return unlessThrown(() => accessSync(parent, constants.W_OK) === undefined) ?? false;
}

/** Crossway starts programs from its cache, so one that another user made, or can change, must not be used. */
function isPrivate(folder: string): boolean {
  const stats = unlessThrown(() => lstatSync(folder));
  return stats?.isDirectory() === true && stats.uid === process.getuid?.() && (stats.mode & 0o077) === 0;
}

function temporaryCaches(): string[] {
  return process.getuid ? temporaryFolders().map((one) => join(one, `crossway-cache-${process.getuid?.()}`)) : [];
}

function makeCache(folder: string): boolean {
  if (canRunProgramsIn(dirname(folder))) ignoringSystemErrors(() => mkdirSync(folder, 0o700));
  return isPrivate(folder);
}

/** The usual cache where that exists or can be made, and otherwise a private one in a temporary folder. */
export function usableCache(usual: string | undefined): string {
  if (usual && existsOrCanBeMade(usual)) return usual;
  // Much works without writing to the cache, so even one that cannot be made is better than none.
  const cache = temporaryCaches().find(isPrivate) ?? temporaryCaches().find(makeCache) ?? usual;
  if (cache) return cache;
  throw new BuildError("this user has no home folder, and no temporary folder can hold the cache", {
    hint: "Set CROSSWAY_CACHE_DIR to a folder that you can write to, and from which programs may run.",
  });
}

export function temporaryCacheNote(cache: string): string | undefined {
  if (!temporaryCaches().includes(cache)) return undefined;
  return `this user has no home folder to write to, so the cache is ${cache}; CROSSWAY_CACHE_DIR names a lasting one`;
}
