import { lastBuildOf } from "../backend/last-build.ts";
import { scopeOf } from "../backend/native/selection.ts";
import { declareDependencies, dependencyExistsFor, describeFor } from "../project/dependencies.ts";
import { isStep, needsOf, withAllNeededParts } from "../project/parts.ts";
import { type BuildOptions, type Session, sessionFor, withSession } from "../resolve/session.ts";
import type { Context } from "../system/context.ts";
import { usageError } from "../system/errors.ts";
import { allFinished } from "../system/pool.ts";
import type { Target } from "../target/model.ts";
import { selectorOf } from "../target/resolve.ts";

export interface GraphNode {
  /** Its name, which for a dependency or a pkg-config module has `dependency/` or `pkg/` in front. */
  id: string;
  name: string;
  /** A product's kind, `step`, `dependency`, `pkg`, or the build system of a project that has its own. */
  kind: string;
  /** Ids. */
  needs: string[];
}

export interface TargetGraph {
  name: string;
  config: string;
  nodes: GraphNode[];
}

const idOf = (kind: "dependency" | "pkg") => (name: string) => `${kind}/${name}`;

/** As the project's own files declare them, since what a fetched one asks for in turn would take a download. */
function dependencyNodes({ project, config, context }: Session, target: Target): GraphNode[] {
  const selector = selectorOf(target, config.name);
  return declareDependencies(project.files, project.root, context.witness)
    .filter((one) => dependencyExistsFor(one, selector))
    .map((one) => {
      const used = [...(describeFor(one, selector).uses ?? []), ...one.dependencies.map(({ name }) => name)];
      const needs = used.map((name) => idOf("dependency")(name.toLowerCase()));
      return { id: idOf("dependency")(one.name), name: one.name, kind: "dependency", needs };
    });
}

/** Another build system tells its products only once it has run, and not how they are joined. */
function adapterNodes(session: Session, target: Target, dependencies: readonly GraphNode[]): GraphNode[] {
  const { name, adapter = "" } = session.project;
  const products = (lastBuildOf(session, target.name)?.products ?? []).map(({ name, kind }) => ({
    id: `${kind}/${name}`,
    name,
    kind,
    needs: [],
  }));
  return [...products, { id: name, name, kind: adapter, needs: [...products, ...dependencies].map(({ id }) => id) }];
}

async function partNodes(session: Session, target: Target, names: readonly string[]): Promise<GraphNode[]> {
  const { project, parts, all } = await scopeOf(session, target, { for: "products", names });
  const shown =
    names.length > 0 || project.focus
      ? withAllNeededParts(
          project.parts,
          parts.map(({ name }) => name),
          true,
        )
      : project.parts;
  return shown.flatMap((part): GraphNode[] => {
    const { name } = part;
    const product = all.find((one) => one.name === name);
    const modules = (product?.settings.pkg ?? []).map((one) => ({
      id: idOf("pkg")(one),
      name: one,
      kind: "pkg",
      needs: [],
    }));
    const dependencies = isStep(part) ? [] : (part.dependencies ?? []).map(idOf("dependency"));
    const needs = [...needsOf(part, true), ...dependencies, ...modules.map(({ id }) => id)];
    return [...modules, { id: name, name, kind: product?.kind ?? "step", needs }];
  });
}

async function graphOf(session: Session, target: Target, names: readonly string[]): Promise<TargetGraph> {
  const dependencies = dependencyNodes(session, target);
  const own = session.project.adapter
    ? adapterNodes(session, target, dependencies)
    : await partNodes(session, target, names);
  const known = new Map([...dependencies, ...own].map((node) => [node.id, node]));
  const reached = new Set(own.map(({ id }) => id));
  for (const id of reached) for (const need of known.get(id)?.needs ?? []) reached.add(need);
  const nodes = [...known.values()]
    .filter(({ id }) => reached.has(id))
    .map((node) => ({ ...node, needs: [...new Set(node.needs)].filter((id) => known.has(id)) }));
  return { name: target.name, config: session.config.name, nodes };
}

/** The named products and steps, or all, with what each needs. Fetches and builds nothing. */
export function tree(names: readonly string[], options: BuildOptions, context: Context): Promise<TargetGraph[]> {
  return withSession(options, context, (session) => {
    const { adapter } = session.project;
    if (adapter && names.length > 0)
      throw usageError(`only ${adapter} knows what "${names[0]}" needs`, { hint: "Leave the names out." });
    return allFinished(session.targets.map((target) => graphOf(sessionFor(session, target), target, names)));
  });
}
