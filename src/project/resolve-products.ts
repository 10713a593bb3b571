import { resolve } from "node:path";
import type { BuildError } from "../system/errors.ts";
import { nothingToBuild } from "./infer/infer.ts";
import { languageOf } from "./languages/sources.ts";
import { checkNamedSources, checkReadableNames } from "./load/named-sources.ts";
import { fromRoot } from "./load/project-file.ts";
import { refuseLibrary } from "./load/tests.ts";
import type { Layer, Product, ProductKind, Project, Selector, Settings, Test } from "./model.ts";
import { isStep } from "./parts.ts";
import { existsFor, layersFor, settingsFor } from "./resolve-settings.ts";
import type { Step } from "./steps/steps.ts";
import { errorAt } from "./yaml/location.ts";

/** A product as one target and config build it. */
export interface ResolvedProduct extends Pick<Product, "output" | "isHidden" | "run" | "copies" | "hooks"> {
  name: string;
  kind: ProductKind;
  /** The source files that apply to the target. For the kind `headers`, only those from which headers are generated. */
  sources: string[];
  settings: Settings;
  uses: string[];
  /** The steps that it uses and that exist for this target. */
  steps: Step[];
  /** The step outputs that it compiles. They are added to `sources` once their folder is known. */
  generated: { step: Step; output: string }[];
  /** The product's own include directories, which the products that use it inherit. */
  publicInclude: string[];
}

function isSourceOn({ extraSourceKinds = [] }: Selector, file: string, { tools }: Project): boolean {
  if (tools.taking(file)) return true;
  const language = languageOf(file);
  if (language === "ld" || language === "rc" || language === "def") return extraSourceKinds.includes(language);
  return language !== undefined;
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
  const hint = `No source file to compile was found in ${layer.settings.sources?.slice(0, 5).join(", ")}. Check "sources" and "exclude".`;
  return errorAt({ locate: layer.locate, path: ["sources"] }, cause, hint);
}

function kindWithoutSources(product: Product, own: readonly Layer[], project: Project): ProductKind | undefined {
  // An inferred library may be empty on some targets.
  if (product.kind === "static" && product.location === undefined) return "headers";
  if (product.kind) return undefined;
  // Patterns that match no file at all are probably a typo, not a header-only library.
  const patterns = own.flatMap(({ settings }) => settings.sources ?? []);
  return patterns.length === 0 || project.tree.match(patterns).length > 0 ? "headers" : undefined;
}

/** An inferred program exists only where its `main` does. */
function lacksMain(product: Product, own: readonly Layer[], sources: readonly string[], project: Project): boolean {
  if (product.kind !== "executable" || product.location !== undefined) return false;
  const main = project.tree.spell(own[0]?.settings.sources?.[0] ?? "");
  return !sources.some((file) => file === main || project.tools.definesMain(resolve(project.root, file)));
}

function resolveProduct(project: Project, product: Product, selector: Selector): ResolvedProduct | undefined {
  const { name } = product;
  const settings = settingsFor(project, name, selector);
  const layers = layersFor(project, name, selector);
  const own = layers.filter((layer) => layer.product === name);
  checkNamedSources(layers, settings.exclude, project);

  const makesOnlyHeader = (file: string): boolean => project.tools.taking(file)?.makesOnlyHeader(file) ?? false;
  const sources = project.tree
    .match(settings.sources, product.isOneFile ? [] : settings.exclude)
    .filter((file) => (product.kind === "headers" ? makesOnlyHeader(file) : isSourceOn(selector, file, project)));
  checkReadableNames(sources, project.tree);
  if (lacksMain(product, own, sources, project)) return undefined;
  const steps = project.parts.filter(
    (part): part is Step => isStep(part) && !!product.steps?.includes(part.name) && existsFor(part, selector),
  );
  const isExcluded = project.tree.covers(steps.length > 0 ? settings.exclude : []);
  const generated = (product.kind === "headers" ? [] : steps).flatMap((step) =>
    step.outputs
      .filter((output) => isSourceOn(selector, output, project) && !isExcluded(fromRoot(step.owner, output)))
      .map((output) => ({ step, output })),
  );
  let kind = product.kind;
  if (sources.every(makesOnlyHeader) && generated.length > 0) {
    // Generated sources do not exist yet, so they cannot be searched for `main`.
    kind ??= project.products.some((other) => other.uses.includes(name)) ? "static" : "executable";
  } else if (!sources.every(makesOnlyHeader)) {
    kind ??= sources.some((file) => project.tools.definesMain(resolve(project.root, file))) ? "executable" : "static";
  } else if (kind !== "headers") kind = kindWithoutSources(product, own, project);
  if (kind === undefined) throw noSources(product, own, selector);

  const publicInclude = [...new Set(own.flatMap((layer) => layer.settings.include ?? []))];
  return { ...product, kind, sources, settings, steps, generated, publicInclude };
}

/** Every product of one build, in dependency order. */
export function resolveProducts(project: Project, selector: Selector): ResolvedProduct[] {
  if (project.parts.length === 0) throw nothingToBuild(project.root);
  const products = project.products.flatMap((product) => resolveProduct(project, product, selector) ?? []);
  const kinds = new Map(products.map(({ name, kind }) => [name, kind]));
  for (const test of project.tests) {
    const kind = kinds.get(test.run);
    if (kind && existsFor(test, selector)) refuseLibrary(test, kind);
  }
  return products;
}

/** The tests that exist in a build that has these products. */
export function testsFor({ tests }: Project, products: readonly { name: string }[], selector: Selector): Test[] {
  const names = new Set(products.map(({ name }) => name));
  return tests.filter((test) => names.has(test.run) && existsFor(test, selector));
}
