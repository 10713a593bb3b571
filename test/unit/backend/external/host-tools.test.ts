import { expect, test } from "vitest";
import { isAtLeast } from "../../../../src/backend/external/host-tools.ts";

test("versions compare by number", () => {
  expect([isAtLeast("3.25.1", "3.9"), isAtLeast("3.21", "3.21.0"), isAtLeast("3.9", "3.21")]).toEqual([
    true,
    true,
    false,
  ]);
});
