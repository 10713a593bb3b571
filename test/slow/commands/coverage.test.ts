import { expect, test } from "vitest";
import { project } from "../../support/cli.ts";
import { COVERED_SOURCES, covered, linesOf, OTHER_PROCESSORS } from "../../support/debug-and-coverage.ts";

test.each(["all", OTHER_PROCESSORS.join()])("the same lines run on each of %s", async (names) => {
  const { targets } = await covered().json(`coverage -t ${names}`);
  expect(targets.map(({ name, ok, coverage }) => [name, ok, coverage?.lines.covered])).toEqual(
    targets.map(({ name }) => [name, true, 14]),
  );
});

const FOREIGN = {
  "CMakeLists.txt": `cmake_minimum_required(VERSION 3.20)
project(covered C)
add_library(core STATIC src/core.c)
add_executable(app src/main.c)
add_executable(one tests/one.c)
target_link_libraries(app core)
target_link_libraries(one core)
enable_testing()
add_test(NAME one COMMAND one)
`,
  "meson.build": `project('covered', 'c')
core = static_library('core', 'src/core.c')
executable('app', 'src/main.c', link_with: core)
test('one', executable('one', 'tests/one.c', link_with: core))
`,
  Makefile: `all: app one
app: src/main.o src/core.o ; $(CC) -o $@ $^
one: tests/one.o src/core.o ; $(CC) -o $@ $^
check: one ; ./one
`,
};

test.each(Object.keys(FOREIGN))("a project with a %s is measured through its own tests", async (file) => {
  const foreign = project({ ...COVERED_SOURCES, [file]: FOREIGN[file] });
  const result = await foreign.json("coverage -t host,linux-glibc-arm64,windows-gnu-x86_64");
  expect(linesOf(result)).toEqual({ "src/core.c": "7/8", "src/main.c": "0/3", "tests/one.c": "3/3" });
  expect(result.ok).toBe(true);
});
