import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { removeTree } from "../system/files.ts";
import { sha256 } from "../system/hash.ts";
import type { StagingArea } from "./install/steps.ts";
import { type Package, packageIdOf, storeFolder } from "./receipt.ts";
import type { Recipe } from "./recipes.ts";
import type { Store } from "./store.ts";

/** The recipe of a package that code builds, such as a dependency. `key` holds everything that decides its content. */
export function builtRecipe(name: string, key: unknown): Recipe {
  return { name, description: "", imports: [], digest: sha256(JSON.stringify(key)) };
}

/**
 * Makes the package if it is missing. It is made in its final place, since build tools write that place into their
 * files. The receipt comes last, and a folder without one is ignored.
 */
export function ensureBuilt(
  recipe: Recipe,
  store: Store,
  make: (staging: StagingArea) => Promise<void>,
): Promise<Package> {
  const { context } = store;
  const { name, digest } = recipe;
  return store.ensure(recipe, async (report) => {
    const { clearLeftovers, discard, seal } = await import("./install/publish.ts");
    const id = packageIdOf(digest, []);
    const folder = join(storeFolder(context.cache), name, id);
    const [root, work] = [join(folder, "root"), join(folder, "work")];
    clearLeftovers(join(folder, ".."));
    discard(folder);
    for (const path of [root, work]) mkdirSync(path, { recursive: true });
    const staging = { name, root, work, context, report };
    try {
      await make(staging);
    } catch (error) {
      // The work folder stays, for the logs that the error names.
      removeTree(root);
      throw error;
    }
    const { receipt } = await seal(staging, { recipe: digest, files: [], provides: {} });
    return { name, id, folder, root, receipt };
  });
}
