import { inDependencyOrder } from "../../system/ordering.ts";
import { choicesHint } from "../../system/suggestions.ts";
import { BUILTIN_CONFIGS, CONFIG_FACTS } from "../builtin-configs.ts";
import { configNamed } from "../resolve-settings.ts";
import type { Config } from "../settings-model.ts";
import { errorAt, type FieldLocation, type Locate } from "../yaml/location.ts";
import { entriesOf, type ProjectFile } from "./project-file.ts";

const isSame = (a: string, b = ""): boolean => a.toLowerCase() === b.toLowerCase();

/** The project's configs, and which extends which. */
export class ConfigFamily {
  /** Each config comes after the one that it extends. */
  readonly configs: Config[];
  readonly #parents = new Map<Config, { parent: Config; locate?: Locate }>();

  constructor(files: readonly ProjectFile[]) {
    const variants = BUILTIN_CONFIGS.filter((name) => CONFIG_FACTS[name].variantOf);
    const isVariant = (name: string): boolean => variants.some((variant) => isSame(variant, name));
    const written = entriesOf(files, "configs");
    // Projects defined configs with the variants' names before those were built in, and such a config keeps its
    // meaning. Only an entry that extends its own name adds to the built-in one.
    const adding = written.filter(({ name, data }) => isVariant(name) && isSame(name, data.extends));
    const entries = written.filter(
      ({ name, data }) => !(isSame(name, data.extends ?? name) && adding.some((one) => isSame(one.name, name))),
    );
    this.configs = BUILTIN_CONFIGS.filter((name) => !isVariant(name)).map((name) => ({ name, base: name }));
    const add = (config: Config, parent: string, locate?: Locate): void => {
      if (this.configs.some(({ name }) => isSame(name, config.name))) return;
      this.configs.push(config);
      this.#parents.set(config, { parent: this.named(parent, { locate }), locate });
    };
    for (const { name, locate } of entries)
      add({ name, base: "Debug", ...(isVariant(name) && { hidesBuiltin: true }) }, "Debug", locate);
    for (const name of variants) {
      const isOnRequest = !written.some(({ data }) => isSame(name, data.extends));
      add({ name, base: name, isOnRequest }, CONFIG_FACTS[name].variantOf as string);
    }
    for (const { name, data, locate } of entries) {
      if (data.extends === undefined) continue;
      const location = { locate, path: ["extends"] };
      const config = this.named(name, location);
      if (!this.#parents.has(config)) {
        throw errorAt(
          location,
          `the built-in config ${config.name} cannot extend another`,
          "Give your config a new name.",
        );
      }
      this.#parents.set(config, { parent: this.named(data.extends, location), locate });
      delete config.hidesBuiltin;
    }
    this.configs = inDependencyOrder(
      this.configs,
      (config) => this.#parentOf(config),
      (chain) => this.#refuseCycle(chain),
    );
    for (const config of this.configs)
      if (config.name !== config.base) config.base = this.#parentOf(config)[0]?.base ?? config.base;
  }

  named(name: string, location: FieldLocation): Config {
    const config = configNamed(this.configs, name);
    if (config) return config;
    const names = this.configs.map((known) => known.name);
    throw errorAt(location, `unknown config "${name}"`, choicesHint(name, names));
  }

  /** The names of `ancestor` and of every config that extends it, however indirectly. */
  withDescendants(ancestor: Config): string[] {
    const descendants = new Set([ancestor]);
    for (const config of this.configs) {
      if (this.#parentOf(config).some((parent) => descendants.has(parent))) descendants.add(config);
    }
    return [...descendants].map(({ name }) => name);
  }

  #parentOf(config: Config): Config[] {
    const link = this.#parents.get(config);
    return link ? [link.parent] : [];
  }

  #refuseCycle(chain: Config[]): never {
    const location = { locate: this.#parents.get(chain[0] as Config)?.locate, path: ["extends"] };
    const shown = chain.map(({ name }) => name).join(" -> ");
    throw errorAt(
      location,
      `configs extend each other in a cycle: ${shown}`,
      "Let one of them extend a built-in config.",
    );
  }
}
