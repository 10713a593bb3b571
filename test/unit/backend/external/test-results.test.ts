import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { outputLimiter, readParts } from "../../../../src/backend/external/tests/output.ts";
import { uniqueNames } from "../../../../src/backend/external/tests/results.ts";
import { testFilter } from "../../../../src/backend/name-matching.ts";
import { isProgramFailure, isStartFailure } from "../../../../src/runner/start-failure.ts";
import { scratch, writeFiles } from "../../../support/scratch.ts";

test("no two test results share a name, and a name that only one test has stays", () => {
  fc.assert(
    fc.property(fc.array(fc.constantFrom("a", "a (2)", "a (3)", "a (2) (2)", "b")), (names) => {
      const rows = uniqueNames(names);
      expect(new Set(rows).size).toBe(names.length);
      for (const name of names) expect(rows[names.indexOf(name)]).toBe(name);
    }),
  );
});

test.each([
  ["case[1]", ["case[1]"]],
  ["parser*", ["Parser.Empty", "Parser.Reads/0"]],
  ["**/0", ["Parser.Reads/0"]],
])("the name %s picks %j", (name, picked) => {
  expect(["case[1]", "case1", "Parser.Empty", "Parser.Reads/0"].filter(testFilter([name]))).toEqual(picked);
});

test.each([
  "Error loading shared library libx.so: No such file or directory (needed by ./t)",
  "./t: /lib/libc.so.6: version `GLIBC_2.38' not found (required by ./t)",
  "qemu-aarch64: Could not open '/lib/ld-linux-aarch64.so.1': No such file or directory",
  "./test-driver: line 112: ./t: cannot execute binary file: Exec format error",
  "/bin/sh: 1: ./t: not found",
  './t: 1: Syntax error: word unexpected (expecting ")")',
])("%j says that a program did not start", (line) => expect(isProgramFailure(line)).toBe(true));

test.each([
  "./app: in/put.txt: No such file or directory",
  "parser: line 3: symbol: not found",
  "qemu: uncaught target signal 6 (Aborted) - core dumped",
])("%j is a program's own failure", (line) => expect(isStartFailure(line)).toBe(false));

test("a long JSON string still parses without its middle, wherever its escapes lie", () => {
  for (const lead of ["", "a", "ab", "abc", "abcd", "abcde"]) {
    const text = JSON.stringify(`${lead}${'\\"\x01'.repeat(400_000)}end`);
    const [part] = readParts(join(writeFiles(scratch(), { log: text }), "log"));
    expect(part.length).toBeLessThan(text.length);
    expect(JSON.parse(part).slice(-3)).toBe("end");
  }
});

test("the test results of a run keep a bounded output, with each sanitizer's finding", () => {
  const keep = outputLimiter(300);
  const stdout = `${"x".repeat(200_000)}\nSUMMARY: AddressSanitizer: leak\n${"y".repeat(200_000)}`;
  const rows = Array.from({ length: 300 }, (_, at) => keep({ status: at % 2 ? "passed" : "failed", stdout }));
  expect(rows.reduce((sum, row) => sum + row.stdout.length, 0)).toBeLessThan(16 << 20);
  expect(rows.every((row) => row.stdout.includes("\nSUMMARY: AddressSanitizer: leak\n"))).toBe(true);
  expect(rows[0].stdout).toBe(stdout);
});
