import { expect, test } from "vitest";
import { KeptOutput } from "../../../src/commands/kept-output.ts";

test("tests with long output share a size limit, which spares short output and failures, and counts what it leaves out", () => {
  const notes = [];
  const output = new KeptOutput(({ message }) => notes.push(message));
  const loud = `first${"x".repeat(400_000)}last`;
  const keep = (status, stdout) => output.keep({ name: "t", status, stdout, durationMs: 0 });
  const [quiet, failed, early] = [keep("passed", "fine\n"), keep("failed", loud), keep("passed", loud)];
  expect([early.stdout, notes]).toEqual([loud, []]);

  const all = [early, ...Array.from({ length: 200 }, () => keep("passed", loud))];
  expect(all.reduce((sum, { stdout }) => sum + stdout.length, 0)).toBeLessThanOrEqual(8 * 2 ** 20);
  expect(new Set(all.map(({ stdout }) => stdout)).size).toBe(1);
  const [, start, count, end] = /^(firstx+)\n\[(\d+) bytes left out\]\n(x+last)$/.exec(early.stdout);
  expect(start.length + Number(count) + end.length).toBe(loud.length);
  expect([quiet.stdout, failed.stdout]).toEqual(["fine\n", loud]);
  expect(notes).toEqual([expect.stringContaining("only the start and end")]);
});
