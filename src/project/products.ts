import { resolve } from "node:path";
import type { BuildError } from "../system/errors.ts";
import type { Witness } from "../system/witness.ts";
import { nothingToBuild } from "./infer.ts";
import { errorAt } from "./location.ts";
import type { Layer, Product, ProductKind, Project, Selector, Settings } from "./model.ts";
import { checkNamedSources } from "./named-sources.ts";
import { holds, layersFor, settingsFor } from "./settings.ts";
import { definesMain, languageOf } from "./sources.ts";
import { refuseLibrary } from "./tests.ts";

/** A product as one target and config build it. */
export interface ResolvedProduct {
  name: string;
  kind: ProductKind;
  /** Only files in a language that the target has. None for `headers`. */
  sources: string[];
  settings: Settings;
  uses: string[];
  /** The `include` of the product's own layers, which reaches its users. */
  publicInclude: string[];
}

function isSourceOn(os: string, file: string): boolean {
  const language = languageOf(file);
  return language !== undefined && (os === "windows" || (language !== "rc" && language !== "def"));
}

function noSources(product: Product, own: readonly Layer[], selector: Selector): BuildError {
  const layer = own.find(({ settings }) => settings.sources?.length);
  const cause = `product "${product.name}" has no sources for ${selector.targets[0] ?? selector.os}`;
  if (!layer) {
    return errorAt(
      { locate: product.locate, part: "key" },
      cause,
      'Give it "sources", or "kind: headers" if it has none.',
    );
  }
  const hint = `Nothing to compile is left of ${layer.settings.sources?.slice(0, 5).join(", ")}. Check "sources" and "exclude".`;
  return errorAt({ locate: layer.locate, path: ["sources"] }, cause, hint);
}

function kindWithoutSources(product: Product, own: readonly Layer[], project: Project): ProductKind | undefined {
  // An inferred library may be empty on some targets.
  if (product.kind === "static" && product.location === undefined) return "headers";
  if (product.kind) return undefined;
  // Patterns that match no file at all are a slip, not a library of headers.
  const patterns = own.flatMap(({ settings }) => settings.sources ?? []);
  return patterns.length === 0 || project.tree.match(patterns).length > 0 ? "headers" : undefined;
}

function resolveProduct(project: Project, product: Product, selector: Selector, witness: Witness): ResolvedProduct {
  const { name, uses } = product;
  const settings = settingsFor(project, name, selector);
  const layers = layersFor(project, name, selector);
  const own = layers.filter((layer) => layer.product === name);
  checkNamedSources(layers, settings.exclude, project.tree);

  const files = product.kind === "headers" ? [] : project.tree.match(settings.sources, settings.exclude);
  const sources = files.filter((file) => isSourceOn(selector.os, file));
  let kind = product.kind;
  if (sources.length > 0) {
    kind ??= sources.some((file) => definesMain(resolve(project.root, file), witness)) ? "executable" : "static";
  } else if (kind !== "headers") kind = kindWithoutSources(product, own, project);
  if (kind === undefined) throw noSources(product, own, selector);

  const publicInclude = [...new Set(own.flatMap((layer) => layer.settings.include ?? []))];
  return { name, kind, sources, settings, uses, publicInclude };
}

/** Every product, each after all that it uses. */
export function resolveProducts(project: Project, selector: Selector, witness: Witness): ResolvedProduct[] {
  if (project.products.length === 0) throw nothingToBuild(project.root);
  const products = project.products.map((product) => resolveProduct(project, product, selector, witness));
  const kinds = new Map(products.map(({ name, kind }) => [name, kind]));
  for (const test of project.tests) {
    const kind = kinds.get(test.run);
    const exists = test.when.length === 0 || test.when.some((condition) => holds(condition, selector));
    if (kind && exists) refuseLibrary(test, kind);
  }
  return products;
}
