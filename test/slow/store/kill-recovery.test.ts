import fc from "fast-check";
import { expect, test } from "vitest";
import { ANSWER, coldStart, killTrials, SMALL } from "../../support/cold-start.ts";

/** Trials that run side by side, each with a cache of its own. */
const LANES = 4;

/** Kills the command `count` times at seeded moments, taking its phases in turn. Gives the kills in each phase. */
async function soak(command, count, { transport, prints }) {
  const kills = {};
  const lane = async (seed) => {
    const { clean, byPhase, killAt } = await killTrials(await coldStart({ transport }), command);
    expect(clean.stdout).toContain(prints);
    const phases = Object.values(byPhase);
    let done = 0;
    for (const [pick, percent] of fc.sample(fc.noBias(fc.tuple(fc.nat(), fc.nat(99))), { seed, numRuns: count })) {
      const moments = phases[done % phases.length];
      const phase = await killAt(moments[pick % moments.length], percent / 100);
      if (!phase) continue;
      kills[phase] = (kills[phase] ?? 0) + 1;
      if (++done === count / LANES) break;
    }
  };
  await Promise.all(Array.from({ length: LANES }, (_, seed) => lane(seed)));
  process.stderr.write(`kills of "${command}": ${JSON.stringify(kills)}\n`);
  expect(Object.values(kills).reduce((sum, one) => sum + one)).toBe(count);
  return Object.keys(kills).sort();
}

test("the next build is right after each of 140 kills of a first build", async () => {
  expect(await soak("run", 140, { prints: ANSWER })).toEqual(["compile", "download", "link", "state", "unpack"]);
});

test.each([
  [40, "https"],
  [20, "apt"],
])("the next install is right after each of %i kills of one over %s", async (count, transport) => {
  const phases = await soak(`package install ${SMALL}`, count, { transport, prints: SMALL });
  expect(phases).toEqual(["download", "state", "unpack"]);
});
