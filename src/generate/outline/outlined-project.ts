import type { LinkedProduct } from "../../plan/products.ts";
import type { Project, Selector } from "../../project/model.ts";
import type { Step } from "../../project/steps/steps.ts";
import { spelledInAscii } from "../../system/names.ts";
import type { Witness } from "../../system/witness.ts";
import type { CompilerTraits } from "../../toolchain/model.ts";
import type { Base } from "./flags.ts";
import { mark, type ProductOutline, type Text } from "./model.ts";

/** What a dependency gives to the products that use it. */
export type Usage = Pick<
  ProductOutline,
  "include" | "defines" | "reach" | "steps" | "subprojects" | "pkg" | "ldflags" | "libs" | "copies"
>;

export function addUsages(parts: readonly Partial<Usage>[]): Usage {
  const all = (key: Exclude<keyof Usage, "copies">): string[] => parts.flatMap((part) => part[key] ?? []);
  const once = (key: Exclude<keyof Usage, "copies">): string[] => [...new Set(all(key))];
  return {
    ...{ include: once("include"), defines: once("defines"), steps: once("steps"), pkg: once("pkg") },
    ...{ subprojects: once("subprojects"), ldflags: all("ldflags"), libs: all("libs") },
    // The last place of a library is after all that use it.
    reach: [...new Set(all("reach").reverse())].reverse(),
    copies: parts.flatMap(({ copies }) => copies ?? []),
  };
}

/** The project, or a dependency that is compiled with it, in one build. */
export interface OutlinedProject extends Base {
  project: Project;
  selector: Selector;
  traits: CompilerTraits;
  /** The name that one of its products or steps has among all. */
  nameOf(name: string): string;
  /** What these dependencies give. */
  usageOf(dependencies: readonly string[]): Usage;
  /** Asks for the headers too. */
  isForEditor: boolean;
  witness: Witness;
  warn(message: string): void;
}

export function generatedBy({ name }: Step, subject: OutlinedProject): Text {
  return `${mark("generated")}/${spelledInAscii(subject.nameOf(name)).replace(/[^\w.+-]/g, "+")}`;
}

/** What a product gets from its dependencies, and from those of all that it uses. */
export function usageIn(product: LinkedProduct, { project, usageOf }: OutlinedProject): Usage {
  const names = new Set([product, ...product.reach].map(({ name }) => name));
  return usageOf(project.products.flatMap((one) => (names.has(one.name) && one.dependencies) || []));
}
