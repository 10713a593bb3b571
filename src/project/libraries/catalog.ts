// The libraries that a project can ask for by name: those in toolchains/libraries/, and its own recipes.

import { basename, dirname, join, relative, resolve } from "node:path";
import { assetPath } from "../../system/assets.ts";
import { remembered } from "../../system/memo.ts";
import { nearest } from "../../system/suggestions.ts";
import type { Witness } from "../../system/witness.ts";
import type { ProjectFile } from "../load/project-file.ts";
import { holds } from "../resolve-settings.ts";
import type { Selector } from "../settings-model.ts";
import { parseYamlFile } from "../yaml/file.ts";
import { errorAt, type Locate } from "../yaml/location.ts";
import { readShipped, shippedNames } from "../yaml/shipped.ts";
import { type LibraryData, librarySchema, type NameKind } from "./schema.ts";

const FOLDER = "toolchains/libraries";

export interface Library extends LibraryData {
  name: string;
  /** The folder that the paths in its recipe start from. */
  folder: string;
  locate: Locate;
}

/** Why the library cannot be built for a target, if it cannot. */
export function whyUnsupported({ unsupported }: Library, selector: Selector): string | undefined {
  return unsupported.find((entry) => holds(entry, selector))?.reason;
}

export class LibraryCatalog {
  readonly #witness: Witness;
  readonly #root: string;
  /** By name, the paths of the project's own recipes. */
  readonly #own = new Map<string, string>();
  readonly #read = new Map<string, Library | undefined>();

  constructor(witness: Witness, root = ".", files: readonly ProjectFile[] = []) {
    this.#witness = witness;
    this.#root = root;
    for (const { value, locate, owner } of files) {
      for (const [index, written] of (value.libraryRecipes ?? []).entries()) {
        const folder = resolve(root, owner.folder, written);
        if (!witness.typeOf(folder)?.isDirectory()) {
          const hint = "Name a folder that holds one NAME.yaml for each library.";
          throw errorAt({ locate, path: ["libraryRecipes", index] }, `there is no folder ${written}`, hint);
        }
        for (const { name } of witness.list(folder).filter((one) => one.name.endsWith(".yaml")))
          this.#own.set(basename(name, ".yaml").toLowerCase(), join(folder, name));
      }
    }
  }

  all(): Library[] {
    return [...new Set([...this.#own.keys(), ...shippedNames(FOLDER)])].sort().flatMap((name) => this.#get(name) ?? []);
  }

  /** By its own name, or by one that CMake, pkg-config, vcpkg or Conan has for it. */
  find(name: string): Library | undefined {
    const kinds = ["vcpkg", "conan", "pkg", "cmake"] as const;
    return this.#get(name.toLowerCase()) ?? kinds.map((kind) => this.providing(kind, name)).find(Boolean);
  }

  /** The library that has this package, module, header or `-l` name. Letter case does not count. */
  providing(kind: NameKind, name: string): Library | undefined {
    const wanted = name.toLowerCase();
    const fits = (known: string): boolean => (known.endsWith("/") ? wanted.startsWith(known) : wanted === known);
    return this.all().find(({ names }) => names[kind].some((known) => fits(known.toLowerCase())));
  }

  /** For a name that `find` does not know. */
  hintFor(name: string): string {
    const known = new Map(
      this.all().flatMap((one) => [...one.names.vcpkg, ...one.names.pkg, one.name].map((alias) => [alias, one.name])),
    );
    const byFile = this.providing("libs", name.replace(/^(?:lib|-l)|-dev$/g, "")) ?? this.providing("headers", name);
    const guess = byFile?.name ?? known.get(nearest(name, known.keys()) ?? "");
    const other = '`build add --list` shows the catalog. Any other library goes under "dependencies" in build.yaml.';
    return guess ? `Did you mean "${guess}"?` : other;
  }

  #get(name: string): Library | undefined {
    return remembered(this.#read, name, () => {
      const path = this.#own.get(name);
      if (path) {
        const content = this.#witness.read(path) ?? Buffer.alloc(0);
        const { value, locate } = parseYamlFile(relative(this.#root, path), content, librarySchema);
        return { ...value, name, locate, folder: dirname(path) };
      }
      const data = /^[a-z0-9][\w.+-]*$/.test(name)
        ? readShipped(FOLDER, name, librarySchema, this.#witness)
        : undefined;
      return data && { ...data, name, locate: () => `${FOLDER}/${name}.yaml`, folder: assetPath(FOLDER) };
    });
  }
}
