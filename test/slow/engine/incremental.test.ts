import { test } from "vitest";
import { checkRealSequences } from "../../support/native-build-sequences.ts";

test.each(["host", "linux-musl-x86_64", "windows-msvc-x86_64"])(
  "on %s, a build after any sequence of changes gives the bytes of a clean one",
  (target) => checkRealSequences(target, { seed: target.length, numRuns: 3, rounds: 5 }),
);
