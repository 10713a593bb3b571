import type { Project } from "../project/model.ts";
import type { ResolvedBuild } from "../resolve/resolved-build.ts";
import type { Backend } from "./backend.ts";
import { externalBackend } from "./external/backend.ts";
import type { ExternalSetup } from "./external/project-settings.ts";
import { nativeBackend } from "./native/backend.ts";
import type { Planned } from "./native/plan-selection.ts";
import { withPlan } from "./native/plan-selection.ts";
import type { Selection } from "./native/selection.ts";

export function backendOf({ adapter }: Pick<Project, "adapter">): Backend {
  return adapter ? externalBackend(adapter) : nativeBackend;
}

/** The target's tools and libraries as another build tool needs them, for `env` and `exec`. */
export async function externalSetupOf(build: ResolvedBuild): Promise<ExternalSetup> {
  return (await import("./external/project-settings.ts")).prepareSetup(build)();
}

/** Plans a whole build for Crossway's own engine, and hands the plan to `work` under the target's lock. */
export function withNativePlan<T>(selection: Selection, work: (planned: Planned) => Promise<T>): Promise<T> {
  return withPlan(selection, {}, work);
}
