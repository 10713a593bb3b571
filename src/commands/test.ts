import { setMaxListeners } from "node:events";
import type { BuildOutput, PlannedTest } from "../backend/backend.ts";
import {
  type BuildSummary,
  prepareBuilds,
  recordFailure,
  runBuild,
  summarise,
  type TargetBuild,
} from "../backend/build.ts";
import { checkTestNames } from "../backend/name-matching.ts";
import { backendOf } from "../backend/registry.ts";
import { type SourcesOrProjectOptions, withSourcesOrProject } from "../resolve/loose-sources.ts";
import { runnerFor } from "../resolve/runtime.ts";
import { projectFor, type Session } from "../resolve/session.ts";
import type { Runner } from "../runner/launch.ts";
import type { Context } from "../system/context.ts";
import { usageError } from "../system/errors.ts";
import type { TargetResult, TestResult } from "../system/events.ts";
import { allFinished } from "../system/pool.ts";
import type { Target } from "../target/model.ts";
import { KeptOutput } from "./kept-output.ts";

export interface TestCommandOptions extends SourcesOrProjectOptions {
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

function inShard<T extends { name: string }>(tests: readonly T[], shard: TestCommandOptions["shard"]): T[] {
  if (!shard) return [...tests];
  const ordered = tests.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  return ordered.filter((_, position) => position % shard.count === shard.index - 1);
}

async function readied(runner: Runner): Promise<Runner> {
  await runner.remote?.copyAhead();
  return runner;
}

/** The tests of one command, on all its targets. */
class TestRun {
  readonly #session: Session;
  readonly #options: TestCommandOptions;
  readonly #stop = new AbortController();
  readonly #context: Context;
  readonly #output: KeptOutput;

  constructor(session: Session) {
    this.#session = session;
    this.#options = session.options;
    const signal = AbortSignal.any([session.context.signal, this.#stop.signal]);
    setMaxListeners(0, signal);
    this.#context = { ...session.context, signal };
    this.#output = new KeptOutput(session.context.emit);
  }

  async target(build: TargetBuild, beforeTests: BeforeTests): Promise<TargetResult> {
    const building = runBuild(build);
    try {
      return await this.#testOnceBuilt(build, building, beforeTests);
    } finally {
      (await building.catch(() => undefined))?.built?.inUse?.release();
    }
  }

  async #testOnceBuilt(
    build: TargetBuild,
    building: ReturnType<typeof runBuild>,
    beforeTests: BeforeTests,
  ): Promise<TargetResult> {
    const { shard } = this.#options;
    const startedAt = performance.now();
    const known = build.prepared?.testNames?.map((name) => ({ name }));
    const expected = known && inShard(known, shard);
    const opening = expected?.length === 0 ? undefined : runnerFor(this.#session, build.target);
    await Promise.allSettled([building, opening]);
    const { result, built } = await building;
    const opened =
      built &&
      (await opening
        ?.then((open) => readied(open(built.runtime)))
        .catch((error: unknown) => void recordFailure(result, error, this.#session)));
    if (built && opened) {
      const runner = beforeTests(opened, build.target, built);
      result.runner = runner.name;
      result.tests = await allFinished(
        inShard(built.tests, shard).map((planned) => this.#runOne(planned, runner, result)),
      );
    } else {
      const missed = built ? inShard(built.tests, shard) : (expected ?? []);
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

  /** What a test gave counts only if its runner has been sound throughout. */
  async #checked(planned: PlannedTest, runner: Runner, target: TargetResult): Promise<TestResult> {
    const [ended] = await Promise.allSettled([this.#repeated(planned, runner)]);
    const fault = await runner.remote?.fault();
    if (fault && !target.error) recordFailure(target, fault, this.#session);
    if (fault) return notRun(planned.name, "the remote machine gave no result");
    if (ended.status === "rejected") throw ended.reason;
    return ended.value;
  }

  async #runOne(planned: PlannedTest, runner: Runner, target: TargetResult): Promise<TestResult> {
    const result = await this.#checked(planned, runner, target).catch((error: unknown) => {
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

/**
 * Rejects a test name that exists on no target. Another build system's tests are checked later, once it is configured.
 */
export function checkTestsExist(session: Session, names: readonly string[]): void {
  if (!backendOf(session.project).isDeclarative) return;
  const tests = session.targets.flatMap((target) => projectFor(session, target).tests);
  checkTestNames(names, [...new Set(tests.map(({ name }) => name))], session.project.focus);
}

/** Takes names that `checkTestsExist` accepted. */
export async function testSession(
  session: Session,
  names: readonly string[],
  beforeTests: BeforeTests = (runner) => runner,
): Promise<BuildSummary> {
  const { failFast, shard }: TestCommandOptions = session.options;
  const builds = await prepareBuilds(session, { for: "tests", names, failFast, isShard: (shard?.count ?? 1) > 1 });
  if (builds.every(({ prepared }) => prepared?.testNames?.length === 0)) {
    throw usageError(`none of the tests exists on ${session.targets.map(({ name }) => name).join(", ")}`, {
      hint: 'Their "when" conditions exclude them. Choose another target.',
    });
  }
  const run = new TestRun(session);
  return summarise(await allFinished(builds.map((build) => run.target(build, beforeTests))));
}

/** Builds, then runs the named tests, or all, on every target. A test that could not run fails its target. */
export function buildAndTest(
  words: readonly string[],
  options: TestCommandOptions,
  context: Context,
): Promise<BuildSummary> {
  return withSourcesOrProject(
    { for: "tests", names: words },
    { ...options, isForTests: true },
    context,
    (session, names) => {
      checkTestsExist(session, names);
      return testSession(session, names);
    },
  );
}
