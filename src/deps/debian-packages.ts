import { isAbsolute, join } from "node:path";
// biome-ignore lint/plugin/witness: a package of the store never changes.
import { tryReadBinary } from "../binary/read.ts";
import { additionsRecipe, debianReleaseOf, ensureOverlay } from "../store/overlay.ts";
import type { Package } from "../store/receipt.ts";
import type { Recipe, RecipeBook } from "../store/recipes.ts";
import type { Store } from "../store/store.ts";
import { cachePath } from "../system/cache-folders.ts";
import { ignoringSystemErrors } from "../system/errors.ts";
// biome-ignore lint/plugin/witness: a package of the store never changes.
import { readRecord, walk, writeAtomically } from "../system/files.ts";
import { systemFolderFlags } from "../toolchain/gnu-flags.ts";
import type { Toolchain } from "../toolchain/model.ts";
import { packagesFor, type ToolchainChoice } from "../toolchain/prepare.ts";

/** The recipe that adds the named Debian packages to the target's sysroot. Undefined if the sysroot is not Debian's. */
export function additionsFor(
  choice: Omit<ToolchainChoice, "identity">,
  names: readonly string[],
  recipes: RecipeBook,
): Recipe | undefined {
  const { sysroot } = packagesFor(choice, []);
  const place = sysroot && names.length > 0 ? debianReleaseOf(recipes.get(sysroot), choice.target) : undefined;
  return place && additionsRecipe(place, names);
}

/** The absolute RUNPATH entries of the package's libraries. The loader would look for those on this machine. */
function privateFolders({ root, name, id }: Package, { context }: Store): string[] {
  const file = cachePath(context.cache, "probes", `${name}-${id}.json`);
  const known = readRecord<{ format: 1; folders: string[] }>(file, 1);
  if (known) return known.folders;
  const libraries = [...walk(root)].filter(
    ([path, entry]) => entry.isFile() && /^usr\/lib\/[^/]+\/[^/]+\.so\b[^/]*$/.test(path),
  );
  const entries = libraries.flatMap(([path]) => tryReadBinary(join(root, path))?.searchPath ?? []);
  const folders = [...new Set(entries.filter(isAbsolute))].sort();
  ignoringSystemErrors(() => writeAtomically(file, JSON.stringify({ format: 1, folders })));
  return folders;
}

/** Returns the toolchain with every path into the base sysroot redirected to the overlay. */
export async function withOverlay(toolchain: Toolchain, additions: Recipe, store: Store): Promise<Toolchain> {
  const [base, added] = [await store.ensure(toolchain.packages.sysroot ?? ""), await store.ensure(additions)];
  const overlay = await ensureOverlay(base, added, store);
  const { tools, env, flags, cflags, ldflags, libs, libraryFolders, features, variables, sysroot } = toolchain;
  const paths = { tools, env, flags, cflags, ldflags, libs, libraryFolders, features, variables, sysroot };
  const moved: typeof paths = JSON.parse(JSON.stringify(paths), (_key, value) =>
    typeof value === "string" ? value.replaceAll(base.root, () => overlay.root) : value,
  );
  if (!flags.some((flag) => flag.includes(base.root))) {
    // Zig brings its own C library, so it is given only the added packages.
    const folders = (kind: string): string[] =>
      [toolchain.target.vars.multiarch ?? "", ""].map((one) => join(added.root, "usr", kind, one));
    const more = systemFolderFlags(folders("include"), folders("lib"));
    for (const key of ["cflags", "ldflags"] as const) moved[key].push(...more[key]);
  }
  moved.libraryFolders.push(...privateFolders(added, store).map((folder) => join(overlay.root, folder)));
  return { ...toolchain, ...moved };
}
