import type { Project } from "../project/model.ts";
import type { DependencyNode } from "./graph.ts";

export function hasDependencies({ files, libraries }: Project): boolean {
  return libraries.length > 0 || files.some(({ value }) => Object.keys(value.dependencies ?? {}).length > 0);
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

/** The version of a dependency, where it or its source tells one. */
export function versionOf({ project, dependency: { origin, library } }: DependencyNode): string | undefined {
  if (library && "debian" in origin) return library.version;
  const named = "ref" in origin ? origin.ref : library && "url" in origin ? origin.url.replace(/.*\//, "") : "";
  return project?.version ?? /\d+(?:\.\d+)+/.exec(named ?? "")?.[0];
}
