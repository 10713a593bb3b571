import type { Project } from "../project/model.ts";
import type { Session } from "../resolve/session.ts";
import { remembered } from "../system/memo.ts";
import { selectorOf } from "../target/resolve.ts";
import type { ToolchainChoice } from "../toolchain/prepare.ts";
import type { DependencyNode } from "./graph.ts";

export function hasDependencies({ files }: Project): boolean {
  return files.some(({ value }) => Object.keys(value.dependencies ?? {}).length > 0);
}

/** The Debian packages that the project and these dependencies ask for. */
export function debianPackages({ files }: Project, graph: readonly DependencyNode[] = []): string[] {
  return [...files.map(({ value }) => value), ...graph].flatMap(({ debian }) => debian ?? []);
}

/** What stands for a dependency's folder in debug information. As `.`, its sources would pass for the project's. */
export function debugFolderOf({ name }: DependencyNode): string {
  return `/dependency/${name}`;
}

const graphs = new WeakMap<Session, Map<string, Promise<DependencyNode[]>>>();

/** The target's dependencies, fetched, each after all that it needs. */
export async function graphFor(session: Session, { target, route }: ToolchainChoice): Promise<DependencyNode[]> {
  if (!hasDependencies(session.project)) return [];
  const { resolveGraph } = await import("./graph.ts");
  const selector = selectorOf(target, session.config.name, route.name);
  const known = remembered(graphs, session, () => new Map());
  return remembered(known, target.name, () => resolveGraph(session.project, session, selector));
}
