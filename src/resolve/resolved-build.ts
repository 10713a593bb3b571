import { resolve } from "node:path";
import { hasDependencies } from "../deps/declared.ts";
import type { DependencyNode } from "../deps/graph.ts";
import { outputFolder } from "../plan/layout.ts";
import type { Project } from "../project/model.ts";
import type { Target } from "../target/model.ts";
import { selectorOf } from "../target/resolve.ts";
import { chooseRoute, type ToolchainChoice } from "../toolchain/prepare.ts";
import { type ResolvedProject, resolveProject } from "./resolved-project.ts";
import { projectFor, type Session } from "./session.ts";

/** What is being built for one target and config, and with which toolchain and libraries. Every command reads this. */
export interface ResolvedBuild extends ResolvedProject {
  readonly session: Session;
  readonly target: Target;
  readonly choice: ToolchainChoice;
  /** The output folder, relative to the project root. */
  readonly folder: string;
  /** This target's dependencies, in dependency order. The first call fetches their sources. */
  dependencies(): Promise<DependencyNode[]>;
}

/** Fetches nothing. `project` takes the place of the session's, for a build of only some of its products. */
export async function resolveBuild(
  session: Session,
  target: Target,
  project: Project = projectFor(session, target),
): Promise<ResolvedBuild> {
  const { context, config, store } = session;
  const choice = await chooseRoute(target, store);
  const selector = selectorOf(target, config.name, choice.route.name);
  const fetch = async (): Promise<DependencyNode[]> =>
    hasDependencies(project) ? (await import("../deps/graph.ts")).resolveGraph(project, session, selector) : [];
  let dependencies: Promise<DependencyNode[]> | undefined;
  return Object.freeze({
    ...resolveProject({ context, profile: target, config, selector, project }),
    ...{ session, target, choice },
    folder: outputFolder(project, target, config.name),
    dependencies: () => {
      dependencies ??= fetch();
      return dependencies;
    },
  });
}

export function absoluteFolder({ project, folder }: ResolvedBuild): string {
  return resolve(project.root, folder);
}
