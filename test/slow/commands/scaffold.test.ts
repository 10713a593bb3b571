import { expect, test } from "vitest";
import { project } from "../../support/cli.ts";
import { cppfrontStandIn } from "../../support/cppfront-stand-in.ts";
import { allPassed, statuses } from "../../support/project-results.ts";

test.each(
  ["c", "c++"].flatMap((lang) => ["executable", "gui", "static", "shared", "headers"].map((kind) => [lang, kind])),
)("a new %s project of the kind %s passes its test, format and lint", async (lang, kind) => {
  const app = project();
  await app.ok(`init --lang ${lang} --kind ${kind}`);
  const result = await app.ok("test -t host,windows-gnu-x86_64 --json");
  expect(statuses(JSON.parse(result.stdout))).toEqual(allPassed(["host", "windows-gnu-x86_64"], ["greets"]));
  expect(result.stderr).not.toContain("warning");
  await app.ok("format --check");
  await app.ok("lint");
});

test("a new Cpp2 project runs and passes its tests, with a stand-in for cppfront", async () => {
  const { command, env } = await cppfrontStandIn();
  const app = project({}, { command, env });
  await app.ok("init --lang cpp2");
  await app.ok("new test more");
  expect(await app.output("run")).toBe("Hello, world!\n");
  expect(statuses(await app.json("test"))).toEqual(allPassed(["host"], ["greets", "more"]));
  await app.ok("new project library --lang cpp2 --kind static");
  await app.ok("test -C library");
});
