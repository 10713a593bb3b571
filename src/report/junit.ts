import { stripVTControlCharacters } from "node:util";
import type { TargetResult, TestResult } from "../system/events.ts";
import type { OutputKind } from "../system/named-output.ts";

/** CI services reject large reports, so only the end of a test's output is kept, which is the most useful part. */
const KEPT_CHARACTERS = 100_000;
const NOT_XML = /[^\t\n\r\u0020-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;

function escaped(text: string, special: RegExp = /[<>&\r]/g): string {
  const printable = stripVTControlCharacters(text).replace(NOT_XML, "\uFFFD");
  return printable.replace(special, (character) => `&#${character.charCodeAt(0)};`);
}

function element(name: string, attributes: Record<string, string | number>, content = ""): string {
  const pairs = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${escaped(String(value), /[<>&"\t\n\r]/g)}"`,
  );
  return `<${name}${pairs.join("")}${content === "" ? "/>" : `>${content}</${name}>`}\n`;
}

function seconds(milliseconds: number): string {
  return (milliseconds / 1000).toFixed(3);
}

function stream(name: string, text: string | undefined): string {
  if (!text) return "";
  return element(name, {}, escaped(text.length > KEPT_CHARACTERS ? `[cut]\n${text.slice(-KEPT_CHARACTERS)}` : text));
}

function testCase({ name, status, message = "", stdout, stderr, durationMs }: TestResult, classname: string): string {
  const verdict = status === "passed" ? "" : element(status === "failed" ? "failure" : "skipped", { message });
  return element(
    "testcase",
    { name, classname, time: seconds(durationMs) },
    verdict + stream("system-out", stdout) + stream("system-err", stderr),
  );
}

function countsOf(targets: readonly TargetResult[]): Record<string, number> {
  const tests = targets.flatMap((target) => target.tests);
  const errors = targets.filter(({ error }) => error).length;
  return { tests: tests.length + errors, failures: tests.filter(({ status }) => status === "failed").length, errors };
}

function suite(target: TargetResult): string {
  const { name, tests, error, durationMs } = target;
  // Without this extra test case, a target that could not be built or run would look as if it had only been skipped.
  const setUp = error
    ? element(
        "testcase",
        { name: "(build and runner)", classname: name, time: 0 },
        element("error", { message: error.message }),
      )
    : "";
  const attributes = {
    name,
    ...countsOf([target]),
    skipped: tests.filter(({ status }) => status === "skipped").length,
    time: seconds(durationMs),
  };
  return element("testsuite", attributes, `\n${setUp}${tests.map((test) => testCase(test, name)).join("")}`);
}

/** Writes one test suite for each target. The XML is valid whatever the tests printed. */
export function formatJunit(targets: readonly TargetResult[]): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element("testsuites", countsOf(targets), `\n${targets.map(suite).join("")}`)}`;
}

/** Recognises a file of this or an earlier version. Other tools write the attributes in a different order. */
export const JUNIT_FILE: OutputKind = {
  what: "a JUnit report",
  option: "--junit",
  isOurs: (head) =>
    /^<\?xml version="1\.0" encoding="UTF-8"\?>\r?\n<testsuites tests="\d+" failures="\d+" errors="\d+"/.test(head),
};
