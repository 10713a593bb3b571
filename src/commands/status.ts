import { type LastBuild, lastBuildOf } from "../backend/last-build.ts";
import { withPlan } from "../backend/native/build.ts";
import { scopeOf } from "../backend/native/selection.ts";
import { hasDependencies } from "../deps/declared.ts";
import { type BuildOptions, type Session, sessionFor, withSession } from "../resolve/session.ts";
import type { Context } from "../system/context.ts";
import { asBuildError, BuildError } from "../system/errors.ts";
import { allFinished } from "../system/pool.ts";
import type { Target } from "../target/model.ts";
import { packagesFor } from "../toolchain/prepare.ts";

type Outlook =
  | { upToDate: boolean; total: number; actions: { label: string; reason: string; output: string }[] }
  /** `unknown` says why the actions cannot be listed. */
  | { upToDate: false | null; unknown: string };

export type TargetStatus = Outlook & {
  name: string;
  config: string;
  lastBuild: Omit<LastBuild, "format"> | null;
  variables?: Record<string, string>;
};

async function outlookOf(
  session: Session,
  target: Target,
  names: readonly string[],
  wasBuilt: boolean,
): Promise<Outlook> {
  const { project, store } = session;
  if (project.adapter) return { upToDate: null, unknown: `${project.adapter} decides what to rebuild` };
  const scope = await scopeOf(session, target, { for: "products", names });
  // A look at the state must cost no download.
  const missing = Object.values(packagesFor(scope.choice, scope.features)).filter((name) => !store.installed(name));
  if (missing.length > 0) return { upToDate: false, unknown: `a build would first install ${missing.join(", ")}` };
  if (!wasBuilt && hasDependencies(project))
    return { upToDate: false, unknown: "a build would start with the dependencies" };
  return withPlan(
    scope,
    async ({ plan, outputs }) => {
      const reasons = [...outputs.explain(plan.actions)];
      const actions = reasons.map(([{ label, outputs: made }, reason]) => ({ label, reason, output: made[0] }));
      return { upToDate: actions.length === 0, total: plan.actions.length, actions };
    },
    { isDry: true },
  );
}

function variablesOf(session: Session, target: Target): Record<string, string> {
  const { project } = sessionFor(session, target, { anew: true });
  const { variables } = project.members.find(({ member }) => member === project.focus) ?? project;
  const shown = (name: string): string | undefined => {
    try {
      return variables.find(name);
    } catch (error) {
      if (!(error instanceof BuildError)) throw error;
      // A build would not mind, as long as nothing uses it.
      return `(${error.message})`;
    }
  };
  return Object.fromEntries(variables.names.toSorted().map((name) => [name, shown(name) ?? ""]));
}

/** What a build would do for each target, and how the last one ended. Runs none of the project's actions or hooks. */
export function status(
  names: readonly string[],
  options: BuildOptions & { vars?: boolean | undefined },
  context: Context,
): Promise<TargetStatus[]> {
  return withSession(options, context, (session) => {
    const statusOf = async (target: Target): Promise<TargetStatus> => {
      const last = lastBuildOf(session, target.name);
      const outlook = await outlookOf(session, target, names, last !== undefined).catch((thrown: unknown): Outlook => {
        const error = asBuildError(thrown);
        if (!error || error.exitCode === 2) throw thrown;
        return { upToDate: false, unknown: `a build would fail: ${error.message}` };
      });
      const variables = options.vars ? variablesOf(session, target) : undefined;
      return { name: target.name, config: session.config.name, ...outlook, lastBuild: last ?? null, variables };
    };
    return allFinished(session.targets.map(statusOf));
  });
}
