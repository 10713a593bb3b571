import { inDependencyOrder } from "../../system/ordering.ts";
import { choicesHint } from "../../system/suggestions.ts";
import { configNamed } from "../resolve-settings.ts";
import type { BuiltinConfig, Config } from "../settings-model.ts";
import { errorAt, type FieldLocation, type Locate } from "../yaml/location.ts";
import { entriesOf, type ProjectFile } from "./project-file.ts";

export const BUILTIN_CONFIGS: readonly BuiltinConfig[] = ["Debug", "Release", "Coverage", "Sanitize"];

/** The project's configs, and which extends which. */
export class ConfigFamily {
  /** Each config comes after the one that it extends, so the built-in ones come first. */
  readonly configs: Config[] = BUILTIN_CONFIGS.map((name) => ({ name, base: name }));
  readonly #parents = new Map<Config, { parent: Config; locate: Locate }>();

  constructor(files: readonly ProjectFile[]) {
    const entries = entriesOf(files, "configs");
    const debug = this.configs[0] as Config;
    for (const { name, locate } of entries) {
      if (this.configs.some((known) => known.name.toLowerCase() === name.toLowerCase())) continue;
      const config: Config = { name, base: "Debug" };
      this.configs.push(config);
      this.#parents.set(config, { parent: debug, locate });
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
    }
    this.configs = inDependencyOrder(
      this.configs,
      (config) => this.#parentOf(config),
      (chain) => this.#refuseCycle(chain),
    );
    for (const config of this.configs) config.base = this.#parentOf(config)[0]?.base ?? config.base;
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
