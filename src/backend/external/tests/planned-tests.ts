import { setImmediate as nextTurn } from "node:timers/promises";
import type { Runner } from "../../../runner/launch.ts";
import { BuildError } from "../../../system/errors.ts";
import type { TestResult } from "../../../system/events.ts";
import type { PlannedTest } from "../../backend.ts";
import { withSanitizerVerdict } from "../../instrumentation.ts";
import { checkTestNames, testFilter } from "../../name-matching.ts";
import type { ExternalResult } from "../model.ts";

/** A run in which every test was skipped has failed. */
function failIfAllSkipped(results: TestResult[]): TestResult[] {
  if (results.some(({ status }) => status !== "skipped")) return results;
  return results.map((one) => ({
    ...one,
    status: "failed",
    message: `skipped (${one.message}), and no other test ran`,
  }));
}

/** The tests that `names` pick. Those that are started together go to the project's tool together, as fixtures need. */
export function plannedTests(
  built: ExternalResult,
  names: readonly string[],
  { isOnlyTarget, isShard, features }: { isOnlyTarget: boolean; isShard: boolean; features: ReadonlySet<string> },
): PlannedTest[] {
  // Each target has tests of its own, so among several this is one target's failure and not wrong usage.
  if (built.tests.length === 0) {
    const { cause, hint } = built.explainNoTests();
    throw new BuildError(cause, { hint }, isOnlyTarget ? 2 : 1);
  }
  try {
    checkTestNames(names, built.tests);
  } catch (error) {
    throw isOnlyTarget || !(error instanceof BuildError) ? error : new BuildError(error.message, error);
  }
  let batch: { names: string[]; results: Promise<Map<string, TestResult>> } | undefined;
  const runBatch = async (batched: string[], runner: Runner, signal: AbortSignal): Promise<Map<string, TestResult>> => {
    await nextTurn();
    batch = undefined;
    const results = (await built.runTests(batched, runner, signal)).map((one) => withSanitizerVerdict(one, features));
    // The tests that do run may all be in other shards.
    return new Map(
      (isShard || built.failure ? results : failIfAllSkipped(results)).map((result) => [result.name, result]),
    );
  };
  return built.tests.filter(testFilter(names)).map((name) => ({
    name,
    async run(runner, { signal }) {
      const batched = batch?.names ?? [];
      batch ??= { names: batched, results: runBatch(batched, runner, signal) };
      batched.push(name);
      return (await batch.results).get(name) ?? { name, status: "failed", message: "did not run", durationMs: 0 };
    },
  }));
}
