import { resolve } from "node:path";
import { choicesHint } from "../system/errors.ts";
import { conditionOf, type LayerContext } from "./layers.ts";
import { errorAt, type Spot, within } from "./location.ts";
import { remembered } from "./memo.ts";
import type { Product, Test } from "./model.ts";
import { inDependencyOrder } from "./ordering.ts";
import { entriesOf, type ProjectFile } from "./project-file.ts";
import { defaultTest, refuseLibrary } from "./tests.ts";

/** Names match in any case, which is unambiguous since no two differ only by case. */
export function byName<T extends { name: string }>(items: readonly T[]): Map<string, T> {
  return new Map(items.map((item) => [item.name.toLowerCase(), item]));
}

function findProduct(
  products: Map<string, Product>,
  name: string,
  spot: Spot,
  cause: string,
  others: readonly string[] = [],
): Product {
  const product = products.get(name.toLowerCase());
  if (product) return product;
  const known = [...products.values()].map((one) => one.name);
  throw errorAt(spot, cause, choicesHint(name, [...known, ...others]));
}

/** The inferred products with what the files declare laid over them, each after all that it uses. */
export function declareProducts(files: readonly ProjectFile[], inferred: readonly Product[]): Product[] {
  const products = byName(inferred);
  const entries = entriesOf(files, "products").map((entry) => {
    const { name, locate } = entry;
    const declare = (): Product => ({ name, uses: [], location: locate([], "key"), locate });
    return { ...entry, product: remembered(products, name.toLowerCase(), declare) };
  });
  const dependencies = byName(entriesOf(files, "dependencies"));
  const dependencyNames = [...dependencies.values()].map(({ name }) => name);
  const useSpots = new Map<string, Spot>();
  for (const { product, data, locate } of entries) {
    if (data.kind) product.kind = data.kind;
    for (const [index, name] of (data.uses ?? []).entries()) {
      const spot = { locate, path: ["uses", index] };
      if (dependencies.has(name.toLowerCase())) {
        const rival = products.get(name.toLowerCase());
        if (rival && rival !== product) {
          throw errorAt(spot, `"${name}" is both a product and a dependency`, "Rename one of them.");
        }
        product.dependencies = [...(product.dependencies ?? []), name.toLowerCase()];
        continue;
      }
      const cause = `"${product.name}" uses "${name}", which is not a product${dependencies.size > 0 ? " or a dependency" : ""}`;
      const used = findProduct(products, name, spot, cause, dependencyNames);
      if (!product.uses.includes(used.name)) product.uses.push(used.name);
      useSpots.set(`${product.name}/${used.name}`, spot);
    }
  }
  // An inferred product has no "uses" of its own to name them in.
  for (const product of dependencies.size > 0 ? inferred : []) product.dependencies = [...dependencies.keys()];
  const needs = (product: Product): Product[] => product.uses.flatMap((name) => products.get(name.toLowerCase()) ?? []);
  return inDependencyOrder(products.values(), needs, (chain) => {
    const names = chain.map(({ name }) => name);
    const spot = names.map((name, index) => useSpots.get(`${name}/${names[index + 1]}`)).findLast(Boolean);
    const hint = "Move what they share into a product of its own.";
    throw errorAt(spot ?? { locate: undefined }, `products use each other in a cycle: ${names.join(" -> ")}`, hint);
  });
}

/** The inferred tests with what the files declare laid over them. */
export function declareTests(
  files: readonly ProjectFile[],
  inferred: readonly Test[],
  products: readonly Product[],
  context: LayerContext,
): Test[] {
  const { root } = context.tree;
  const tests = byName(inferred);
  for (const { name, data, locate } of entriesOf(files, "tests")) {
    const test = remembered(tests, name.toLowerCase(), () => ({ ...defaultTest(name, root), locate }));
    if (data.run !== undefined) Object.assign(test, { run: data.run, locate });
    if (data.stdin !== undefined) test.stdin = data.stdin;
    if (data.stdout !== undefined) test.stdout = data.stdout;
    test.exitCode = data.exitCode ?? test.exitCode;
    test.timeout = data.timeout ?? test.timeout;
    test.cwd = resolve(root, data.cwd ?? test.cwd);
    test.args = test.args.concat(data.args ?? []);
    for (const [variable, value] of Object.entries(data.env ?? {})) test.env[variable] = value ?? "";
    for (const [index, entry] of (data.when ?? []).entries()) {
      test.when.push(conditionOf(entry, within(locate, "when", index), context));
    }
  }
  const known = byName(products);
  for (const test of tests.values()) {
    const cause = `test "${test.name}" runs "${test.run}", which is not a product`;
    const product = findProduct(known, test.run, { locate: test.locate, path: ["run"] }, cause);
    test.run = product.name;
    if (product.kind) refuseLibrary(test, product.kind);
  }
  return [...tests.values()];
}
