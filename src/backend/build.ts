// The steps that every backend's build goes through: hooks, the check of the products, and the result.

import type { ResolvedBuild } from "../resolve/resolved-build.ts";
import { resolveBuild } from "../resolve/resolved-build.ts";
import type { Session } from "../resolve/session.ts";
import { asBuildError, BuildError } from "../system/errors.ts";
import type { TargetResult } from "../system/events.ts";
import { noActions } from "../system/events.ts";
import { allFinished } from "../system/pool.ts";
import type { Target } from "../target/model.ts";
import { checkBuiltFor } from "../toolchain/target-check.ts";
import type { Backend, BuildOutput, BuildRequest, InstallRequest, PreparedBuild, PreparedInstall } from "./backend.ts";
import { updateClangdDatabase } from "./clangd/database.ts";
import { runHooks } from "./hooks.ts";
import { recordLastBuild } from "./last-build.ts";
import { throwWithMachineFault } from "./machine-faults.ts";
import { backendOf } from "./registry.ts";

/** What `compile` and `test` return, and `--json` prints. */
export interface BuildSummary {
  ok: boolean;
  targets: TargetResult[];
}

/** One target of a command. One that could not be prepared keeps its failure, which is reported as its result. */
export type TargetBuild<T extends PreparedBuild = PreparedBuild> = { session: Session; target: Target } & (
  | { resolved: ResolvedBuild; prepared: T; error?: undefined }
  | { resolved?: undefined; prepared?: undefined; error: BuildError }
);

export function summarise(targets: TargetResult[]): BuildSummary {
  return { ok: targets.every(({ ok }) => ok), targets };
}

/**
 * A usage error for any target stops all targets before anything is fetched. Other failures affect only their own
 * target.
 */
async function prepareAll<T extends PreparedBuild>(
  session: Session,
  prepare: (backend: Backend, resolved: ResolvedBuild) => Promise<T>,
): Promise<TargetBuild<T>[]> {
  if (session.project.manifests.length > 0) (await import("../resolve/manifest-notices.ts")).announceManifests(session);
  const prepareOne = async (target: Target): Promise<TargetBuild<T>> => {
    try {
      await runHooks("before", session, target);
      const resolved = await resolveBuild(session, target);
      return { session, target, resolved, prepared: await prepare(backendOf(resolved.project), resolved) };
    } catch (error) {
      if (!(error instanceof BuildError) || error.exitCode === 2) throw error;
      return { session, target, error };
    }
  };
  return allFinished(session.targets.map(prepareOne));
}

export function prepareBuilds(session: Session, request: BuildRequest): Promise<TargetBuild[]> {
  return prepareAll(session, (backend, resolved) => backend.prepare(resolved, request));
}

export function prepareInstalls(session: Session, request: InstallRequest): Promise<TargetBuild<PreparedInstall>[]> {
  return prepareAll(session, (backend, resolved) => backend.prepareInstall(resolved, request));
}

/** Records an expected failure as the target's, and lets cancellation, wrong usage and bugs through. */
export function recordFailure(result: TargetResult, thrown: unknown, { context }: Session): void {
  context.signal.throwIfAborted();
  const error = asBuildError(thrown);
  if (!error || error.exitCode === 2) throw thrown;
  result.ok = false;
  result.error = { message: error.message, hint: error.hint };
  context.emit({ type: "target-failed", target: result.name, error });
}

async function buildAndCheck({ session, target, prepared, error }: TargetBuild): Promise<BuildOutput> {
  const running = prepared ? prepared.run() : Promise.reject(error);
  const output = await running.catch((thrown: unknown) => throwWithMachineFault(thrown, session));
  try {
    if (!output.failure) await runHooks("after", session, target);
    // Last, since a hook may have replaced a file.
    const remedy = "Look for a hook, a step or a flag that makes it with another compiler or for another machine.";
    for (const { path } of target.driver?.isHostOwn ? [] : output.products)
      checkBuiltFor(path, output.toolchain, remedy);
    return output;
  } catch (thrown) {
    output.inUse?.release();
    throw thrown;
  }
}

/** `built` is absent where the build failed, unless its tests are to run all the same. */
export async function runBuild(build: TargetBuild): Promise<{ result: TargetResult; built?: BuildOutput }> {
  const { session, target, resolved, prepared } = build;
  const startedAt = performance.now();
  const result: TargetResult = {
    ...{ name: target.name, config: session.config.name, ok: true },
    ...{ actions: noActions(), products: [], tests: [], durationMs: 0 },
  };
  const built = await buildAndCheck(build).catch((error: unknown) => void recordFailure(result, error, session));
  if (built?.failure) recordFailure(result, built.failure, session);
  result.actions = prepared?.counts() ?? noActions();
  result.products = built?.products ?? [];
  result.durationMs = Math.round(performance.now() - startedAt);
  recordLastBuild(result, session);
  if (resolved) await updateClangdDatabase(resolved);
  session.context.emit({ type: "target-built", result });
  return { result, built };
}
