import { expect, test } from "vitest";
import { Interrupts } from "../../../src/commands/debug/interrupts.ts";

test("only an interrupt between packets traps qemu, and only its stop is reported as SIGINT", () => {
  let traps = 0;
  const interrupts = new Interrupts(() => traps++);
  const sent = (text) => Buffer.from(interrupts.fromDebugger(Buffer.from(text))).toString();
  const received = (text) => interrupts.toDebugger(Buffer.from(text)).toString();
  expect([sent("$X0,2:\x03"), sent("\x03#00"), traps]).toEqual(["$X0,2:\x03", "\x03#00", 0]);
  expect([sent("+\x03"), traps]).toEqual(["+", 1]);
  expect([received("+$S05#b8"), received("$S05#b8")]).toEqual(["+$S02#b5", "$S05#b8"]);
});
