import { hasDependencies } from "../../deps/declared.ts";
import type { DependencyNode } from "../../deps/graph.ts";
import { choosePrebuiltForms } from "../../plan/prebuilt.ts";
import type { LinkedProduct } from "../../plan/products.ts";
import type { ResolvedBuild } from "../../resolve/resolved-build.ts";
import type { BuiltDependency } from "../dependencies/model.ts";
import type { Selection } from "./selection.ts";
import { featuresIn } from "./selection.ts";

/** Gives the dependencies of a build, built. */
export type LibrarySource = (build: ResolvedBuild, nodes: readonly DependencyNode[]) => Promise<BuiltDependency[]>;

/** Copies that can be added to, since the resolved products are frozen. They refer to each other as the originals do. */
export function editableCopies(all: readonly LinkedProduct[], wanted: readonly { name: string }[]): LinkedProduct[] {
  const copies = new Map(all.map((product) => [product, { ...product }]));
  const copyOf = (product: LinkedProduct): LinkedProduct => copies.get(product) ?? product;
  for (const copy of copies.values())
    Object.assign(copy, { reach: copy.reach.map(copyOf), plugins: copy.plugins?.map(copyOf) });
  const names = new Set(wanted.map(({ name }) => name));
  return [...copies.values()].filter(({ name }) => names.has(name));
}

/** The selection with what its products take from dependencies, pkg-config and prebuilt libraries. */
export async function withLibraries(selection: Selection, libraries: LibrarySource): Promise<Selection> {
  const { build } = selection;
  const { project } = build;
  const products = editableCopies(build.products(), selection.products);
  if (hasDependencies(project) || products.some(({ settings }) => settings.pkg.length > 0)) {
    const { attachLibraries } = await import("./attach-libraries.ts");
    await attachLibraries(products, project, build, (nodes) => libraries(build, nodes));
  }
  choosePrebuiltForms(products, project, build.target, build.context);
  return { ...selection, products, features: featuresIn(build, products) };
}
