import type { GraphNode } from "../backend/backend.ts";
import { backendOf } from "../backend/registry.ts";
import { declareDependencies, dependencyExistsFor, describeFor } from "../project/dependencies.ts";
import { absoluteFolder, type ResolvedBuild, resolveBuild } from "../resolve/resolved-build.ts";
import { type SessionOptions, withSession } from "../resolve/session.ts";
import { readSupplied, withSupplied } from "../resolve/supplied.ts";
import type { Context } from "../system/context.ts";
import { allFinished } from "../system/pool.ts";

export interface TargetGraph {
  name: string;
  config: string;
  nodes: GraphNode[];
}

/** Lists only the dependencies that the project declares, because finding transitive ones would need a download. */
function dependencyNodes(build: ResolvedBuild): GraphNode[] {
  const { project, selector, context } = build;
  const supplied = readSupplied(absoluteFolder(build), project, context.witness);
  return declareDependencies(withSupplied(project, supplied), context.witness)
    .filter((one) => dependencyExistsFor(one, selector))
    .map((one) => {
      const used = [...(describeFor(one, selector).uses ?? []), ...one.dependencies.map(({ name }) => name)];
      const needs = used.map((name) => `dependency/${name.toLowerCase()}`);
      return { id: `dependency/${one.name}`, name: one.name, kind: "dependency", needs };
    });
}

async function graphOf(build: ResolvedBuild, names: readonly string[]): Promise<TargetGraph> {
  const dependencies = dependencyNodes(build);
  const ids = dependencies.map(({ id }) => id);
  const own = await backendOf(build.project).graph(build, names, ids);
  const known = new Map([...dependencies, ...own].map((node) => [node.id, node]));
  const reached = new Set(own.map(({ id }) => id));
  for (const id of reached) for (const need of known.get(id)?.needs ?? []) reached.add(need);
  const nodes = [...known.values()]
    .filter(({ id }) => reached.has(id))
    .map((node) => ({ ...node, needs: [...new Set(node.needs)].filter((id) => known.has(id)) }));
  return { name: build.target.name, config: build.config.name, nodes };
}

/** The named products and steps, or all, with what each needs. Fetches and builds nothing. */
export function tree(names: readonly string[], options: SessionOptions, context: Context): Promise<TargetGraph[]> {
  return withSession(options, context, (session) =>
    allFinished(session.targets.map(async (target) => graphOf(await resolveBuild(session, target), names))),
  );
}
