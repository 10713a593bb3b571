import type { BuildMethod } from "../deps/method.ts";
import type { Project } from "../project/model.ts";
import type { ResolvedBuild } from "../resolve/resolved-build.ts";
import type { Backend } from "./backend.ts";
import type { DependencyBuilder } from "./dependencies/model.ts";
import { externalBackend } from "./external/backend.ts";
import type { ExternalSetup } from "./external/project-settings.ts";
import { nativeBackend } from "./native/backend.ts";
import type { Planned } from "./native/plan-selection.ts";
import { withPlan } from "./native/plan-selection.ts";
import type { Selection } from "./native/selection.ts";

/** A dependency is built by a backend too, so the backends are handed this and do not import each other. */
const buildDependencies: DependencyBuilder = async (build, nodes, counts) => {
  if (nodes.length === 0) return [];
  const { buildAll } = await import("./dependencies/build.ts");
  return buildAll(nodes, { build, counts, backendFor });
};

const native = nativeBackend(buildDependencies);

function backendFor(method: Exclude<BuildMethod, "prebuilt">): Backend {
  if (method === "native") return native;
  if (method !== "commands") return externalBackend(method, buildDependencies);
  // A dependency's `commands` run in the same environment as a Makefile.
  return {
    ...externalBackend("make", buildDependencies),
    prepareDependency: async (job) => (await import("./make/commands-dependency.ts")).commandsDependency(job),
  };
}

export function backendOf({ adapter }: Pick<Project, "adapter">): Backend {
  return backendFor(adapter ?? "native");
}

/** The target's tools and libraries as another build tool needs them, for `env` and `exec`. */
export async function externalSetupOf(build: ResolvedBuild): Promise<ExternalSetup> {
  return (await import("./external/project-settings.ts")).prepareSetup(build, buildDependencies)();
}

/** Plans a whole build for Crossway's own engine, and hands the plan to `work` under the target's lock. */
export function withNativePlan<T>(selection: Selection, work: (planned: Planned) => Promise<T>): Promise<T> {
  return withPlan(selection, { buildDependencies }, work);
}
