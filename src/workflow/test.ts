import { openRunner } from "../runner/open.ts";
import type { Context } from "../system/context.ts";
import { usageError } from "../system/errors.ts";
import type { TargetResult, TestResult } from "../system/events.ts";
import { allFinished } from "../system/pool.ts";
import type { TargetBuild } from "./builder.ts";
import { checkTestNames } from "./picking.ts";
import { type BuildOptions, type Session, withSession } from "./session.ts";
import { type BuildResult, buildTarget, checkTargets, fail, summarise } from "./targets.ts";

function notRun(names: readonly string[], message: string): TestResult[] {
  return names.map((name) => ({ name, status: "skipped", message, durationMs: 0 }));
}

async function testTarget(build: TargetBuild, session: Session): Promise<TargetResult> {
  const { context, store } = session;
  const startedAt = performance.now();
  const opening = build.testNames?.length === 0 ? undefined : openRunner(build.target, store);
  const building = buildTarget(build, session);
  await Promise.allSettled([building, opening]);
  const { result, built } = await building;
  if (!built) result.tests = notRun(build.testNames ?? [], "the build failed");
  else if (opening) {
    const runner = await opening.then(
      (open) => open(built.runtime),
      (error: unknown) => void fail(result, error, session),
    );
    result.runner = runner?.name;
    result.tests = runner
      ? await allFinished(
          built.tests.map(async (planned) => {
            const ended = await planned.run(runner, context);
            context.emit({ type: "test-ended", target: result.name, result: ended });
            return ended;
          }),
        )
      : notRun(
          built.tests.map(({ name }) => name),
          "there is no runner",
        );
  }
  result.ok &&= !result.tests.some(({ status }) => status === "failed");
  result.durationMs = Math.round(performance.now() - startedAt);
  return result;
}

/** Builds, then runs the named tests, or all, on every target. A test that could not run fails its target. */
export function test(names: readonly string[], options: BuildOptions, context: Context): Promise<BuildResult> {
  return withSession(options, context, async (session) => {
    const { adapter, tests } = session.project;
    // An adapter knows its tests only once the project is configured, and checks the names then.
    if (!adapter)
      checkTestNames(
        names,
        tests.map(({ name }) => name),
      );
    const builds = await checkTargets(session, { for: "tests", names });
    if (builds.every(({ testNames }) => testNames?.length === 0)) {
      throw usageError(`none of the tests exists on ${session.targets.map(({ name }) => name).join(", ")}`, {
        hint: 'Their "when" rules them out. Choose another target.',
      });
    }
    return summarise(await allFinished(builds.map((build) => testTarget(build, session))));
  });
}
