import { type LinkedProduct, linkProducts } from "../plan/products.ts";
import type { Config, Layer, Project, Selector, Settings } from "../project/model.ts";
import { settingsFor } from "../project/resolve-settings.ts";
import type { BuildFacts } from "../project/variables/variables.ts";
import type { Context } from "../system/context.ts";
import type { Profile, Target } from "../target/model.ts";

/**
 * A project resolved for one platform and config. It needs no toolchain, so the generators and the lock file can also
 * use it for platforms that this machine cannot build for.
 */
export interface ResolvedProject {
  readonly context: Context;
  readonly profile: Profile | Target;
  readonly config: Config;
  /** What `when` is matched against. */
  readonly selector: Selector;
  /** The project evaluated with this build's variables. Its settings override the profile's. */
  readonly project: Project;
  /** The project-wide settings, without those of any product. */
  readonly settings: Settings;
  /** All products, including hidden ones, in dependency order. The first call reads the sources. */
  products(): readonly LinkedProduct[];
}

type ProjectInputs = Omit<ResolvedProject, "settings" | "products">;

export function factsOf({ name, os, arch, triple }: ResolvedProject["profile"], config: Config): BuildFacts {
  return { target: name, os, arch, triple, config: config.name };
}

export function asLayers(list: readonly Partial<Settings>[]): Layer[] {
  return list.map((settings) => ({ conditions: [], settings }));
}

/** `given.project` has this build's variables already, and not yet the profile's settings. */
export function resolveProject(given: ProjectInputs): ResolvedProject {
  const { context, profile, selector } = given;
  const project = { ...given.project, layers: [...asLayers(profile.settings), ...given.project.layers] };
  let products: readonly LinkedProduct[] | undefined;
  return Object.freeze({
    ...given,
    project,
    settings: settingsFor(project, "", selector),
    products: () => {
      products ??= linkProducts(project, profile, selector, context).map((product) => Object.freeze(product));
      return products;
    },
  });
}
