import { expect, test } from "vitest";
import { JobSlots } from "../../../../src/backend/external/job-slots.ts";
import { JobPool } from "../../../../src/system/pool.ts";

test("tools that each want the whole pool take turns, and lend it to what they wait for", async () => {
  const pool = new JobPool(2);
  const order = [];
  const tool = async (name) => {
    const slots = new JobSlots(pool, 2);
    await slots.taken();
    order.push(name);
    await slots.lendTo(() => pool.run(async () => order.push(`for ${name}`)));
    await slots.release();
  };
  await Promise.all([tool("a"), tool("b")]);
  expect(order.toSorted()).toEqual(["a", "b", "for a", "for b"]);
  expect(order[0]).toBe("a");
});
