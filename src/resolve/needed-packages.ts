import { withProfileSettings } from "../backend/native/selection.ts";
import { additionsFor } from "../deps/debian-packages.ts";
import { debianPackages, hasDependencies } from "../deps/declared.ts";
import { type DependencyNode, resolveGraph } from "../deps/graph.ts";
import { toolsAmong } from "../plan/languages/uses.ts";
import { featuresOf, linkProducts } from "../plan/products.ts";
import { findAdapter } from "../project/adapter.ts";
import { blocksFor, dependencyExistsFor, describeFor } from "../project/dependencies.ts";
import { FileTree } from "../project/files/file-tree.ts";
import { languageOf } from "../project/languages/sources.ts";
import type { Tool } from "../project/languages/tool.ts";
import { shippedTools } from "../project/languages/tool-box.ts";
import type { Config, Project } from "../project/model.ts";
import { settingsFor } from "../project/settings.ts";
import type { Recipe, RecipeBook } from "../store/recipes.ts";
import type { Context } from "../system/context.ts";
import { BuildError } from "../system/errors.ts";
import type { Target, ToolchainRoute } from "../target/model.ts";
import { selectorOf } from "../target/resolve.ts";
import { cxxFeature } from "../toolchain/model.ts";
import { packagesFor, storeRoute } from "../toolchain/prepare.ts";
import { sharedCxxFeature } from "../toolchain/shared-cxx.ts";
import { packagesOfTool, serves } from "./languages.ts";
import { factsOf, type Session } from "./session.ts";

/** A project with all the dependencies that any target has. */
export interface ProjectSurvey {
  project: Project;
  graph: readonly DependencyNode[];
  configs: readonly Config[];
  context: Context;
}

/** The store's packages that stand in where a host lacks a build tool. */
const TOOLS: Record<string, string[]> = {
  cmake: ["cmake", "ninja", "pkgconf"],
  meson: ["meson", "meson-python", "ninja", "pkgconf"],
  autotools: ["autotools", "make", "pkgconf"],
  make: ["make", "pkgconf"],
};

function toolsOf(node: DependencyNode, { witness }: Context): string[] {
  const blocks = blocksFor(node.dependency).map(({ data }) => data);
  if (blocks.some(({ commands }) => commands)) return TOOLS.make ?? [];
  if (blocks.some(({ sources, kind }) => sources ?? kind === "headers") || (node.project && !node.project.adapter))
    return [];
  const named = node.dependency.parts.findLast(({ data }) => data.build)?.data.build;
  return TOOLS[named ?? node.project?.adapter ?? findAdapter(node.folder, [], witness) ?? ""] ?? [];
}

/** What a host may have to take from the store, depending on what it has itself. */
export function buildToolPackages({ project, graph, context }: ProjectSurvey): string[] {
  const layers = [project, ...graph.flatMap((node) => node.project ?? [])].flatMap((one) => one.layers);
  const asksForModules =
    layers.some(({ settings }) => settings.pkg) ||
    graph.some((node) => blocksFor(node.dependency).some(({ data }) => data.pkg));
  return [
    ...(TOOLS[project.adapter ?? ""] ?? []),
    ...graph.flatMap((node) => toolsOf(node, context)),
    ...(asksForModules ? ["pkgconf"] : []),
    ...(graph.some(({ dependency }) => "git" in dependency.origin || dependency.patches.length > 0) ? ["git"] : []),
  ];
}

/** `dist` and `install` set the search paths of ELF files. */
export function shippingTools(targets: readonly Target[]): string[] {
  return targets.some(({ format }) => format === "elf") ? ["patchelf"] : [];
}

function featuresFor(
  target: Target,
  route: ToolchainRoute,
  config: Config,
  graph: readonly DependencyNode[],
  survey: ProjectSurvey,
): string[] {
  const context = { ...survey.context, emit: () => {} };
  const project = withProfileSettings(survey.project.forBuild(factsOf(target, config)), target);
  const selector = selectorOf(target, config.name, route.name);
  const hasCxx = (tree: FileTree): boolean => tree.files().some((file) => languageOf(file) === "c++");
  const mayUseCxx =
    (project.adapter && hasCxx(project.tree)) ||
    graph.some(({ folder }) => hasCxx(new FileTree(folder, context.witness)));
  const products = project.products.length > 0 ? linkProducts(project, target, selector, context) : [];
  const cxx = cxxFeature(route, settingsFor(project, "", selector));
  return [
    config.base,
    ...(mayUseCxx ? [cxx, sharedCxxFeature(cxx)] : []),
    ...products.flatMap((product) => featuresOf(product, target, route, config.base)),
  ];
}

/** The packages of the other languages that the project and its dependencies have, where they serve the target. */
function toolPackagesFor(target: Target, route: ToolchainRoute | undefined, survey: ProjectSurvey): string[] {
  const context = { ...survey.context, emit: () => {} };
  return survey.configs.flatMap((config) => {
    const selector = selectorOf(target, config.name, route?.name ?? target.toolchainName);
    const ofProject = (project: Project): Tool[] =>
      project.products.length > 0
        ? linkProducts(project.forBuild(factsOf(target, config)), target, selector, context).flatMap(({ tools }) => [
            ...tools.keys(),
          ])
        : [];
    const ofDependency = ({ project, dependency, folder }: DependencyNode): Tool[] => {
      if (project) return ofProject(project);
      const { sources = [], exclude } = describeFor(dependency, selector);
      const tree = new FileTree(folder, context.witness);
      return [...toolsAmong(tree.match(sources, exclude), shippedTools(tree, context.witness)).keys()];
    };
    const present = survey.graph.filter(({ dependency }) => dependencyExistsFor(dependency, selector));
    return [...ofProject(survey.project), ...present.flatMap(ofDependency)]
      .filter((tool) => serves(tool, target, selector, context.host))
      .flatMap((tool) => Object.values(packagesOfTool(tool, target, selector)));
  });
}

/** The recipes that build the project for one target by one route, and run the result. */
export function recipesFor(
  target: Target,
  route: ToolchainRoute | undefined,
  survey: ProjectSurvey,
  recipes: RecipeBook,
): Recipe[] {
  const running = Object.values(target.runner instanceof BuildError ? {} : target.runner.packages).map((name) =>
    recipes.get(name),
  );
  const ofTools = toolPackagesFor(target, route, survey).flatMap((name) => recipes.find(name) ?? []);
  if (!route || target.driver?.isHostOwn) return [...ofTools, ...running];
  const choice = { target, route };
  const building = survey.configs.flatMap((config) => {
    const selector = selectorOf(target, config.name, route.name);
    const present = survey.graph.filter(({ dependency }) => dependencyExistsFor(dependency, selector));
    const graph = present.filter(({ chain }) =>
      chain.slice(1).every((name) => present.some((node) => node.name === name)),
    );
    const offered = featuresFor(target, route, config, graph, survey).filter(
      (name) => route.features[name] && !route.features[name].refusal,
    );
    const additions = additionsFor(choice, debianPackages(survey.project, graph), recipes);
    return [
      ...Object.values(packagesFor(choice, offered)).map((name) => recipes.get(name)),
      ...(additions ? [additions] : []),
    ];
  });
  return [...building, ...ofTools, ...running];
}

/** Each once, with the packages that making them takes. */
export function withNeeds(wanted: readonly Recipe[], recipes: RecipeBook): Recipe[] {
  const all = new Map(wanted.map((recipe) => [recipe.name + recipe.digest, recipe]));
  for (const { route } of all.values()) {
    for (const need of Object.values(route?.needs ?? {}).map((name) => recipes.get(name)))
      all.set(need.name + need.digest, need);
  }
  return [...all.values()];
}

/** What this host needs to build the session's config for the targets and to run it. Fetches the dependencies' sources. */
export async function neededRecipes(
  session: Session,
  targets: readonly Target[] = session.targets,
): Promise<{ recipes: Recipe[]; survey: ProjectSurvey }> {
  const { project, store, config, context } = session;
  const graph = hasDependencies(project) ? await resolveGraph(project, session) : [];
  const survey = { project, graph, configs: [config], context };
  const recipes = targets.flatMap((target) =>
    recipesFor(target, storeRoute(target, store) ?? target.routes[0], survey, store.recipes),
  );
  return { recipes, survey };
}

/**
 * The sorted names of the packages that the project needs on this host: toolchains, runners, Debian packages, the
 * dependencies' sources, and what making them takes. `withTools` adds the build tools that the host may have itself.
 */
export async function neededPackages(
  session: Session,
  targets: readonly Target[] = session.targets,
  { withTools = false } = {},
): Promise<string[]> {
  const { recipes: book } = session.store;
  const { recipes, survey } = await neededRecipes(session, targets);
  const tools = withTools ? buildToolPackages(survey).flatMap((name) => book.find(name) ?? []) : [];
  const names = withNeeds([...recipes, ...tools], book).map(({ name }) => name);
  return [...new Set([...names, ...survey.graph.flatMap((node) => node.package ?? [])])].sort();
}
