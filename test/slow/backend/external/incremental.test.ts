import { beforeAll, test } from "vitest";
import { fetchBuildTools } from "../../../support/build-tools.ts";
import { checkForeignSequences, SETUPS } from "../../../support/external-build-sequences.ts";

const histories = Number(process.env.CROSSWAY_TEST_HISTORIES ?? 300);
const seed = Number(process.env.CROSSWAY_TEST_SEED ?? 100);

beforeAll(fetchBuildTools);

test.each(SETUPS.map((setup, at) => [setup, Math.ceil((histories - at) / SETUPS.length), seed + at]))(
  "%s: a build equals a clean one throughout %i histories",
  (setup, numRuns, seed) => checkForeignSequences(setup, { seed, numRuns, rounds: 3, isConfirmed: true }),
);
