import { join } from "node:path";
import type { Context } from "../system/context.ts";
import { BuildError } from "../system/errors.ts";
import { removeTree } from "../system/files.ts";
import { withLock } from "../system/lock.ts";
import { discard } from "./install/publish.ts";
import { installLockPath, unlessLocked, useLockPath } from "./locks.ts";
import { damageIn } from "./manifest.ts";
import { type Package, storeFolder, versionsOf } from "./receipt.ts";
import type { Store } from "./store.ts";

/** Returns false if a running command uses it. */
export function discardUnlessUsed(cache: string, found: Package): boolean {
  const lockPath = useLockPath(cache, found);
  const remove = (): boolean => {
    discard(found.folder);
    removeTree(lockPath);
    return true;
  };
  return unlessLocked(lockPath, remove) ?? false;
}

/** Removes every version, and returns them. */
export function removePackage(name: string, { cache, signal }: Context): Promise<Package[]> {
  return withLock(installLockPath(cache, name), { signal }, async () => {
    const versions = versionsOf(cache, name);
    if (!versions.map((found) => discardUnlessUsed(cache, found)).every(Boolean)) {
      throw new BuildError(`${name} is in use by another build command`, {
        hint: "Try again when that command has finished.",
      });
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
    // Repairs the package if the cache was moved.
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
