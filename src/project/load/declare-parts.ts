import { posix } from "node:path";
import { groupedBy, remembered } from "../../system/memo.ts";
import { inDependencyOrder } from "../../system/ordering.ts";
import { choicesHint } from "../../system/suggestions.ts";
import { hasWildcard } from "../files/globs.ts";
import type { Product, Project } from "../model.ts";
import { byName, lookUp, memberOf, withoutMember } from "../names.ts";
import { isStep, needsOf, type Part } from "../parts.ts";
import { parseCommand } from "../steps/command-line.ts";
import { hooksOf } from "../steps/hooks.ts";
import type { Step } from "../steps/steps.ts";
import { errorAt, type FieldLocation } from "../yaml/location.ts";
import type { ReadContext } from "./layers.ts";
import { entriesOf, fromRoot, type ProjectFile, type SectionEntry } from "./project-file.ts";

type DeclaringContext = ReadContext & Pick<Project, "catalog" | "libraries">;

/**
 * The files of `copy`, as [destination relative to the program, source]. A folder is copied with its name and contents.
 */
function copiesOf({ data, locate, owner }: SectionEntry<"products">, { tree }: ReadContext): [string, string][] {
  return (data.copy ?? []).flatMap((written, index) => {
    const pattern = tree.spell(fromRoot(owner, written));
    const kind = tree.kindOf(pattern);
    if (!kind && !hasWildcard(pattern)) {
      throw errorAt(
        { locate, path: ["copy", index] },
        `there is no "${written}" to copy`,
        "Give its path from the project's folder.",
      );
    }
    const placeOf = (file: string): string =>
      kind === "folder" ? posix.relative(posix.dirname(pattern), file) : posix.basename(file);
    return tree.expand(pattern).map((file): [string, string] => [placeOf(file), file]);
  });
}

/** Resolves the dependencies between products and steps. */
class Declarations {
  readonly #parts: Map<string, Part>;
  readonly #products: Map<string, Product>;
  readonly #dependencies: Map<string, { name: string }>;
  readonly #context: DeclaringContext;
  readonly #locations = new Map<string, FieldLocation>();

  constructor(
    products: Map<string, Product>,
    steps: readonly Step[],
    files: readonly ProjectFile[],
    context: DeclaringContext,
  ) {
    this.#products = products;
    this.#parts = byName<Part>([...products.values(), ...steps]);
    this.#dependencies = byName(entriesOf(files, "dependencies"));
    for (const { library, written } of context.libraries)
      for (const name of [library.name, written.toLowerCase()]) this.#dependencies.set(name, library);
    this.#context = context;
    const duplicate = steps.find(({ name }) => products.has(name.toLowerCase()));
    if (duplicate)
      throw errorAt(
        { locate: duplicate.locate, part: "key" },
        `"${duplicate.name}" is both a product and a step`,
        "Rename one of them.",
      );
  }

  addEntry(product: Product, entry: SectionEntry<"products">): void {
    const { data, locate, owner } = entry;
    const scope = { ...this.#context, owner, slots: ["out"] };
    product.kind = data.kind ?? product.kind;
    product.output = data.output ?? product.output;
    product.isHidden = data.hidden ?? product.isHidden;
    if (data.copy) product.copies = [...(product.copies ?? []), ...copiesOf(entry, this.#context)];
    if (data.before || data.after) product.hooks = [...(product.hooks ?? []), ...hooksOf(data, locate, scope)];
    if (data.run !== undefined) {
      const productFor = (word: string): string | undefined => lookUp(this.#products, word, owner.member)?.name;
      product.run = parseCommand(
        data.run,
        { locate, path: ["run"] },
        { ...scope, productFor, needsAbsolutePaths: true },
      );
    }
    for (const [index, name] of (data.uses ?? []).entries())
      this.#use(product, name, { locate, path: ["uses", index] });
  }

  addStep(step: Step): void {
    const tools = step.run?.programs ?? [];
    const used = step.uses.map(
      (name, index) => this.#find(step, name, { locate: step.locate, path: ["uses", index] }).name,
    );
    step.uses = [...new Set(used)].filter((name) => !tools.includes(name));
    for (const tool of tools) {
      this.#locations.set(`${step.name}/${tool}`, { locate: step.locate, path: ["run"] });
      // A code generator is rarely needed on the target and may not compile for it, so it is hidden by default.
      (this.#products.get(tool.toLowerCase()) as Product).isHidden ??= true;
    }
  }

  /** The products and steps in dependency order. */
  ordered(): Part[] {
    const needs = (part: Part): Part[] =>
      needsOf(part, true).flatMap((name) => this.#parts.get(name.toLowerCase()) ?? []);
    return inDependencyOrder(this.#parts.values(), needs, (chain) => {
      const names = chain.map(({ name }) => name);
      const location = names.map((name, index) => this.#locations.get(`${name}/${names[index + 1]}`)).findLast(Boolean);
      const cause = `products${chain.some(isStep) ? " and steps" : ""} use each other in a cycle: ${names.join(" -> ")}`;
      throw errorAt(location ?? { locate: undefined }, cause, "Move what they share into a product of its own.");
    });
  }

  #use(product: Product, name: string, location: FieldLocation): void {
    const dependency = this.#dependencies.get(name.toLowerCase());
    if (dependency) {
      const conflicting = lookUp(this.#parts, name, memberOf(product.name));
      if (conflicting && conflicting !== product)
        throw errorAt(location, `"${name}" is both a product and a dependency`, "Rename one of them.");
      product.dependencies = [...(product.dependencies ?? []), dependency.name.toLowerCase()];
      return;
    }
    const used = this.#find(product, name, location);
    const key = isStep(used) ? "steps" : "uses";
    product[key] = [...new Set([...(product[key] ?? []), used.name])];
  }

  #find(user: Part, name: string, location: FieldLocation): Part {
    const used = lookUp(this.#parts, name, memberOf(user.name), (cause, hint) => errorAt(location, cause, hint));
    if (used) {
      this.#locations.set(`${user.name}/${used.name}`, location);
      return used;
    }
    const dependencies = isStep(user) ? [] : [...this.#dependencies.values()];
    const kinds = [
      "a product",
      ...(this.#parts.size > this.#products.size ? ["a step"] : []),
      ...(dependencies.length > 0 ? ["a dependency"] : []),
    ];
    const known = [...this.#parts.values(), ...dependencies].map((one) => one.name);
    throw errorAt(
      location,
      `"${user.name}" uses "${name}", which is not ${kinds.join(" or ")}`,
      this.#context.catalog.find(name) ? `Run \`build add ${name}\` to get that library.` : choicesHint(name, known),
    );
  }
}

/** Gives each product a distinct output name. Two members may each have a product `tool`, but they share one `bin/`. */
function nameOutputs(products: readonly Product[]): void {
  const keyOf = ({ name }: Product): string => withoutMember(name).toLowerCase();
  const namesakes = groupedBy(products, keyOf);
  for (const product of products.filter(({ name }) => name.includes(":"))) {
    const isUnique = namesakes.get(keyOf(product))?.length === 1;
    product.output ??= isUnique ? withoutMember(product.name) : product.name.replace(":", "-");
  }
}

/** Merges the declared products into the given ones, and returns them with the steps in dependency order. */
export function declareParts(
  files: readonly ProjectFile[],
  given: readonly Product[],
  steps: readonly Step[],
  context: DeclaringContext,
): Part[] {
  const products = byName(given);
  const entries = entriesOf(files, "products").map((entry) => {
    const { name, locate } = entry;
    const declare = (): Product => ({ name, uses: [], location: locate([], "key"), locate });
    return { entry, product: remembered(products, name.toLowerCase(), declare) };
  });
  const declarations = new Declarations(products, steps, files, context);
  for (const { product, entry } of entries) declarations.addEntry(product, entry);
  for (const step of steps) declarations.addStep(step);
  nameOutputs([...products.values()]);
  return declarations.ordered();
}
