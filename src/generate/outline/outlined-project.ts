import type { LinkedProduct } from "../../plan/products.ts";
import type { Project, Selector } from "../../project/model.ts";
import type { Step } from "../../project/steps/steps.ts";
import { spelledInAscii } from "../../system/names.ts";
import type { Witness } from "../../system/witness.ts";
import type { CompilerTraits } from "../../toolchain/model.ts";
import type { PathBase } from "./flags.ts";
import { mark, type ProductOutline, type Text } from "./model.ts";

/** A dependency's usage requirements: what it adds to the products that use it. */
export type Usage = Pick<
  ProductOutline,
  "include" | "defines" | "reach" | "steps" | "subprojects" | "pkg" | "ldflags" | "libs"
>;

export function addUsages(parts: readonly Partial<Usage>[]): Usage {
  const all = (key: keyof Usage): string[] => parts.flatMap((part) => part[key] ?? []);
  const once = (key: keyof Usage): string[] => [...new Set(all(key))];
  return {
    ...{ include: once("include"), defines: once("defines"), steps: once("steps"), pkg: once("pkg") },
    ...{ subprojects: once("subprojects"), ldflags: all("ldflags"), libs: all("libs") },
    // Keep the last occurrence of each library, so that it is linked after all its users.
    reach: [...new Set(all("reach").reverse())].reverse(),
  };
}

/** The project, or a dependency that is compiled with it, in one build. */
export interface OutlinedProject extends PathBase {
  project: Project;
  selector: Selector;
  traits: CompilerTraits;
  /** The name of one of its products or steps, made unique across the project and its dependencies. */
  nameOf(name: string): string;
  /** The combined usage requirements of these dependencies. */
  usageOf(dependencies: readonly string[]): Usage;
  /** Whether to list headers too, for display in an IDE. */
  isForEditor: boolean;
  witness: Witness;
  warn(message: string): void;
}

export function generatedBy({ name }: Step, outlined: OutlinedProject): Text {
  return `${mark("generated")}/${spelledInAscii(outlined.nameOf(name)).replace(/[^\w.+-]/g, "+")}`;
}

/** What a product gets from its dependencies, and from those of all that it uses. */
export function usageIn(product: LinkedProduct, { project, usageOf }: OutlinedProject): Usage {
  const names = new Set([product, ...product.reach].map(({ name }) => name));
  return usageOf(project.products.flatMap((one) => (names.has(one.name) && one.dependencies) || []));
}
