import { expect, test } from "vitest";
import { scratch } from "../../support/scratch.ts";
import { checkToySequences } from "../../support/toy-sequences.ts";

const numRuns = Number(process.env.CROSSWAY_TEST_SEQUENCES ?? 100);
const seed = Number(process.env.CROSSWAY_TEST_SEED ?? 1);

test(
  "after any sequence of changes a build equals a clean one, and the next does nothing",
  async () => {
    const tally = await checkToySequences(scratch(), { seed, numRuns });
    if (process.env.CROSSWAY_TEST_SEQUENCES) process.stderr.write(`${JSON.stringify(tally)}\n`);
    // Sequences that end in a broken project, or never reach the nothing-changed path, would prove little.
    expect(tally.programs).toBeGreaterThan(numRuns / 2);
    expect(tally.replays).toBeGreaterThan(0);
  },
  numRuns * 3000,
);
