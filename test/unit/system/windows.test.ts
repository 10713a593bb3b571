import fc from "fast-check";
import { expect, test } from "vitest";
import { batchArguments, commandLineOf, splitCommandLine, splitForFile } from "../../../src/system/windows.ts";

test("a command line is read as the C runtime reads it", () => {
  expect(splitCommandLine(String.raw`cd /D "C:\my work\x" a\\b d"e f"g a\\\"b a\\\\"b c" ""`)).toEqual([
    ...["cd", "/D", String.raw`C:\my work\x`, String.raw`a\\b`, "de fg"],
    ...[String.raw`a\"b`, String.raw`a\\b c`, ""],
  ]);
});

test("any words come back from the command line that they were written as", () => {
  const words = fc.array(fc.string({ unit: fc.constantFrom(...' \t"\\a&é') }));
  fc.assert(
    fc.property(words, (given) => void expect(splitCommandLine(commandLineOf(given))).toEqual(given)),
    { seed: 1, numRuns: 500 },
  );
});

test("a batch file's arguments are hidden from cmd.exe twice", () => {
  expect(batchArguments(String.raw`C:\a b\cc.cmd`, ["-c", "a&b"]).at(-1)).toBe(
    String.raw`"C:\a^ b\cc.cmd -c ^^^"a^^^&b^^^""`,
  );
});

test("the end of a long command goes into one response file", () => {
  const [inner, long] = [{ path: "app.rsp", content: "<a.o>\n<b.o>\n" }, "x".repeat(20_000)];
  expect(splitForFile(["zig", "cc", long, "-o", "my app", "@app.rsp"], (word) => `<${word}>`, inner)).toEqual({
    kept: ["zig", "cc"],
    content: `${long}\n-o\n<my app>\n<a.o>\n<b.o>\n`,
  });
});
