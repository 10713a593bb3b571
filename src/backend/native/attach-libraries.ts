import { isAbsolute, relative } from "node:path";
import { type DependencyNode, withAllNeededNodes } from "../../deps/graph.ts";
import { addUp, type LibraryUsage, moved } from "../../plan/library-usage.ts";
import type { LinkedProduct } from "../../plan/products.ts";
import type { Project } from "../../project/model.ts";
import type { ResolvedBuild } from "../../resolve/resolved-build.ts";
import { toolchainFor } from "../../resolve/toolchain.ts";
import { isInside, withForwardSlashes } from "../../system/files.ts";
import { remembered } from "../../system/memo.ts";
import { allFinished } from "../../system/pool.ts";
import { modulesIn } from "../dependencies/installed.ts";
import type { BuiltDependency } from "../dependencies/model.ts";
import { askPkgConfig } from "../dependencies/pkg-config.ts";

/** Paths outside the store start from the root, so that a second checkout gives the same commands. */
function withRelativePaths(external: LibraryUsage, root: string, { session }: ResolvedBuild): LibraryUsage {
  const spell = (path: string): string => {
    const isNear =
      isAbsolute(path) &&
      !session.workspace.isImmutable(path) &&
      (isInside(session.project.root, path) || !/^\/(?:usr|opt)\//.test(path));
    return isNear ? withForwardSlashes(relative(root, path)) || "." : path;
  };
  const { include, files, shared, copies } = external;
  return {
    ...external,
    include: include.map(spell),
    files: files.map(spell),
    shared: shared.map(spell),
    modules: external.modules.map((one) => moved(one, spell)),
    copies: copies.map(([name, file]) => [name, spell(file)]),
  };
}

/**
 * Gives each product what it takes from dependencies and pkg-config, its own and those of the products that it uses.
 * `obtain` builds the dependencies that turn out to be needed. Returns what pkg-config alone added.
 */
export async function attachLibraries(
  products: readonly LinkedProduct[],
  project: Project,
  build: ResolvedBuild,
  obtain: (nodes: DependencyNode[]) => Promise<BuiltDependency[]>,
): Promise<Partial<LibraryUsage>[]> {
  const graph = await build.dependencies();
  const named = new Map(project.products.map(({ name, dependencies = [] }) => [name, dependencies]));
  const usedBy = (product: LinkedProduct): DependencyNode[] => {
    const names = [product, ...product.reach].flatMap(({ name }) => named.get(name) ?? []);
    return graph.filter(({ name }) => names.includes(name));
  };
  // A dependency's pkg-config modules are known only after it is built.
  const asksForModules = products.some(({ settings }) => settings.pkg.length > 0);
  const libraries = await obtain(asksForModules ? graph : withAllNeededNodes(graph, products.flatMap(usedBy)));
  const prefixes = libraries.map(({ prefix }) => prefix);
  const answers = new Map<string, Promise<Partial<LibraryUsage>>>();

  const externalOf = async (product: LinkedProduct): Promise<LibraryUsage> => {
    const modules = [...new Set([product, ...product.reach].flatMap(({ settings }) => settings.pkg))];
    const ownerOf = (module: string): BuiltDependency | undefined =>
      libraries.find(({ prefix }) => modulesIn(prefix).includes(module.split(/[\s<>=]/)[0] ?? ""));
    const nodes = withAllNeededNodes(graph, [
      ...usedBy(product),
      ...modules.flatMap((one) => ownerOf(one)?.node ?? []),
    ]);
    const usages = libraries.filter(({ node }) => nodes.includes(node)).map(({ usage }) => usage);
    const ask = async (): Promise<Partial<LibraryUsage>> =>
      askPkgConfig(modules, await toolchainFor(build), prefixes, build.session);
    const answer = modules.length > 0 ? await remembered(answers, modules.join("\0"), ask) : {};
    return withRelativePaths(addUp([...usages.reverse(), answer, product.external]), project.root, build);
  };
  await allFinished(products.map(async (product) => Object.assign(product, { external: await externalOf(product) })));
  return allFinished(answers.values());
}
