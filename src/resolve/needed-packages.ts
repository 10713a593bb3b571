import { join } from "node:path";
import { objectFormatOf } from "../binary/formats.ts";
import { additionsFor } from "../deps/debian-packages.ts";
import { debianPackages } from "../deps/declared.ts";
import { type DependencyNode, resolveGraph } from "../deps/graph.ts";
import { buildMethodOf } from "../deps/method.ts";
import { sourceRecipeOf } from "../deps/sources.ts";
import { featuresOf } from "../plan/features.ts";
import type { LinkedProduct } from "../plan/products.ts";
import { buildSystemNamed } from "../project/build-systems.ts";
import { cmakePackagesAsked } from "../project/cmake-versions.ts";
import { dependencyExistsFor, describeFor } from "../project/dependencies.ts";
import { FileTree } from "../project/files/file-tree.ts";
import { languageOf } from "../project/languages/sources.ts";
import { namedBuildTools } from "../project/libraries/build-tools.ts";
import type { Config, Project } from "../project/model.ts";
import { type Recipe, RecipeBook } from "../store/recipes.ts";
import type { Context } from "../system/context.ts";
import { BuildError } from "../system/errors.ts";
import type { Target, ToolchainRoute } from "../target/model.ts";
import { selectorOf } from "../target/resolve.ts";
import { cxxFeature } from "../toolchain/model.ts";
import { packagesFor, storeRoute } from "../toolchain/prepare.ts";
import { flagsIn, RUNTIMES, runtimesAskedBy } from "../toolchain/runtimes.ts";
import { sharedCxxFeature } from "../toolchain/shared-cxx.ts";
import { packagesOfTool, supportsTarget } from "./languages.ts";
import { resolveAsProject, resolveDependency } from "./resolved-dependency.ts";
import { factsOf, type ResolvedProject, resolveProject } from "./resolved-project.ts";
import type { Session } from "./session.ts";
import { suppliedSoFar, withSupplied } from "./supplied.ts";

/** A project with the dependencies of all its targets, and the configs to look at. */
export interface ProjectSurvey {
  project: Project;
  graph: readonly DependencyNode[];
  configs: readonly Config[];
  context: Context;
  /** Whether a runtime that the build can do without may be counted, given the recipes that it takes. */
  admits?: ((recipes: readonly Recipe[]) => boolean) | undefined;
}

function buildToolsOf(node: DependencyNode, { witness }: Context): readonly string[] {
  const method = buildMethodOf(node, describeFor(node.dependency), witness);
  return buildSystemNamed(method === "commands" ? "make" : method)?.packages ?? [];
}

/** A folder that the build never reads may be the one that asks, so a build may do without these. */
function otherCmakes({ project, graph, context, admits }: ProjectSurvey): string[] {
  const { host, witness } = context;
  const nodes = graph.filter((node) => buildToolsOf(node, context).includes("cmake"));
  const trees = [
    ...(project.adapter ? [project.tree] : []),
    ...nodes.map(({ folder }) => new FileTree(folder, witness)),
  ];
  const asked = trees.length > 0 ? cmakePackagesAsked(project, trees, witness) : [];
  return asked.filter((name) => name !== "cmake" && (admits?.([new RecipeBook(host, witness).get(name)]) ?? true));
}

/** The build tools that come from the store where the host lacks them. */
export function buildToolPackages(survey: ProjectSurvey): string[] {
  const { project, graph, context } = survey;
  const layers = [project, ...graph.flatMap((node) => node.project ?? [])].flatMap((one) => one.layers);
  const asksForModules =
    layers.some(({ settings }) => settings.pkg) || graph.some((node) => describeFor(node.dependency).pkg);
  return [
    ...(buildSystemNamed(project.adapter)?.packages ?? []),
    ...graph.flatMap((node) => buildToolsOf(node, context)),
    ...otherCmakes(survey),
    ...(asksForModules ? ["pkgconf"] : []),
    ...(graph.some(({ dependency }) => "git" in dependency.origin || dependency.patches.length > 0) ? ["git"] : []),
  ];
}

/** `dist` and `install` set the search paths of ELF files. */
export function shippingTools(targets: readonly Target[]): string[] {
  return targets.some((target) => objectFormatOf(target).hasRunpath) ? ["patchelf"] : [];
}

/** One combination of target, config and toolchain route. */
interface SurveyedBuild {
  resolved: ResolvedProject;
  /** The project's products. Empty if another build system builds it. */
  products: readonly LinkedProduct[];
  graph: DependencyNode[];
}

function surveyBuild(target: Target, toolchain: string, config: Config, survey: ProjectSurvey): SurveyedBuild {
  const context = { ...survey.context, emit: () => {} };
  const selector = selectorOf(target, config.name, toolchain);
  const project = survey.project.forBuild(factsOf(target, config));
  const resolved = resolveProject({ context, profile: target, config, selector, project });
  const present = survey.graph.filter(({ dependency }) => dependencyExistsFor(dependency, selector));
  const isPresent = (name: string): boolean => present.some((node) => node.name === name);
  const graph = present.filter(({ chain }) => chain.slice(1).every(isPresent));
  return { resolved, graph, products: project.products.length > 0 ? resolved.products() : [] };
}

const BUILD_FILE =
  /(?:^|\/)(?:CMakeLists\.txt|meson\.build|configure(?:\.ac)?|(?:GNUm|[Mm])akefile[^/]*|[^/]*\.(?:cmake|mk|mak))$/;

/** The runtimes that the files of another build system may ask for. */
function runtimesMentioned(tree: FileTree, route: ToolchainRoute, { witness }: Context): string[] {
  const texts = tree
    .files()
    .flatMap((file) => (BUILD_FILE.test(file) && witness.read(join(tree.root, file))?.toString()) || []);
  return RUNTIMES.filter((name) => {
    const pattern = route.features[name]?.mentionedAs;
    return pattern && texts.some((text) => new RegExp(pattern, "i").test(text));
  });
}

function featuresFor({ resolved, products, graph }: SurveyedBuild, target: Target, route: ToolchainRoute): string[] {
  const { project, config, settings, context } = resolved;
  const hasCxx = (tree: FileTree): boolean => tree.files().some((file) => languageOf(file) === "c++");
  // What another build system compiles is unknown before it runs, so look for C++ files in its tree.
  const unknown = [
    ...(buildSystemNamed(project.adapter) ? [project.tree] : []),
    ...graph.map(({ folder }) => new FileTree(folder, context.witness)),
  ];
  const cxx = cxxFeature(route, settings);
  return [
    config.base,
    ...(unknown.some(hasCxx) ? [cxx, sharedCxxFeature(cxx)] : []),
    ...unknown.flatMap((tree) => runtimesMentioned(tree, route, context)),
    ...runtimesAskedBy(route, flagsIn(settings)),
    ...[...products, ...graph.flatMap((node) => productsOf(node, resolved))].flatMap((product) =>
      runtimesAskedBy(route, flagsIn(product.settings)),
    ),
    ...products.flatMap((product) => featuresOf(product, target, route, config.base)),
  ].filter((name) => route.features[name] && !route.features[name].refusal);
}

/** A dependency that cannot be built for this target needs no compiler. The error is reported when it is built. */
function productsOf(node: DependencyNode, parent: ResolvedProject): readonly LinkedProduct[] {
  const dependency = resolveDependency(parent, node);
  try {
    return dependency.method === "native" ? resolveAsProject(parent, dependency).products() : [];
  } catch (error) {
    if (error instanceof BuildError) return [];
    throw error;
  }
}

/** The packages for the other languages of the project and its dependencies, if they support the target. */
function languagePackagesFor({ resolved, products, graph }: SurveyedBuild, target: Target): string[] {
  const { selector, context } = resolved;
  return [...products, ...graph.flatMap((node) => productsOf(node, resolved))]
    .flatMap(({ tools }) => [...tools.keys()])
    .filter((tool) => supportsTarget(tool, target, selector, context.host))
    .flatMap((tool) => Object.values(packagesOfTool(tool, target, selector)));
}

/** The recipes that build the project for one target by one route, and run the result. */
export function recipesFor(
  target: Target,
  route: ToolchainRoute | undefined,
  survey: ProjectSurvey,
  recipes: RecipeBook,
): Recipe[] {
  const named = (packages: Record<string, string>): Recipe[] =>
    Object.values(packages).map((name) => recipes.get(name));
  const builds = survey.configs.map((config) =>
    surveyBuild(target, route?.name ?? target.toolchainName, config, survey),
  );
  const ofToolchain = (build: SurveyedBuild): Recipe[] => {
    if (!route || target.driver?.isHostOwn) return [];
    const choice = { target, route };
    const additions = additionsFor(choice, debianPackages(survey.project, build.graph), recipes);
    const features = featuresFor(build, target, route).filter((name) => {
      const { askedBy, packages = {} } = route.features[name] ?? {};
      return !askedBy || (survey.admits?.(withNeeds(named(packages), recipes)) ?? true);
    });
    return [...named(packagesFor(choice, features)), ...(additions ? [additions] : [])];
  };
  const files = [survey.project, ...survey.graph.flatMap((node) => node.project ?? [])].flatMap((one) => one.files);
  const tools = namedBuildTools(files, survey.context.witness).map((name) => recipes.get(name));
  return [
    ...builds.flatMap(ofToolchain),
    ...tools.filter(({ route }) => route),
    ...builds.flatMap(({ graph }) => graph).flatMap((node) => sourceRecipeOf(node.dependency, recipes.host) ?? []),
    ...builds.flatMap(({ graph }) => graph).flatMap((node) => named(node.dependency.library?.needs ?? {})),
    ...builds
      .flatMap(({ graph }) => graph)
      .flatMap((node) => node.dependency.library?.buildTools ?? [])
      .map((name) => recipes.get(name))
      .filter(({ route }) => route),
    ...builds.flatMap((build) => languagePackagesFor(build, target)).flatMap((name) => recipes.find(name) ?? []),
    ...named(target.runner instanceof BuildError ? {} : target.runner.packages),
  ];
}

/** The recipes without duplicates, plus the packages needed to install them. */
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
  const { store, config, context } = session;
  const supplied = suppliedSoFar(session.project, context.witness);
  const project = withSupplied(session.project, supplied);
  const graph = await resolveGraph(project, session);
  const admits = (all: readonly Recipe[]): boolean => all.every((recipe) => store.mayProvide(recipe));
  const survey = { project, graph, configs: [config], context, admits };
  const recipes = targets.flatMap((target) =>
    recipesFor(target, storeRoute(target, store) ?? target.routes[0], survey, store.recipes),
  );
  const tools = supplied.flatMap(({ name, library }) => (library ? [] : store.recipes.get(name)));
  return { recipes: [...recipes, ...tools], survey };
}
