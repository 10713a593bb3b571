import type { EnvChanges, Launch, Runner } from "../runner/launch.ts";
import type { Runtime } from "../runner/native.ts";
import type { Context } from "../system/context.ts";
import type { ActionCounts, TargetResult, TestResult } from "../system/events.ts";
import type { Target } from "../target/model.ts";
import type { Toolchain } from "../toolchain/model.ts";

export interface PlannedTest {
  name: string;
  run(runner: Runner, context: Context): Promise<TestResult>;
}

/** What a build of one target leaves. */
export interface BuildOutput {
  /** With absolute paths. */
  products: TargetResult["products"];
  toolchain: Toolchain;
  runtime: Runtime;
  /** What its programs need in their environment, beyond the runner's own. */
  env?: EnvChanges | undefined;
  /** Those that the request picked. */
  tests: PlannedTest[];
  /** For a `program` request: the absolute path of the one to start. */
  program?: string | undefined;
  /** Where the product has a `run` command of its own. */
  launch?: ((runner: Runner) => Launch) | undefined;
}

/** What a command wants of each target. No names means all, or for `program` the only one. */
export interface BuildRequest {
  for: "products" | "program" | "tests";
  names: readonly string[];
}

/** The build of one target, checked as far as it can be without fetching anything. */
export interface PreparedBuild {
  target: Target;
  /** The tests that will run, where they are known before the build. */
  testNames?: string[] | undefined;
  /** Kept up to date while `run` works, so that a failure leaves them true. */
  counts(): ActionCounts;
  /** `whileLocked` is called after a success, before another command can get at the outputs. */
  run(whileLocked?: () => void): Promise<BuildOutput>;
}
