import { lstatSync } from "node:fs";
import { join } from "node:path";
import type { Context } from "../system/context.ts";
import { BuildError } from "../system/errors.ts";
import { removeTree } from "../system/files.ts";
import { tryLock, withLock } from "../system/lock.ts";
import { clearLeftovers, discard } from "./install/publish.ts";
import { installLockPath, lastUsed, namesEverLocked, useLockPath } from "./locks.ts";
import { damageIn } from "./manifest.ts";
import { downloadsFolder } from "./net/downloads-folder.ts";
import { isPackageId, namesIn, type Package, readPackage, storeFolder, versionsOf } from "./receipt.ts";
import type { Store } from "./store.ts";

const DAY_MS = 86_400_000;

/** False, where a running command uses it. */
function discardUnlessUsed(cache: string, found: Package): boolean {
  const lock = tryLock(useLockPath(cache, found));
  if (!lock) return false;
  try {
    discard(found.folder);
    removeTree(useLockPath(cache, found));
  } finally {
    lock.release();
  }
  return true;
}

/** Removes every version, and returns them. */
export function removePackage(name: string, { cache, signal }: Context): Promise<Package[]> {
  return withLock(installLockPath(cache, name), { signal }, async () => {
    const versions = versionsOf(cache, name);
    if (!versions.map((found) => discardUnlessUsed(cache, found)).every(Boolean)) {
      throw new BuildError(`${name} is in use by another build command`, { hint: "Try again once that has ended." });
    }
    removeTree(join(storeFolder(cache), name));
    return versions;
  });
}

/** Makes a damaged package again from the same files. Returns what was wrong with it. */
export async function repairPackage(found: Package, store: Store): Promise<string[]> {
  const damage = await damageIn(found.folder);
  const { importedFrom, recipe: digest, files } = found.receipt;
  const recipe = store.recipes.find(found.name);
  if (damage.length === 0) {
    // Mends a moved cache.
    if (recipe && store.installed(recipe)?.id === found.id) await store.ensure(recipe);
    return damage;
  }
  let repaired: Package | undefined;
  if (importedFrom) repaired = await store.import(found.name, importedFrom);
  else if (recipe && recipe.digest === digest) repaired = await store.reinstall(recipe, files);
  // What no shipped recipe describes is made again by the next build that needs it.
  if (repaired?.id !== found.id) discard(found.folder);
  return damage;
}

export interface Pruning {
  removed: Package[];
  bytes: number;
}

function pruneName(name: string, store: Store, cutoff: number): Package[] {
  const { cache } = store.context;
  const folder = join(storeFolder(cache), name);
  clearLeftovers(folder);
  for (const id of namesIn(folder).filter(isPackageId)) if (!readPackage(cache, name, id)) discard(join(folder, id));
  const recipe = store.recipes.find(name);
  // An import may be the user's only copy, so only `package remove` takes it.
  const isStale = (found: Package): boolean =>
    !found.receipt.importedFrom &&
    (lastUsed(cache, found).getTime() <= cutoff ||
      (recipe?.route !== undefined && found.receipt.recipe !== recipe.digest));
  return versionsOf(cache, name).filter((found) => isStale(found) && discardUnlessUsed(cache, found));
}

function removeDownloads(cache: string): number {
  const folder = downloadsFolder(cache);
  let bytes = 0;
  for (const path of namesIn(folder).map((name) => join(folder, name))) {
    bytes += lstatSync(path, { throwIfNoEntry: false })?.size ?? 0;
    removeTree(path);
  }
  return bytes;
}

/** Removes downloads, leftovers, outdated packages and those unused for `days`. Spares whatever is in use. */
export function prune(store: Store, days: number): Pruning {
  const { cache } = store.context;
  const names = namesIn(storeFolder(cache));
  const installing = namesEverLocked(cache);
  const locks = new Map(
    [...new Set([...names, ...installing])].map((name) => [name, tryLock(installLockPath(cache, name))]),
  );
  try {
    const cutoff = Date.now() - days * DAY_MS;
    const removed = names.filter((name) => locks.get(name)).flatMap((name) => pruneName(name, store, cutoff));
    // An install at work may be about to unpack any of the downloads.
    const downloaded = [...locks.values()].every(Boolean) ? removeDownloads(cache) : 0;
    return { removed, bytes: removed.reduce((sum, { receipt }) => sum + receipt.bytes, downloaded) };
  } finally {
    for (const lock of locks.values()) lock?.release();
  }
}
