import { findAdapter } from "../project/adapter.ts";
import type { AdapterKind } from "../project/build-systems.ts";
import type { VariableData } from "../project/schema/dependencies.ts";
import type { Witness } from "../system/witness.ts";
import type { DependencyNode } from "./graph.ts";

/** How a dependency is built: by Crossway's engine, by its own build system, by its `commands`, or not at all. */
export type BuildMethod = "native" | AdapterKind | "commands" | "prebuilt" | "built-in";

/**
 * `description` holds the project's settings for the dependency. They take precedence over build files in its folder.
 */
export function buildMethodOf(node: DependencyNode, description: VariableData, witness: Witness): BuildMethod {
  const { project, dependency, folder } = node;
  if (node.isBuiltIn) return "built-in";
  if (description.commands) return "commands";
  if (description.kind === "headers") return "prebuilt";
  if (description.sources || (project && !project.adapter)) return "native";
  const named = dependency.parts.findLast(({ data }) => data.build)?.data.build;
  return named ?? project?.adapter ?? findAdapter(folder, [], witness) ?? "prebuilt";
}
