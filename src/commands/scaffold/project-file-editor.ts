import { dirname, posix } from "node:path";
import { findProduct, isProgram } from "../../plan/products.ts";
import { UsersFile } from "../../project/files/users-file.ts";
import { UniqueNames } from "../../project/infer/program-names.ts";
import type { Product, Project } from "../../project/model.ts";
import { memberOf, withoutMember } from "../../project/names.ts";
import { withoutVariables } from "../../project/variables/variables.ts";
import { usageError } from "../../system/errors.ts";
import { withYamlItem, withYamlValue } from "./yaml-edit.ts";

/** Adds to a project file that lists its products, leaving the rest as it is. Nothing is written before `save`. */
export class ProjectFileEditor {
  readonly #project: Project;
  readonly #file: string;
  /** The project file's folder, relative to the root. Paths in a member's file are relative to it. */
  readonly #folder: string;
  readonly #products: Product[];
  readonly #original: UsersFile;
  #text: string;

  constructor(project: Project, file: string) {
    this.#project = project;
    this.#file = file;
    this.#folder = project.tree.spell(dirname(file));
    this.#products = project.products.filter(({ name }) => memberOf(name) === project.focus);
    this.#original = new UsersFile(file);
    this.#text = this.#original.text;
  }

  /**
   * Adds the source to the named product. By default it picks a product whose patterns match, or else the one with the
   * most sources in the same folder.
   */
  addSource(source: string, productName: string | undefined, include: string | undefined): void {
    const { tree, layers, focus } = this.#project;
    const products = this.#products;
    const matchesSource = (one: Product): boolean =>
      tree.covers(this.#listOf(one, "sources"))(source) && !tree.covers(this.#listOf(one, "exclude"))(source);
    const neighbours = (one: Product): number =>
      this.#sourcesOf(one).filter((file) => posix.dirname(file) === posix.dirname(source)).length;
    const most = Math.max(...products.map(neighbours));
    const candidates = products.filter((one) => one.kind !== "headers" && neighbours(one) === most);
    const only = candidates.length === 1 ? candidates[0] : undefined;
    const product =
      productName === undefined ? (products.find(matchesSource) ?? only) : findProduct(products, productName, focus);
    if (!product || product.kind === "headers") {
      const names = products.filter(({ kind }) => kind !== "headers").map(({ name }) => name);
      throw usageError(
        product
          ? `"${product.name}" is a header-only library, so it cannot have sources`
          : `cannot tell which product should compile ${source}`,
        {
          hint: names.length > 0 ? `Name one with --product: ${names.join(", ")}.` : "Give a header's name instead.",
        },
      );
    }
    if (!matchesSource(product)) this.#append(product, "sources", source);
    const searched = layers.filter(
      (layer) =>
        [undefined, product.name, ...product.uses].includes(layer.product) && [undefined, focus].includes(layer.member),
    );
    if (include && !searched.some(({ settings }) => settings.include?.some((one) => tree.spell(one) === include)))
      this.#append(product, "include", include);
  }

  /** A program that uses every library, and a test that runs it. */
  addTest(name: string, source: string): void {
    const { root, tree, tools } = this.#project;
    const products = this.#products;
    const isLibrary = (one: Product): boolean =>
      one.kind ? !isProgram(one.kind) : !this.#sourcesOf(one).some((file) => tools.definesMain(`${root}/${file}`));
    const book = new UniqueNames();
    for (const one of products) {
      book.claim(withoutMember(one.name));
      if (tree.covers(this.#listOf(one, "sources"))(source)) this.#append(one, "exclude", source);
    }
    const run = book.claim(name, `test-${name}`);
    const uses = products.filter(isLibrary).map((one) => withoutMember(one.name));
    const product = { sources: [this.#pathInFile(source)], ...(uses.length > 0 && { uses }) };
    this.#text = withYamlValue(withYamlValue(this.#text, ["products", run], product), ["tests", name], { run });
  }

  /** Writes the project file, and returns the paths that changed. */
  save(): string[] {
    this.#original.save(this.#text);
    return this.#text === this.#original.text ? [] : [this.#file];
  }

  #listOf({ name }: Product, key: "sources" | "exclude"): string[] {
    return this.#project.layers.flatMap((layer) => (layer.product === name && layer.settings[key]) || []);
  }

  #sourcesOf(product: Product): string[] {
    return this.#project.tree.match(this.#listOf(product, "sources"), this.#listOf(product, "exclude"));
  }

  #pathInFile(file: string): string {
    return withoutVariables(posix.relative(this.#folder, file));
  }

  #append(product: Product, key: string, file: string): void {
    this.#text = withYamlItem(this.#text, ["products", withoutMember(product.name), key], this.#pathInFile(file));
  }
}
