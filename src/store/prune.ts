import { lstatSync } from "node:fs";
import { join } from "node:path";
import type { PruneRule } from "../system/cache-folders.ts";
import { foldersPrunedBy } from "../system/cache-folders.ts";
import { isRealFolder, namesIn, removeTree, walk } from "../system/files.ts";
import { clearLeftovers, discard } from "./install/publish.ts";
import { commandsLockPath, downloadsLockPath, installLockPath, lastUsed, unlessLocked } from "./locks.ts";
import { discardUnlessUsed } from "./maintenance.ts";
import { isPackageId, type Package, readPackage, storeFolder, versionsOf } from "./receipt.ts";
import type { Store } from "./store.ts";

const DAY_MS = 86_400_000;

/** Downloads are named by their hashes. Their folder may be a link to one that holds other files too. */
const DOWNLOAD = /^[\da-f]{64}/;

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

/** A shell or another build tool uses these without telling Crossway, so the access time counts too. */
function usageOf(path: string): { used: number; bytes: number } {
  let [used, bytes] = [0, 0];
  for (const file of isRealFolder(path) ? [...walk(path)].map(([below]) => join(path, below)) : [path]) {
    const { atimeMs = 0, mtimeMs = 0, size = 0 } = lstatSync(file, { throwIfNoEntry: false }) ?? {};
    [used, bytes] = [Math.max(used, atimeMs, mtimeMs), bytes + size];
  }
  return { used, bytes };
}

/** Removes leftovers and the entries that were last used before `cutoff`. Returns how many bytes were freed. */
function sweep(folder: string, cutoff: number, isOurs: RegExp): number {
  let freed = 0;
  for (const path of namesIn(folder)
    .filter((name) => isOurs.test(name))
    .map((name) => join(folder, name))) {
    const { used, bytes } = usageOf(path);
    if (path.endsWith(".tmp")) removeTree(path);
    else if (used <= cutoff) discard(path);
    else continue;
    freed += bytes;
  }
  return freed;
}

/** Removes downloads, leftovers, outdated packages and all that was unused for `days`. Spares whatever is in use. */
export function prune(store: Store, days: number): Pruning {
  const { cache, emit } = store.context;
  const cutoff = days === 0 ? Number.POSITIVE_INFINITY : Date.now() - days * DAY_MS;
  const sweepAll = (rule: PruneRule, lockPath: string, what: string, before: number, isOurs = /./): number => {
    const folders = foldersPrunedBy(rule, cache);
    const freed = unlessLocked(lockPath, () => folders.reduce((sum, folder) => sum + sweep(folder, before, isOurs), 0));
    if (freed !== undefined) return freed;
    emit({ type: "notice", level: "note", message: `${what} were kept, since another build command is running` });
    return 0;
  };
  const swept =
    sweepAll("downloads", downloadsLockPath(cache), "downloads", Number.POSITIVE_INFINITY, DOWNLOAD) +
    sweepAll("unused", commandsLockPath(cache), "indexes and scripts", cutoff);
  const removed = namesIn(storeFolder(cache)).flatMap(
    (name) => unlessLocked(installLockPath(cache, name), () => pruneName(name, store, cutoff)) ?? [],
  );
  return { removed, bytes: removed.reduce((sum, { receipt }) => sum + receipt.bytes, swept) };
}
