import { expect, test } from "vitest";
import { testSwitches } from "../../../../../src/backend/external/tests/test-options.ts";

const option = (name, isOn = false, description = "") => ({ name, isOn, description, toggle: name });
const hiding = (options, project) =>
  testSwitches(options, project).flatMap(({ name, hidesTests }) => (hidesTests ? name : []));

test.each([
  "BUILD_TESTING",
  "build_tests",
  "WITH_TESTS",
  "UNIT_TESTING",
  "DEMO_TESTS_ENABLED",
  "BUILD_TESTS_AND_EXAMPLES",
  "BUILDTESTS",
  "DEMO_ENABLE_CTEST",
  "tests",
  "DEMO_ENABLE_TESTING",
  "LIBDEMO_BUILD_TESTS",
  "JSON_BuildTests",
  "enable-unit-tests",
  "DEMO_BUILD_C_TESTS",
  "demo_DEVELOPER_MODE",
])("%s hides the tests while it is off", (name) => {
  expect(hiding([option(name)], "demo")).toEqual([name]);
  expect(hiding([option(name, true)], "demo")).toEqual([]);
});

test.each(["DEMO_DISABLE_TESTS", "WITHOUT_TESTS", "NO_TESTS"])("%s hides the tests while it is on", (name) => {
  expect(hiding([option(name, true)], "demo")).toEqual([name]);
  expect(hiding([option(name)], "demo")).toEqual([]);
});

test.each([
  "BUILD_FUZZ_TESTS",
  "BUILD_BENCHMARK_TESTS",
  "ENABLE_PERF_TESTS",
  "installed_tests",
  "TEST_WITH_VALGRIND",
  "TEST_WITH_THREADS",
  "ENABLE_LONG_TESTS",
  "DEMO_EXPENSIVE_TESTS",
  "USE_SYSTEM_GTEST",
  "USE_LATEST",
  "WITH_ATTESTATION",
])("%s is left alone", (name) => {
  expect(hiding([option(name)], "demo")).toEqual([]);
});

test("the words of a project's own name do not count against an option", () => {
  expect(hiding([option("BENCHMARK_ENABLE_TESTING")], "benchmark")).toHaveLength(1);
  expect(hiding([option("BENCHMARK_ENABLE_TESTING")], "demo")).toEqual([]);
});

test("the plainest name comes first, and a description counts last", () => {
  const options = [
    option("dev_build", false, "Enable the testsuite"),
    option("BUILD_C_TESTS"),
    option("OTHER_BUILD_TESTS"),
    option("DEMO_BUILD_TESTS"),
  ];
  expect(hiding(options, "demo")).toEqual(["DEMO_BUILD_TESTS", "OTHER_BUILD_TESTS", "BUILD_C_TESTS", "dev_build"]);
});
