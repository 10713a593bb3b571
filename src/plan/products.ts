import { resolve } from "node:path";
import { scannableText } from "../project/files/encoding.ts";
import type { LanguageTool } from "../project/languages/language-tool.ts";
import type { LanguageTools } from "../project/languages/language-tools.ts";
import { joinUses, type ModuleUse, moduleUseOf, useByName } from "../project/languages/module-use.ts";
import { definesMain, isCxx, isObjc, languageOf } from "../project/languages/sources.ts";
import type { ProductKind, Project, Selector, Settings } from "../project/model.ts";
import { byName, lookUp } from "../project/names.ts";
import { type ResolvedProduct, resolveProducts } from "../project/resolve-products.ts";
import { layersFor } from "../project/resolve-settings.ts";
import type { Context } from "../system/context.ts";
import { usageError } from "../system/errors.ts";
import { choicesHint } from "../system/suggestions.ts";
import type { Target } from "../target/model.ts";
import type { Switches } from "../toolchain/model.ts";
import { sanitizersOf } from "../toolchain/switches.ts";
import { addUp, type LibraryUsage } from "./library-usage.ts";

/** A product with what it takes from those that it uses. */
export interface LinkedProduct extends ResolvedProduct {
  /** All that it uses, directly or not, each before those that it uses in turn. */
  reach: LinkedProduct[];
  /** What its users get: the libraries that its code needs, and for `headers` its macros. */
  passesOn: Pick<Settings, "defines" | "ldflags" | "libs">;
  hasCxx: boolean;
  hasObjc: boolean;
  /** Set where it, or a product that it uses, may have C++ modules. */
  modules: ModuleUse | undefined;
  /** The tools of its other languages, each with its first source. */
  tools: ReadonlyMap<LanguageTool, string>;
  /** The settings of the C and C++ that those write. Filled in by the planner. */
  translated?: ReadonlyMap<string, Settings>;
  /** What it takes from libraries that are not the project's own. Filled in once the dependencies are built. */
  external: LibraryUsage;
  /** The shared libraries that those of `external` load in turn. Filled in with it. */
  loads?: readonly string[];
  /** By the word that names a shared library, the static one that is linked in its place. Filled in with it. */
  staticForms?: ReadonlyMap<string, string>;
  /** For a program with `exportSymbols`: the project's shared libraries, any of which it may load as it runs. */
  plugins?: readonly LinkedProduct[];
  /** The generated files and the marks of hooks that its actions wait for. */
  after: readonly string[];
  /** Which of `main`, `wmain`, `WinMain` and `wWinMain` a Windows program's source defines. */
  entries: string[];
}

export function isProgram(kind: ProductKind | string): boolean {
  return kind === "executable" || kind === "gui";
}

/** Whether the product is a program that exports symbols to plugins. */
export function isPluginHost({ kind, settings }: LinkedProduct): boolean {
  return isProgram(kind) && settings.exportSymbols === true;
}

function entriesOf({ kind, sources }: ResolvedProduct, root: string, { witness }: Context): string[] {
  const entry =
    isProgram(kind) && sources.map((path) => resolve(root, path)).find((file) => definesMain(file, witness));
  const text = entry ? scannableText(witness.read(entry)) : "";
  const found = text.matchAll(/\b(?:(wmain|wWinMain)\s*\(|(main|WinMain)\s*\([^)]*\)\s*\{)/g);
  return [...new Set([...found].map(([, wide, narrow]) => wide ?? narrow ?? ""))];
}

/** The tools that handle any of these sources, each with the first source that it handles. */
function toolsAmong(sources: readonly string[], box: LanguageTools): Map<LanguageTool, string> {
  const tools = new Map<LanguageTool, string>();
  for (const source of sources) {
    const tool = box.of(source);
    if (tool && !tools.has(tool)) tools.set(tool, source);
  }
  return tools;
}

/** The language of a source, or of what its tool makes of it. */
function compiledAs(source: string, box: LanguageTools): ReturnType<typeof languageOf> {
  const tool = box.taking(source);
  return languageOf(tool ? `a${tool.outputOf(source) ?? ""}` : source);
}

/** Every product as the target builds it, each after all that it uses. */
export function linkProducts(
  project: Project,
  target: Pick<Target, "name" | "platform" | "sharedLibraries">,
  selector: Selector,
  context: Context,
): LinkedProduct[] {
  const linked = new Map<string, LinkedProduct>();
  for (const product of resolveProducts(project, selector)) {
    const { name, uses, sources } = product;
    let { kind } = product;
    if (kind === "shared" && target.sharedLibraries === false) {
      kind = "static";
      const message = `${target.name} has no shared libraries, so ${name} is linked statically`;
      context.emit({ type: "notice", level: "note", message });
    }
    const own = layersFor(project, name, selector).filter((layer) => layer.product === name);
    const passed = (key: "defines" | "ldflags" | "libs", kinds: ProductKind[]): string[] =>
      kinds.includes(kind) ? own.flatMap(({ settings }) => settings[key] ?? []) : [];
    const reached = new Set(uses.flatMap((used) => [linked.get(used), ...(linked.get(used)?.reach ?? [])]));
    const reach = [...linked.values()].filter((one) => reached.has(one)).reverse();
    const allSources = [...sources, ...product.generated.map(({ output }) => output)];
    const languages = allSources.map((source) => compiledAs(source, project.tools));
    linked.set(name, {
      ...product,
      kind,
      reach,
      after: [],
      passesOn: {
        defines: passed("defines", ["headers"]),
        ldflags: passed("ldflags", ["headers", "static"]),
        libs: passed("libs", ["headers", "static"]),
      },
      hasCxx: languages.some(isCxx),
      hasObjc: languages.some(isObjc),
      tools: toolsAmong(allSources, project.tools),
      modules: joinUses([
        moduleUseOf(sources, product.settings, project.root, context.witness),
        ...product.generated.map(({ output }) => useByName(output)),
        ...reach.map(({ modules }) => modules),
      ]),
      external: addUp([product, ...reach].map(({ copies }) => ({ copies }))),
      entries: target.platform.hasSeveralEntryPoints ? entriesOf(product, project.root, context) : [],
    });
  }
  const all = [...linked.values()];
  const plugins = all.filter(({ kind }) => kind === "shared");
  for (const one of all) if (isPluginHost(one)) one.plugins = plugins;
  return all;
}

/** A product or a step. `member` is the one whose own names come first. */
export function findProduct<T extends { name: string }>(products: readonly T[], name: string, member?: string): T {
  const product = lookUp(byName(products), name, member);
  if (product) return product;
  const known = products.map((one) => one.name);
  throw usageError(`unknown product "${name}"`, { hint: choicesHint(name, known) });
}

/** The named products and all that they use, in the order of `products`. */
export function withAllUsed(products: readonly LinkedProduct[], names: readonly string[]): LinkedProduct[] {
  const wanted = new Set(names.map((name) => findProduct(products, name)).flatMap((one) => [one, ...one.reach]));
  return products.filter((product) => wanted.has(product));
}

/** A product's switches for its link, with what the code of its libraries requires. */
export function linkSwitchesOf({ name, kind, settings, reach }: LinkedProduct): Switches {
  const linkedIn = [settings, ...reach.flatMap((used) => (used.kind === "shared" ? [] : [used.settings]))];
  // The runtime must be in the program, even where only a shared library calls it.
  const sanitize = [settings, ...reach.map((used) => used.settings)].flatMap(sanitizersOf);
  const rival = sanitize.includes("thread") && sanitize.find((one) => one === "address" || one === "leak");
  if (rival) {
    throw usageError(`${name} cannot have both the thread and the ${rival} sanitizer`, {
      hint: 'Give each a config of its own. In "sanitize", the value none clears the entries before it.',
    });
  }
  return {
    sanitize,
    lto: linkedIn.some(({ lto }) => lto),
    frameworks: linkedIn.flatMap(({ frameworks = [] }) => frameworks),
    exportSymbols: settings.exportSymbols && isProgram(kind),
  };
}
