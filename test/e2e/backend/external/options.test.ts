import { expect, test } from "vitest";
import { project } from "../../../support/cli.ts";
import { cmakeLists, PASSES, PRINTS_VALUE, testsOf } from "../../../support/small-projects.ts";

test("`test` turns on the option that hides the tests, and `compile` is not disturbed", async () => {
  const demo = project({
    "CMakeLists.txt": cmakeLists(`
      option(DEMO_BUILD_FUZZ_TESTS "" OFF)
      option(DEMO_BUILD_TESTS "" OFF)
      add_executable(app main.c)
      if(DEMO_BUILD_FUZZ_TESTS)
        message(FATAL_ERROR "needs a fuzzer")
      endif()
      if(DEMO_BUILD_TESTS)
        enable_testing()
        add_executable(check main.c)
        add_test(NAME check COMMAND check)
      endif()`),
    "main.c": PASSES,
  });
  expect((await demo.ok("test")).stderr).toContain("testing with -DDEMO_BUILD_TESTS=ON");
  expect((await demo.json("compile")).targets[0].products.map(({ name }) => name)).toEqual(["app"]);
  const again = await demo.json("test");
  expect([testsOf(again), again.targets[0].actions.ran]).toEqual([{ check: "passed" }, 0]);
  expect((await demo.json("compile")).targets[0].actions.ran).toBe(0);

  const refused = await demo.build("test -DDEMO_BUILD_TESTS=OFF");
  expect([refused.status, refused.stderr]).toEqual([2, expect.stringContaining("your setting of DEMO_BUILD_TESTS")]);
});

test("-D reaches CMake, warns where nothing uses it, and is forgotten when it is left out", async () => {
  const demo = project({
    "CMakeLists.txt": cmakeLists(`
      set(VALUE 1 CACHE STRING "")
      add_executable(app main.c)
      target_compile_definitions(app PRIVATE VALUE=\${VALUE})`),
    "main.c": PRINTS_VALUE,
  });
  const { stdout, stderr } = await demo.ok("run -DVALUE:STRING=2 -DVALEU=3");
  expect(stdout).toBe("2");
  expect(stderr.match(/-D \S+ has no effect/g)).toEqual(["-D VALEU has no effect"]);
  expect(await demo.output("run")).toBe("1");
});

test("a build file in a subfolder is named when it is passed over, and can be chosen", async () => {
  const demo = project({
    "main.c": `#ifndef VALUE\n#define VALUE 0\n#endif\n${PRINTS_VALUE}`,
    "build/gnu/Makefile": "app: ../../main.c\n\t$(CC) -DVALUE=7 $< -o $@\ncheck: app\n\ttest `./app` = 7\n",
  });
  expect(await demo.ok("run")).toMatchObject({ stdout: "0", stderr: expect.stringContaining("build/gnu/Makefile") });
  expect(await demo.output("run --file build/gnu/Makefile")).toBe("7");
  demo.write({ "build.yaml": "buildFile: build/gnu/Makefile\n" });
  expect(testsOf(await demo.json("test"))).toEqual({ check: "passed" });
});

test("--keep-going runs the tests that were built, and never one of an earlier build", async () => {
  const demo = project({ "tests/a.c": PASSES, "tests/b.c": PASSES, "tests/c.c": PASSES });
  await demo.ok("test");
  demo.write({ "tests/a.c": "int main(void) { broken }\n", "tests/c.c": "int main(void) { return 1; }\n" });
  const result = await demo.json("test -k -j1");
  expect([result.ok, testsOf(result)]).toEqual([false, { a: "skipped", b: "passed", c: "failed" }]);
});
