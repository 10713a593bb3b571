import { BUILD_TOOLS_FOLDER, DEBIAN_TOOL_PREFIX } from "../project/libraries/build-tools.ts";
import { readShipped, shippedNames } from "../project/yaml/shipped.ts";
import { assetPath } from "../system/assets.ts";
import { usageError } from "../system/errors.ts";
import { sha256 } from "../system/hash.ts";
import { type Host, hostMatches } from "../system/host.ts";
import { remembered } from "../system/memo.ts";
import { choicesHint } from "../system/suggestions.ts";
import { fill, type Variables } from "../system/template.ts";
import type { Witness } from "../system/witness.ts";
import { type ImportLayout, type RecipeFile, type Route, recipeFileSchema } from "./recipe-schema.ts";

/** How one package is made on one host. */
export interface Recipe {
  name: string;
  description: string;
  /** Absent where this host has none, and the package can only be imported. */
  route?: Route;
  imports: ImportLayout[];
  /** What to do where there is no route. */
  remedy?: string;
  /** The code that makes it in place of a route, and only when the user asks for it by name. */
  installer?: RecipeFile["installer"];
  /** Changes with anything that could change the package, except the versions that its sources resolve to. */
  digest: string;
}

const FOLDER = "toolchains";

const DEBIAN_HOSTS: Record<string, Variables> = {
  x86_64: { "host.debian": "amd64", "host.cpu": "x86_64", "host.loader": "ld-linux-x86-64.so.2" },
  arm64: { "host.debian": "arm64", "host.cpu": "aarch64", "host.loader": "ld-linux-aarch64.so.1" },
};

/** The `{host.*}` variables that a recipe may use. */
export function hostVariables(host: Host): Variables {
  const debian = DEBIAN_HOSTS[host.arch];
  return { ...debian, "host.arch": host.arch, "host.lib": `usr/lib/${debian?.["host.cpu"]}-linux-gnu` };
}

function variantsOf(file: RecipeFile): Variables[] {
  return file.for.reduce<Variables[]>(
    (variants, choices) =>
      variants.flatMap((variant) => choices.map((choice) => ({ ...variant, ...fill(choice, variant) }))),
    [{}],
  );
}

function remedyOf({ name, routes, imports, remedies }: RecipeFile, { os }: Host): string {
  const importing = `Import a copy of your own with \`build package install ${name} --import-directory DIR\`.`;
  const hosts = [...new Set(routes.flatMap((route) => route.hosts))].join(", ");
  return remedies[os] ?? (imports.length > 0 ? importing : `Crossway has it only on these hosts: ${hosts}.`);
}

function excluding(route: Route, sources: readonly string[]): Route {
  const steps = route.steps.map((step) =>
    "compile" in step ? { compile: { ...step.compile, exclude: [...step.compile.exclude, ...sources] } } : step,
  );
  return { ...route, steps };
}

export function digestOf(route: Route | undefined, assets: readonly unknown[] = []): string {
  // Keys at their defaults are left out, so that a new key in the schema outdates no installed package.
  const withoutDefaults = (key: string, value: unknown): unknown => {
    const isEmpty = typeof value === "object" && value !== null && Object.keys(value).length === 0;
    return isEmpty || value === false || ["downloadSize", "hosts", "probes"].includes(key) ? undefined : value;
  };
  return sha256(JSON.stringify([route ?? null, ...assets], withoutDefaults));
}

/** The recipes in `toolchains/`. A file describes only packages whose names start with its own. */
export class RecipeBook {
  readonly host: Host;
  readonly #witness: Witness;
  readonly #stems = shippedNames(FOLDER);
  readonly #files = new Map<string, Recipe[]>();

  constructor(host: Host, witness: Witness) {
    this.host = host;
    this.#witness = witness;
  }

  all(): Recipe[] {
    return this.#stems.flatMap((stem) => this.#recipesIn(stem));
  }

  find(name: string): Recipe | undefined {
    for (const stem of this.#stems.filter((one) => name.startsWith(one)).reverse()) {
      const recipe = this.#recipesIn(stem).find((one) => one.name === name);
      if (recipe) return recipe;
    }
    const isTool = name.startsWith(DEBIAN_TOOL_PREFIX) && /^[a-z0-9+.-]+[a-z0-9+]$/.test(name);
    const template = isTool ? readShipped(BUILD_TOOLS_FOLDER, "debian", recipeFileSchema, this.#witness) : undefined;
    return template && this.#variant(template, { package: name.slice(DEBIAN_TOOL_PREFIX.length) });
  }

  get(name: string): Recipe {
    const recipe = this.find(name);
    if (recipe) return recipe;
    const known = this.all().map((one) => one.name);
    throw usageError(`unknown package "${name}"`, { hint: choicesHint(name, known) });
  }

  #recipesIn(stem: string): Recipe[] {
    return remembered(this.#files, stem, () => {
      const read = (name: string): RecipeFile | undefined => readShipped(FOLDER, name, recipeFileSchema, this.#witness);
      const file = read(stem);
      if (!file) return [];
      const routes =
        file.routesOf === undefined
          ? file.routes
          : (read(file.routesOf)?.routes ?? []).map((one) => excluding(one, file.exclude));
      return variantsOf(file).map((variant) => this.#variant({ ...file, routes }, variant));
    });
  }

  #variant(file: RecipeFile, variant: Variables): Recipe {
    const variables = { ...hostVariables(this.host), ...variant };
    const chosen = file.routes.find((one) => hostMatches(this.host, fill(one.hosts, variables)));
    const route = chosen && fill(fill(chosen, chosen.vars), variables);
    const assets = route?.assets.map((name) => this.#witness.read(assetPath(FOLDER, name))?.toString());
    const { name, description, imports, installer } = file;
    const named = fill({ name, description, imports, ...(!route && { remedy: remedyOf(file, this.host) }) }, variables);
    return { ...named, installer, route, digest: digestOf(route, assets) };
  }
}
