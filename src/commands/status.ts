import type { PendingWork } from "../backend/backend.ts";
import { type LastBuild, lastBuildOf } from "../backend/last-build.ts";
import { backendOf } from "../backend/registry.ts";
import { resolveBuild } from "../resolve/resolved-build.ts";
import { projectFor, type Session, type SessionOptions, withSession } from "../resolve/session.ts";
import type { Context } from "../system/context.ts";
import { asBuildError, BuildError, orError } from "../system/errors.ts";
import { allFinished } from "../system/pool.ts";
import type { Target } from "../target/model.ts";

export type TargetStatus = PendingWork & {
  name: string;
  config: string;
  lastBuild: Omit<LastBuild, "format"> | null;
  variables?: Record<string, string>;
};

async function pendingWorkOf(session: Session, target: Target, names: readonly string[]): Promise<PendingWork> {
  try {
    const build = await resolveBuild(session, target);
    return await backendOf(build.project).pendingWork(build, names);
  } catch (thrown) {
    const error = asBuildError(thrown);
    if (!error || error.exitCode === 2) throw thrown;
    return { upToDate: false, unknown: `a build would fail: ${error.message}` };
  }
}

function variablesOf(session: Session, target: Target): Record<string, string> {
  const project = projectFor(session, target, { anew: true });
  const { variables } = project.members.find(({ member }) => member === project.focus) ?? project;
  const shown = (name: string): string | undefined => {
    const value = orError(() => variables.find(name));
    // An error is none for a build, as long as the variable is unused.
    return value instanceof BuildError ? `(${value.message})` : value;
  };
  return Object.fromEntries(variables.names.toSorted().map((name) => [name, shown(name) ?? ""]));
}

/** What a build would do for each target, and how the last one ended. Runs none of the project's actions or hooks. */
export function status(
  names: readonly string[],
  options: SessionOptions & { vars?: boolean | undefined },
  context: Context,
): Promise<TargetStatus[]> {
  return withSession(options, context, (session) => {
    const statusOf = async (target: Target): Promise<TargetStatus> => {
      const lastBuild = lastBuildOf(session, target.name) ?? null;
      const work = await pendingWorkOf(session, target, names);
      const variables = options.vars ? variablesOf(session, target) : undefined;
      return { name: target.name, config: session.config.name, ...work, lastBuild, variables };
    };
    return allFinished(session.targets.map(statusOf));
  });
}
