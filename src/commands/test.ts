import { setMaxListeners } from "node:events";
import type { BuildOutput, PlannedTest, PreparedBuild } from "../backend/backend.ts";
import { type BuildResult, prepareBuilds, recordFailure, runBuild, summarise } from "../backend/build.ts";
import { checkTestNames } from "../backend/picking.ts";
import { lockProgramsInUse } from "../outputs/locks.ts";
import { type SourcesOrProjectOptions, withSourcesOrProject } from "../resolve/loose-sources.ts";
import { type Session, sessionFor } from "../resolve/session.ts";
import type { Runner } from "../runner/launch.ts";
import { openRunner } from "../runner/open.ts";
import type { Context } from "../system/context.ts";
import { usageError } from "../system/errors.ts";
import type { TargetResult, TestResult } from "../system/events.ts";
import { allFinished } from "../system/pool.ts";
import type { Target } from "../target/model.ts";
import { KeptOutput } from "./kept-output.ts";

export interface TestOptions extends SourcesOrProjectOptions {
  /** Takes every `count`th test by name, starting with the `index`th. Both count from 1. */
  shard?: { index: number; count: number } | undefined;
  /** How often each test must pass. */
  repeat?: number | undefined;
  /** The first failure ends the tests that are running, and skips the rest. */
  failFast?: boolean | undefined;
}

/** Called between a target's build and its tests. Gives the runner that starts them. */
export type BeforeTests = (runner: Runner, target: Target, built: BuildOutput) => Runner;

function notRun(name: string, message: string): TestResult {
  return { name, status: "skipped", message, durationMs: 0 };
}

function inShard<T extends { name: string }>(tests: readonly T[], shard: TestOptions["shard"]): T[] {
  if (!shard) return [...tests];
  const ordered = tests.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  return ordered.filter((_, position) => position % shard.count === shard.index - 1);
}

/** The tests of one command, on all its targets. */
class TestRun {
  readonly #session: Session;
  readonly #options: TestOptions;
  readonly #stop = new AbortController();
  readonly #context: Context;
  readonly #output: KeptOutput;

  constructor(session: Session, options: TestOptions) {
    this.#session = session;
    this.#options = options;
    const signal = AbortSignal.any([session.context.signal, this.#stop.signal]);
    setMaxListeners(0, signal);
    this.#context = { ...session.context, signal };
    this.#output = new KeptOutput(session.context.emit);
  }

  async target(build: PreparedBuild, beforeTests: BeforeTests): Promise<TargetResult> {
    const { project, config } = this.#session;
    let release = (): void => {};
    try {
      return await this.#buildAndTest(build, beforeTests, () => {
        release = lockProgramsInUse(project, { target: build.target.name, config: config.name });
      });
    } finally {
      release();
    }
  }

  async #buildAndTest(build: PreparedBuild, beforeTests: BeforeTests, hold: () => void): Promise<TargetResult> {
    const { shard } = this.#options;
    const startedAt = performance.now();
    const foreseen =
      build.testNames &&
      inShard(
        build.testNames.map((name) => ({ name })),
        shard,
      );
    const opening = foreseen?.length === 0 ? undefined : openRunner(build.target, this.#session.store);
    const building = runBuild(build, this.#session, hold);
    await Promise.allSettled([building, opening]);
    const { result, built } = await building;
    const open = built && (await opening?.catch((error: unknown) => void recordFailure(result, error, this.#session)));
    if (built && open) {
      const runner = beforeTests(open(built.runtime), build.target, built);
      result.runner = runner.name;
      result.tests = await allFinished(
        inShard(built.tests, shard).map((planned) => this.#test(planned, runner, result)),
      );
    } else {
      const missed = built ? inShard(built.tests, shard) : (foreseen ?? []);
      result.tests = missed.map(({ name }) => notRun(name, built ? "there is no runner" : "the build failed"));
    }
    if (!result.ok) this.#noteFailure();
    result.durationMs = Math.round(performance.now() - startedAt);
    return result;
  }

  #noteFailure(): void {
    if (this.#options.failFast) this.#stop.abort();
  }

  async #repeated(planned: PlannedTest, runner: Runner): Promise<TestResult> {
    const { repeat = 1 } = this.#options;
    for (let round = 1; ; round++) {
      const ended = await planned.run(runner, this.#context);
      if (ended.status === "failed" && repeat > 1)
        return { ...ended, message: `${ended.message} (run ${round} of ${repeat})` };
      if (ended.status !== "passed" || round === repeat) return ended;
    }
  }

  async #test(planned: PlannedTest, runner: Runner, target: TargetResult): Promise<TestResult> {
    const result = await this.#repeated(planned, runner).catch((error: unknown) => {
      if (this.#session.context.signal.aborted || !this.#stop.signal.aborted) throw error;
      target.ok = false;
      return notRun(planned.name, "stopped by --fail-fast");
    });
    this.#context.emit({ type: "test-ended", target: target.name, result });
    if (result.status === "failed") {
      target.ok = false;
      this.#noteFailure();
    }
    return this.#output.keep(result);
  }
}

/** Refuses a name that no target's tests have. An adapter knows its tests only once configured, and checks then. */
export function checkTestsExist(session: Session, names: readonly string[]): void {
  const { adapter, focus } = session.project;
  const tests = session.targets.flatMap((target) => sessionFor(session, target).project.tests);
  if (!adapter) checkTestNames(names, [...new Set(tests.map(({ name }) => name))], focus);
}

/** Takes names that `checkTestsExist` accepted. */
export async function testSession(
  session: Session,
  names: readonly string[],
  beforeTests: BeforeTests = (runner) => runner,
): Promise<BuildResult> {
  const builds = await prepareBuilds(session, { for: "tests", names });
  if (builds.every(({ testNames }) => testNames?.length === 0)) {
    throw usageError(`none of the tests exists on ${session.targets.map(({ name }) => name).join(", ")}`, {
      hint: 'Their "when" rules them out. Choose another target.',
    });
  }
  const run = new TestRun(session, session.options);
  return summarise(await allFinished(builds.map((build) => run.target(build, beforeTests))));
}

/** Builds, then runs the named tests, or all, on every target. A test that could not run fails its target. */
export function test(words: readonly string[], options: TestOptions, context: Context): Promise<BuildResult> {
  return withSourcesOrProject({ for: "tests", names: words }, options, context, (session, names) => {
    checkTestsExist(session, names);
    return testSession(session, names);
  });
}
