import fc from "fast-check";
import { expect, test } from "vitest";
import { testFilter } from "../../../src/backend/name-matching.ts";
import { coverMatcher, globExpression, globMatcher } from "../../../src/project/files/globs.ts";
import { automatonOf } from "../../../src/system/automaton.ts";
import { occursIn } from "../../../src/system/patterns.ts";

const joined = (pieces, maxLength) =>
  fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength }).map((list) => list.join(""));

test("the automaton gives the answers of V8's engine, for any glob", () => {
  const pieces =
    String.raw`a b . / * ** **/ ? [ab] [!a] [[:alpha:]] {a,b} {,*/} {a..c} { } , @( !( +( *( ?( ( ) | + \* é
    @(a|b) !(a) !(*.b) +(a|b.) *(a|/) (?<=a)`.split(/\s+/);
  const paths = fc.array(joined(["a", "a", "b", ".", "/", "*", "é", "\n"], 6), { minLength: 30, maxLength: 30 });
  let matched = 0;
  const agrees = (glob, dot, some) => {
    const expression = globExpression(glob, { dot });
    const expected = some.filter((path) => expression.test(path));
    matched += expected.length;
    expect(some.filter(automatonOf(expression, glob))).toEqual(expected);
  };
  fc.assert(fc.property(joined(pieces, 5), fc.boolean(), paths, agrees), { numRuns: 2000, seed: 1 });
  expect(matched).toBeGreaterThan(1000);
});

// With backtracking, none of these would end.
test.each([
  ["stars", `${"*a".repeat(30)}*b`, "a".repeat(200)],
  ["folders", `${"**/a/".repeat(30)}b`, "a/".repeat(100)],
  ["braces", `${"{a,a}".repeat(60)}b`, "a".repeat(60)],
  ["optional groups", `${"?(a)".repeat(60)}b`, "a".repeat(30)],
  ["a repeated group", "+(*a)b", "a".repeat(200)],
  ["repeated braces", "{a,aa}+b", "a".repeat(200)],
  ["negations", `${"!(c)a".repeat(20)}b`, "a".repeat(100)],
])("a glob with many ways to match ends, and is right: %s", (_kind, glob, start) => {
  for (const matches of [globMatcher(glob, { dot: false }), coverMatcher([glob]), testFilter([glob])]) {
    expect([matches(`${start}b`), matches(`${start}c`)]).toEqual([true, false]);
  }
});

test("a project's regular expression that backtracks without end gets its answer too", () => {
  const line = "a".repeat(100);
  expect(occursIn("^(a+)+b$", `${line}\nAAB\n`, "im")).toBe(true);
  expect(occursIn("^(a+)+b$", line)).toBe(false);
  expect(() => occursIn("^(a+)+\\1b$", line)).toThrow(/could take too long.*refers back/);
});
