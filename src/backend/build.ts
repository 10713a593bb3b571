import { type Session, sessionFor } from "../resolve/session.ts";
import { asBuildError, BuildError } from "../system/errors.ts";
import { noActions, type TargetResult } from "../system/events.ts";
import { allFinished } from "../system/pool.ts";
import type { Target } from "../target/model.ts";
import { checkBuiltFor } from "../toolchain/target-check.ts";
import type { BuildOutput, BuildRequest, PreparedBuild } from "./backend.ts";
import { guideClangd } from "./clangd/database.ts";
import { runHooks } from "./hooks.ts";
import { noteBuild } from "./last-build.ts";
import { throwWithMachineFault } from "./machine-faults.ts";
import { engineBuild } from "./native/build.ts";

/** What `compile` and `test` return, and `--json` prints. */
export interface BuildResult {
  ok: boolean;
  targets: TargetResult[];
}

export function summarise(targets: TargetResult[]): BuildResult {
  return { ok: targets.every(({ ok }) => ok), targets };
}

async function checkOne(session: Session, target: Target, request: BuildRequest): Promise<PreparedBuild> {
  try {
    const start = session.project.adapter ? (await import("./external/project-build.ts")).adapterBuild : engineBuild;
    await runHooks("before", session, target);
    return await start(sessionFor(session, target), target, request);
  } catch (error) {
    if (!(error instanceof BuildError) || error.exitCode === 2) throw error;
    return { target, counts: noActions, run: () => Promise.reject(error) };
  }
}

/** Wrong usage for any target stops them all here, before anything is fetched. Other failures stay the target's own. */
export function prepareBuilds(session: Session, request: BuildRequest): Promise<PreparedBuild[]> {
  return allFinished(session.targets.map((target) => checkOne(session, target, request)));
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

export async function runBuild(
  build: PreparedBuild,
  session: Session,
  whileLocked?: () => void,
): Promise<{ result: TargetResult; built?: BuildOutput }> {
  const startedAt = performance.now();
  const { name } = build.target;
  const result: TargetResult = {
    name,
    config: session.config.name,
    ok: true,
    actions: noActions(),
    products: [],
    tests: [],
    durationMs: 0,
  };
  const run = async (): Promise<BuildOutput> => {
    const made = await build.run(whileLocked).catch((error: unknown) => throwWithMachineFault(error, session));
    await runHooks("after", session, build.target);
    // Last, since a hook may have replaced a file.
    const remedy = "Look for a hook, a step or a flag that makes it with another compiler or for another machine.";
    if (!build.target.driver?.isHostOwn)
      for (const { path } of made.products) checkBuiltFor(path, made.toolchain, remedy);
    return made;
  };
  const built = await run().catch((error: unknown) => void recordFailure(result, error, session));
  result.actions = build.counts();
  result.products = built?.products ?? [];
  result.durationMs = Math.round(performance.now() - startedAt);
  noteBuild(result, session);
  await guideClangd(session, build.target);
  session.context.emit({ type: "target-built", result });
  return { result, built };
}
