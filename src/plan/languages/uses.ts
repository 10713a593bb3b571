import type { LanguageTool } from "../../project/languages/language-tool.ts";
import type { Project, Selector } from "../../project/model.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import type { LinkedProduct } from "../products.ts";
import { withPaths } from "./commands.ts";

/** The toolchain feature that brings a tool's packages and runtime. */
export function toolFeature({ name }: LanguageTool): string {
  return `tool ${name}`;
}

/** The product and the libraries whose code goes into it, each after those that it uses. */
export function productsLinkedInto(product: LinkedProduct): LinkedProduct[] {
  return [product, ...product.reach.filter(({ kind }) => kind === "static")].reverse();
}

export function toolsLinkedInto(product: LinkedProduct): LanguageTool[] {
  return [...new Set(productsLinkedInto(product).flatMap(({ tools }) => [...tools.keys()]))];
}

/** The tools that must link the product themselves. */
export function linkersOf(product: LinkedProduct, selector: Selector): LanguageTool[] {
  return toolsLinkedInto(product).filter((tool) => tool.keysFor(selector).link);
}

/** The runtimes that a shared library loads. Its users take the same, so that a process has one copy. */
export function sharedRuntimeOf(product: LinkedProduct, selector: Selector, toolchain: Toolchain): string[] {
  const tools = new Set([product, ...product.reach].filter(({ kind }) => kind === "shared").flatMap(toolsLinkedInto));
  return withPaths(
    [...tools].flatMap((tool) => tool.keysFor(selector).sharedRuntime ?? []),
    toolchain,
  );
}

/** The products that the tools start in order to build this one. */
export function compilersOf(product: LinkedProduct, { tools }: Project, selector: Selector): string[] {
  if (product.tools.size === 0 && product.reach.every((used) => used.tools.size === 0)) return [];
  const sources = [...product.sources, ...product.generated.map(({ output }) => output)];
  const commands = [
    ...sources.map((source) => tools.taking(source)?.command("compile", selector, source)),
    ...linkersOf(product, selector).map((tool) => tool.command("link", selector)),
  ];
  return commands.flatMap((command) => command?.programs ?? []);
}
