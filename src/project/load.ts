import { basename } from "node:path";
import type { Witness } from "../system/witness.ts";
import { findAdapter } from "./adapter.ts";
import { ConfigFamily } from "./configs.ts";
import { byName, declareProducts, declareTests } from "./declared.ts";
import { FileTree } from "./file-tree.ts";
import { type Inference, inferProducts, nothingToBuild } from "./infer.ts";
import { layersOf } from "./layers.ts";
import type { Layer, Product, Project } from "./model.ts";
import { declareProfiles } from "./profiles.ts";
import { readProjectFile } from "./project-file.ts";
import { findProjectRoot } from "./root.ts";

export { findProjectRoot };

/** The local file may spell a product's name in another case. */
function withProductNames(layers: readonly Layer[], products: readonly Product[]): Layer[] {
  const known = byName(products);
  return layers.map((layer) =>
    layer.product === undefined ? layer : { ...layer, product: known.get(layer.product.toLowerCase())?.name },
  );
}

/** Reads the project at or above `start`, and infers what its files leave out. */
export function loadProject(start: string, witness: Witness): Project {
  const { root, file } = findProjectRoot(start, witness);
  const main = readProjectFile(root, "build", witness);
  const local = readProjectFile(root, "build.local", witness);
  const files = [main, local].filter((one) => one !== undefined);
  const name = local?.value.name ?? main?.value.name ?? (basename(root) || "project");
  const targets = [...new Set(files.flatMap(({ value }) => value.targets ?? []))];

  const context = { tree: new FileTree(root, witness), family: new ConfigFamily(files) };
  const layers = files.flatMap((one) => layersOf(one, context));
  const listsProducts = Object.keys(main?.value.products ?? {}).length > 0;
  const adapter = listsProducts ? undefined : findAdapter(root, files, witness);
  const inferred: Inference =
    listsProducts || adapter ? { products: [], tests: [], layers } : inferProducts(name, context.tree, layers, witness);
  const products = declareProducts(files, inferred.products);
  // A project file is of use without sources, for its profiles. Building it fails later in the same words.
  if (products.length === 0 && !main && !adapter) throw nothingToBuild(root);

  return {
    name,
    version: local?.value.version ?? main?.value.version,
    root,
    file,
    files,
    adapter,
    tree: context.tree,
    targets: targets.length > 0 ? targets : undefined,
    defaultTarget: local?.value.defaultTarget ?? main?.value.defaultTarget,
    configs: context.family.configs,
    profiles: declareProfiles(files),
    products,
    tests: declareTests(files, inferred.tests, products, context),
    layers: withProductNames(inferred.layers, products),
  };
}
