import { expect, test } from "vitest";
import { project } from "../../../support/cli.ts";
import { allPassed, statuses } from "../../../support/project-results.ts";

/** The tests in `picked` have the same results without the others. */
async function expectRows(demo, rows, picked) {
  expect(statuses(await demo.json("test -j 2")).host).toEqual(rows);
  const { tests } = (await demo.json(["test", "-j", "2", ...picked])).targets[0];
  expect(tests.map(({ name, status }) => [name, status])).toEqual(picked.map((name) => [name, rows[name]]));
  return tests;
}

test("Meson's tests keep their own results, whatever their names, suites and projects", async () => {
  const demo = project({
    "meson.build": `project('my demo')
      yes = find_program('true')
      no = find_program('false')
      add_test_setup('quick', exclude_suites: 'slow', is_default: true)
      test('same', no, suite: 'slow')
      test('same', find_program('sh'), args: ['-c', 'until rm ended; do sleep 0.05; done; exit 1'], suite: 'a')
      test('same', find_program('touch'), args: 'ended', suite: 'a', is_parallel: true)
      test('same', no, suite: 'b')
      test('case[1]', yes)
      test('case1', no)
      subproject('inner')`,
    "subprojects/inner/meson.build": "project('inner')\ntest('same', find_program('true'))",
  });
  const rows = {
    same: "skipped",
    "same (2)": "failed",
    "same (3)": "passed",
    "same (4)": "failed",
    "same (5)": "passed",
    "case[1]": "passed",
    case1: "failed",
  };
  await expectRows(demo, rows, ["same", "same (3)", "case[1]", "same (5)"]);
  expect((await demo.build("test same")).status).toBe(1);
});

test("CTest's tests keep their own results beside a fixture of the same name", async () => {
  const demo = project({
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.20)
      project(demo NONE)
      enable_testing()
      add_test(NAME same COMMAND echo outer)
      set_tests_properties(same PROPERTIES FIXTURES_SETUP ready)
      add_test(NAME "same (2)" COMMAND true)
      add_test(NAME "case[1]" COMMAND true)
      add_subdirectory(inner)`,
    "inner/CMakeLists.txt": `add_test(NAME same COMMAND echo inner)
      add_test(NAME user COMMAND true)
      set_tests_properties(user PROPERTIES FIXTURES_REQUIRED ready)`,
  });
  const rows = allPassed(["host"], ["same", "same (2)", "case[1]", "same (3)", "user"]).host;
  const [inner] = await expectRows(demo, rows, ["same (3)", "user"]);
  expect(inner.stdout).toBe("inner\n");
});

test("a shard fails where every test of the project is disabled", async () => {
  const demo = project({
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.16)
      project(demo NONE)
      enable_testing()
      add_test(NAME off COMMAND true)
      set_tests_properties(off PROPERTIES DISABLED ON)`,
  });
  expect(statuses(await demo.json("test --shard 1/2"))).toEqual({ host: { off: "failed" } });
});
