import type { Project } from "../project/model.ts";
import type { DependencyNode } from "./graph.ts";

export function hasDependencies({ files }: Project): boolean {
  return files.some(({ value }) => Object.keys(value.dependencies ?? {}).length > 0);
}

/** The Debian packages that the project and these dependencies ask for. */
export function debianPackages({ files }: Project, graph: readonly DependencyNode[] = []): string[] {
  return [...files.map(({ value }) => value), ...graph].flatMap(({ debian }) => debian ?? []);
}

/**
 * The path that replaces a dependency's folder in debug information. With `.`, its sources would look like the
 * project's.
 */
export function debugFolderOf({ name }: DependencyNode): string {
  return `/dependency/${name}`;
}
