import { join } from "node:path";
import type { Witness } from "../../system/witness.ts";
import { FileTree } from "../files/file-tree.ts";
import { type LayerContext, layersOf, rebased } from "../load/layers.ts";
import type { OwnerFiles } from "../load/owners.ts";
import { entriesOf, fromRoot } from "../load/project-file.ts";
import type { Layer, Product, Project } from "../model.ts";
import { byName, memberOf, qualify } from "../names.ts";
import type { Step } from "../steps/steps.ts";
import { type Inference, inferProducts } from "./infer.ts";

/** Converts what was inferred for a member to the workspace's names and paths. */
function asMember(
  { products, tests, layers, skippedSources }: Inference,
  { owner, name }: OwnerFiles,
  tree: FileTree,
): Inference {
  const full = (one: string): string => qualify(owner.member, one);
  const include = [tree.kindOf("include") ? "include" : tree.kindOf("src") ? "src" : "."];
  const made: Product[] = products.length > 0 ? products : [{ name, kind: "headers", uses: [] }];
  // A member that uses this library also gets its include directory.
  const includeLayers = made.flatMap((one): Layer[] =>
    one.kind === "executable" ? [] : [{ product: one.name, conditions: [], settings: { include } }],
  );
  return {
    products: made.map((product) => ({ ...product, name: full(product.name), uses: product.uses.map(full) })),
    tests: tests.map((test) => ({ ...test, name: full(test.name), run: full(test.run) })),
    skippedSources: skippedSources.map((file) => fromRoot(owner, file)),
    layers: [...includeLayers, ...layers].map((layer) =>
      rebased({ ...layer, product: layer.product && full(layer.product) }, owner),
    ),
  };
}

/** The products, tests and layers of a project that lists no products. */
export function inferOwner(
  own: OwnerFiles,
  context: LayerContext & Pick<Project, "tools" | "libraries">,
  witness: Witness,
): Inference {
  const { owner, name, files } = own;
  const tree = owner.member === undefined ? context.tree : new FileTree(join(context.tree.root, owner.folder), witness);
  const alone = files.map((file) => ({ ...file, owner: { ...owner, member: undefined, folder: "." } }));
  const layers = alone.flatMap((file) => layersOf(file, { ...context, tree }));
  const inference = inferProducts(name, { tree, tools: context.tools }, layers, witness);
  // An inferred product has no "uses" key, so it uses every dependency.
  const libraries = context.libraries.flatMap(({ library, member }) => (member === owner.member ? library : []));
  const dependencies = [
    ...new Set([...libraries, ...entriesOf(files, "dependencies")].map(({ name }) => name.toLowerCase())),
  ];
  if (dependencies.length > 0) for (const product of inference.products) product.dependencies = dependencies;
  return owner.member === undefined ? inference : asMember(inference, own, tree);
}

/** The steps whose outputs are added to inferred products. Steps that read a product are left out. */
export function generatingSteps(steps: readonly Step[]): Step[] {
  const known = byName(steps);
  return steps.filter(
    ({ isHidden, outputs, owner, uses }) =>
      !isHidden && outputs.length > 0 && uses.every((used) => known.has(qualify(owner.member, used).toLowerCase())),
  );
}

/** The products that are run by the `wanted` steps, or by the steps that those use. */
export function programsRunBy(wanted: readonly Step[], steps: readonly Step[]): string[] {
  const known = byName(steps);
  const reached = new Set(wanted);
  for (const { owner, uses } of reached) {
    for (const used of uses.flatMap((name) => known.get(qualify(owner.member, name).toLowerCase()) ?? []))
      reached.add(used);
  }
  return [...reached].flatMap(({ run }) => run?.programs ?? []);
}

/**
 * Makes the inferred products use the `generating` steps. A code generator is built from its own file alone, because it
 * would otherwise depend on its own output.
 */
export function addStepsToInferred(
  inferred: readonly Product[],
  generating: readonly Step[],
  isGenerator: (product: Product) => boolean,
): void {
  for (const product of inferred) {
    product.isHidden = isGenerator(product);
    if (product.isHidden) product.uses = [];
    else if (product.uses.length === 0)
      product.steps = generating.filter(({ owner }) => owner.member === memberOf(product.name)).map(({ name }) => name);
  }
}
