import { join } from "node:path";
import type { DependencyNode } from "../deps/graph.ts";
import { type BuildMethod, buildMethodOf } from "../deps/method.ts";
import { isProgram, type LinkedProduct, withAllUsed } from "../plan/products.ts";
import { blocksFor, describeFor } from "../project/dependencies.ts";
import { FileTree } from "../project/files/file-tree.ts";
import { shippedTools } from "../project/languages/language-tools.ts";
import type { BuiltinConfig, Layer, Project, Settings } from "../project/model.ts";
import { configNamed, usualConfigs } from "../project/resolve-settings.ts";
import type { VariableData } from "../project/schema/dependencies.ts";
import { SETTING_KEYS } from "../project/schema/project.ts";
import { BuildError } from "../system/errors.ts";
import type { Witness } from "../system/witness.ts";
import { asLayers, factsOf, type ResolvedProject, resolveProject } from "./resolved-project.ts";

/** A dependency as one build of the project sees it. */
export interface ResolvedDependency {
  readonly node: DependencyNode;
  /** The project's settings for this dependency in this build. */
  readonly description: VariableData;
  readonly method: BuildMethod;
  /**
   * Coverage measures only the project's own code, so that config builds dependencies as Debug. A library of the
   * catalog is built as Release, once for all configs.
   */
  readonly config: BuiltinConfig;
  /** The C++ library, which it must share with the project. */
  readonly stdlib: Settings["stdlib"];
}

export function resolveDependency(parent: ResolvedProject, node: DependencyNode): ResolvedDependency {
  const description = describeFor(node.dependency, parent.selector);
  return Object.freeze({
    ...{ node, description, stdlib: parent.settings.stdlib },
    method: buildMethodOf(node, description, parent.context.witness),
    config: node.dependency.library ? "Release" : parent.config.base === "Coverage" ? "Debug" : parent.config.base,
  });
}

/** The keys of a description that are settings, as a product has them. */
export function settingsAmong(data: VariableData): Partial<Settings> {
  return Object.fromEntries(Object.entries(data).filter(([key]) => (SETTING_KEYS as string[]).includes(key)));
}

/** The default include folder of a dependency. */
export function usualInclude({ folder }: DependencyNode, witness: Witness): string {
  return witness.exists(join(folder, "include")) ? "include" : ".";
}

/** A project of one library, for a dependency that has `sources` and no build.yaml. */
function describedProject(
  parent: ResolvedProject,
  { node, description }: ResolvedDependency,
  layers: Layer[],
): Project {
  const { name, folder: root } = node;
  const { witness } = parent.context;
  const { locate } = node.dependency.location;
  const dependencies = node.needs.map((need) => need.name);
  const kind = description.kind ?? "static";
  const products = [
    {
      name,
      kind,
      output: node.dependency.library?.output,
      uses: [],
      dependencies,
      locate,
      location: locate?.([], "key"),
    },
  ];
  const include = { product: name, conditions: [], settings: { include: [usualInclude(node, witness)] } };
  const tree = new FileTree(root, witness);
  const project: Project = {
    ...{ name, root, tree, products, parts: products, tools: shippedTools(tree, witness) },
    ...{ files: [], configs: [], profiles: [], tests: [], skippedSources: [], freeDefines: [], hooks: [], members: [] },
    layers: description.include ? layers : [...layers, include],
    ...{ catalog: parent.project.catalog, libraries: [], manifests: [] },
    buildDir: parent.project.buildDir,
    variables: parent.project.variables,
    forBuild: () => project,
  };
  return project;
}

function projectOf(parent: ResolvedProject, dependency: ResolvedDependency): Project {
  const { node, description, stdlib } = dependency;
  const own = node.project?.forBuild(factsOf(parent.profile, parent.config));
  const described = blocksFor(node.dependency, parent.selector).map(
    ({ data, locate }): Layer => ({
      ...{ conditions: [], settings: settingsAmong(data), locate },
      product: own ? undefined : node.name,
    }),
  );
  const layers = [...(own?.layers ?? []), ...described, ...asLayers([{ stdlib }])];
  if (!own) return describedProject(parent, dependency, layers);
  const kind = description.kind === "headers" ? undefined : description.kind;
  const products = own.products.map((one) =>
    kind && (one.kind === "static" || one.kind === "shared") ? { ...one, kind } : one,
  );
  return { ...own, products, tests: [], layers };
}

/** For a dependency whose method is `native`: its own project, for the parent's platform. */
export function resolveAsProject(parent: ResolvedProject, dependency: ResolvedDependency): ResolvedProject {
  const { context, profile } = parent;
  const project = projectOf(parent, dependency);
  const name = configNamed(usualConfigs(project), parent.selector.config)?.name ?? dependency.config;
  const config = { name, base: dependency.config };
  return resolveProject({ context, profile, config, selector: { ...parent.selector, config: name }, project });
}

/** The libraries named by `link` or, by default, all that are not test-only. They are linked in reverse order. */
export function librariesOf(own: ResolvedProject, { description, node }: ResolvedDependency): LinkedProduct[] {
  const isForTests = ({ sources }: LinkedProduct): boolean =>
    sources.length > 0 && sources.every((source) => /^tests?\//.test(source));
  const libraries = own.products().filter((one) => !isProgram(one.kind));
  if (libraries.length === 0) {
    throw new BuildError("its build.yaml defines no library", { hint: 'Describe one with "sources" and "include".' });
  }
  if (!node.project) return libraries;
  if (description.link) {
    const linkOrder = description.link.flatMap((name) => withAllUsed(libraries, [name]).reverse());
    return [...new Set(linkOrder.reverse())];
  }
  const shipped = libraries.filter((one) => !isForTests(one)).map(({ name }) => name);
  return withAllUsed(libraries, shipped);
}
