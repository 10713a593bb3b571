import { expect, test } from "vitest";
import { project } from "../../../support/cli.ts";

test.each([
  {
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.16)
      project(demo C)
      enable_testing()
      add_executable(app main.c)
      add_test(NAME refuses COMMAND app)
      add_test(NAME overruns COMMAND app 1)
      set_tests_properties(refuses overruns PROPERTIES WILL_FAIL ON)`,
  },
  {
    "meson.build": `project('demo', 'c')
      app = executable('app', 'main.c')
      test('refuses', app, should_fail: true)
      test('overruns', app, args: '1', should_fail: true)`,
  },
])("a test that is meant to fail does not hide a sanitizer's report (%#)", async (files) => {
  const demo = project({
    ...files,
    "main.c": `#include <stdio.h>
      int main(int argc, char **argv) { volatile char room[2]; fprintf(stderr, "%3000d\\n", 0); room[argc] = 0; return 1; }`,
  });
  expect((await demo.json("test -c Sanitize")).targets[0].tests).toMatchObject([
    { name: "refuses", status: "passed" },
    { name: "overruns", status: "failed", message: expect.stringContaining("stopped by a sanitizer") },
  ]);
});
