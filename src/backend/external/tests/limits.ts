import { usageError } from "../../../system/errors.ts";
import type { Environment } from "../../../system/host.ts";

/** That of a project which includes CMake's CTest module. */
const DEFAULT_SECONDS = 1500;
/** Timers overflow after 24 days. */
const MAX_SECONDS = 1_000_000;

/** Bytes that a tool may print in one run of tests. */
export const SUITE_OUTPUT_LIMIT = 256 << 20;

/** The seconds that a test gets where its own tool would wait for ever. */
export function testSeconds({ CROSSWAY_TEST_TIMEOUT: given }: Environment): number {
  const seconds = given ? Number(given) : DEFAULT_SECONDS;
  if (seconds > 0 && seconds <= MAX_SECONDS) return seconds;
  throw usageError(`CROSSWAY_TEST_TIMEOUT is "${given}", which is not a valid timeout`, {
    hint: `Give a number of seconds above 0 and up to ${MAX_SECONDS}.`,
  });
}
