import {
  blocksFor,
  type Dependency,
  declareDependencies,
  dependencyExistsFor,
  describeFor,
  isBuiltIn,
} from "../project/dependencies.ts";
import { whyUnsupported } from "../project/libraries/catalog.ts";
import { withoutManifests } from "../project/libraries/requests.ts";
import { loadProjectAt } from "../project/load/load.ts";
import { projectRootAt } from "../project/load/root.ts";
import type { Project, Selector } from "../project/model.ts";
import { errorAt } from "../project/yaml/location.ts";
import { publicAddress } from "../store/git.ts";
import type { Store } from "../store/store.ts";
import { asBuildError, BuildError, usageError, withPrefix } from "../system/errors.ts";
import { inDependencyOrder } from "../system/ordering.ts";
import { allFinished } from "../system/pool.ts";
import { choicesHint } from "../system/suggestions.ts";
import {
  type DependencySource,
  describeOrigin,
  fetchSource,
  type SourceFetchOptions,
  sourceRecipeOf,
} from "./sources.ts";

/** A dependency whose sources are available locally. */
export interface DependencyNode extends DependencySource {
  name: string;
  dependency: Dependency;
  /** The names on the path from the project to this dependency. */
  chain: string[];
  /** Set if the dependency has a `build.yaml`. */
  project: Project | undefined;
  needs: DependencyNode[];
  debian: string[];
  isOwnChoice: boolean;
}

interface DependencyRequest {
  dependency: Dependency;
  chain: string[];
  by?: DependencyNode;
}

/** Adds the dependency's name to an error, because file names alone do not show which dependency failed. */
export function aboutDependency(name: string, thrown: unknown): unknown {
  const error = asBuildError(thrown);
  if (!error || error.message.includes(`dependency "${name}"`)) return thrown;
  return withPrefix(`dependency "${name}"`, error);
}

/** Whether build.local.yaml overrides the source of this dependency, or of one that requires it. */
function isOwnChoice({ dependency, by }: DependencyRequest): boolean {
  const chooses = dependency.parts.some(
    ({ isLocal, data }) => isLocal && (data.git ?? data.ref ?? data.url ?? data.path),
  );
  return chooses || by?.isOwnChoice === true;
}

async function open(
  request: DependencyRequest,
  fetching: SourceFetchOptions,
  selector?: Selector,
): Promise<DependencyNode> {
  const { dependency, chain } = request;
  const { name } = dependency;
  const { witness } = fetching.store.context;
  try {
    const source =
      dependency.library && isBuiltIn(dependency, selector)
        ? { folder: dependency.library.folder, isImmutable: true, isBuiltIn: true }
        : await fetchSource(dependency, { ...fetching, isOwnChoice: isOwnChoice(request) });
    const place = projectRootAt(source.folder, witness);
    const isDescribed = blocksFor(dependency).some(
      ({ data }) => data.sources ?? data.commands ?? data.kind === "headers",
    );
    const hasBuildSystem = dependency.library || dependency.parts.some(({ data }) => data.build);
    const project = place.file && !isDescribed && !hasBuildSystem ? loadProjectAt(place, witness) : undefined;
    const debian = [...dependency.debian, ...(project?.files.flatMap(({ value }) => value.debian ?? []) ?? [])];
    return { ...source, name, dependency, chain, project, needs: [], debian, isOwnChoice: isOwnChoice(request) };
  } catch (error) {
    throw aboutDependency(name, error);
  }
}

function isSameVersion(node: DependencyNode, { origin, subdir }: Dependency): boolean {
  const first = node.dependency.origin;
  if (subdir !== node.dependency.subdir) return false;
  if ("path" in origin) return "path" in first && first.path === origin.path;
  if ("url" in origin) return "url" in first && first.sha256 === origin.sha256;
  if (!("git" in first && "git" in origin)) return false;
  const [a, b] = [first, origin].map(({ git }) => publicAddress(git).replace(/(?:\.git)?\/*$/, ""));
  return origin.ref === node.commit || (a === b && first.ref === origin.ref);
}

function refuseSecondVersion(node: DependencyNode, request: DependencyRequest): void {
  const isReplacedLocally = node.chain.length === 2 && node.isOwnChoice;
  // Whoever asks for a library by name takes the release that the project has chosen.
  const takesAny = "debian" in request.dependency.origin;
  if (takesAny || isReplacedLocally || isSameVersion(node, request.dependency)) return;
  const lines = [node, request].map(
    ({ chain, dependency }) => `  ${chain.join(" -> ")}: ${describeOrigin(dependency.origin)}`,
  );
  const hint = `Make both name the same version, or choose one for yourself under "dependencies" in build.local.yaml.`;
  throw usageError(`two versions of the dependency "${node.name}" are required`, { output: lines.join("\n"), hint });
}

function refuseUnsupported({ name, library }: Dependency, selector: Selector | undefined): void {
  const reason = library && selector && whyUnsupported(library, selector);
  if (!reason) return;
  throw new BuildError(`the library ${name} does not support ${selector.targets[0]}: ${reason}`, {
    hint: `Choose another target, or limit it in build.yaml, as in "dependencies: {${name}: {only: [{os: linux}]}}".`,
  });
}

/** Whether --locked and --offline allow the sources of a library, and of those that it uses. */
export function isWithinReach(dependency: Dependency, store: Store, selector?: Selector): boolean {
  const recipe = !isBuiltIn(dependency, selector) && sourceRecipeOf(dependency, store.context.host);
  const { uses = [] } = describeFor(dependency, selector);
  const used = dependency.dependencies.filter(({ name }) => uses.includes(name));
  const { needs = {}, buildTools = [] } = dependency.library ?? {};
  const tools = [...Object.values(needs), ...buildTools].map((name) => store.recipes.get(name));
  return (
    [...(recipe ? [recipe] : []), ...tools].every((one) => store.mayProvide(one)) &&
    used.every((one) => isWithinReach(one, store, selector))
  );
}

function linkUses(
  node: DependencyNode,
  nodes: ReadonlyMap<string, DependencyNode>,
  declared: ReadonlySet<string>,
  selector?: Selector,
): void {
  for (const { data, locate } of blocksFor(node.dependency, selector)) {
    for (const [index, name] of (data.uses ?? []).entries()) {
      const used = nodes.get(name.toLowerCase());
      if (used) node.needs.push(used);
      if (declared.has(name.toLowerCase())) continue;
      const cause = `"${node.name}" uses "${name}", which is not a dependency`;
      throw errorAt({ locate, path: ["uses", index] }, cause, choicesHint(name, declared));
    }
  }
}

/**
 * Fetches the dependencies of one build, or of every build if there is no selector. Returns them in dependency order.
 */
export async function resolveGraph(
  project: Project,
  fetching: SourceFetchOptions,
  selector?: Selector,
): Promise<DependencyNode[]> {
  const { witness } = fetching.store.context;
  const nodes = new Map<string, DependencyNode>();
  const declared = new Set<string>();
  const requestsOf = (dependencies: readonly Dependency[], by?: DependencyNode): DependencyRequest[] => {
    for (const { name } of dependencies) declared.add(name);
    return dependencies
      .filter((dependency) => !selector || dependencyExistsFor(dependency, selector))
      .filter((dependency) => !dependency.servedTo || isWithinReach(dependency, fetching.store, selector))
      .map((dependency) => ({ dependency, by, chain: [...(by?.chain ?? [project.name]), dependency.name] }));
  };
  // Breadth first: if a dependency is declared more than once, the declaration nearest to the project wins.
  for (let level = requestsOf(declareDependencies(project, witness)); level.length > 0; ) {
    const firsts = level.filter(
      (request) =>
        !nodes.has(request.dependency.name) &&
        level.find((one) => one.dependency.name === request.dependency.name) === request,
    );
    for (const { dependency } of firsts) refuseUnsupported(dependency, selector);
    const opened = await allFinished(firsts.map((request) => open(request, fetching, selector)));
    for (const node of opened) nodes.set(node.name, node);
    for (const request of level) {
      const node = nodes.get(request.dependency.name) as DependencyNode;
      if (!firsts.includes(request)) refuseSecondVersion(node, request);
      request.by?.needs.push(node);
    }
    level = opened.flatMap((node) => {
      const { project: inner, dependency } = node;
      const files = inner?.files.filter(({ isLocal }) => !isLocal) ?? [];
      const own = inner ? declareDependencies(withoutManifests({ ...inner, files }), witness) : [];
      // A recipe may use a library on some targets only.
      const isUsed = ({ name }: Dependency): boolean =>
        !dependency.library || (describeFor(dependency, selector).uses ?? []).includes(name);
      for (const { name } of dependency.dependencies) declared.add(name);
      return requestsOf([...dependency.dependencies.filter(isUsed), ...own], node);
    });
  }
  for (const node of nodes.values()) linkUses(node, nodes, declared, selector);
  return inDependencyOrder(
    nodes.values(),
    ({ needs }) => needs,
    (chain) => {
      const cause = `dependencies need each other in a cycle: ${chain.map(({ name }) => name).join(" -> ")}`;
      throw errorAt(
        (chain[0] as DependencyNode).dependency.location,
        cause,
        "Move what they share into a dependency of its own.",
      );
    },
  );
}

/** The wanted nodes and their transitive dependencies, in the order of `graph`. */
export function withAllNeededNodes(
  graph: readonly DependencyNode[],
  wanted: Iterable<DependencyNode>,
): DependencyNode[] {
  const reached = new Set(wanted);
  for (const node of reached) for (const need of node.needs) reached.add(need);
  return graph.filter((node) => reached.has(node));
}
