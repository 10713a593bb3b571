import { BuildError } from "../system/errors.ts";
import type { TestResult } from "../system/events.ts";

/** Gives the failure of `building` where the tests are to run all the same, and otherwise throws it. */
export async function toleratedFailure(
  building: Promise<void>,
  isTolerated: boolean | undefined,
): Promise<BuildError | undefined> {
  try {
    return void (await building);
  } catch (error) {
    if (isTolerated && error instanceof BuildError && error.exitCode === 1) return error;
    throw error;
  }
}

export function notBuilt(name: string): TestResult {
  return { name, status: "skipped", message: "its program was not built", durationMs: 0 };
}
