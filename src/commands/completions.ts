import { isProgram } from "../plan/products.ts";
import { ConfigFamily } from "../project/load/configs.ts";
import { loadProject } from "../project/load/load.ts";
import { isStep } from "../project/parts.ts";
import { RecipeBook } from "../store/recipes.ts";
import type { Context } from "../system/context.ts";
import { ignoringSystemErrors } from "../system/errors.ts";
import { ProfileCatalog } from "../target/catalog.ts";
import { allProfiles } from "../target/select.ts";

export type NameKind =
  "targets" | "configs" | "toolchains" | "arches" | "packages" | "products" | "programs" | "steps" | "tests";

/** The names that a command would take. Starts nothing, fetches nothing and writes nothing. */
export function completionNames(kinds: readonly NameKind[], projectDir: string, context: Context): string[] {
  const { host, witness } = context;
  // If the project cannot be loaded, only the built-in names are completed.
  const project = ignoringSystemErrors(() => loadProject(projectDir, witness));
  const catalog = new ProfileCatalog(host, witness, project);
  const { products = [], tests = [], files = [], parts = [] } = project ?? {};
  const named = (items: readonly { name: string }[]): string[] => items.map(({ name }) => name);
  const lists: Record<NameKind, () => readonly string[]> = {
    targets: () => ["all", ...catalog.spellings()],
    configs: () => named(new ConfigFamily(files).configs),
    toolchains: () => named(allProfiles(catalog).flatMap(({ toolchains }) => toolchains)),
    arches: () => allProfiles(catalog).map(({ arch }) => arch),
    packages: () => named(new RecipeBook(host, witness).all()),
    products: () => named(products),
    programs: () => named(products.filter(({ kind, run }) => run || kind === undefined || isProgram(kind))),
    steps: () => named(parts.filter(isStep)),
    tests: () => named(tests),
  };
  return [...new Set(kinds.flatMap((kind) => lists[kind]()))];
}
