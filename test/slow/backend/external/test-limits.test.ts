import { randomUUID } from "node:crypto";
import { statSync } from "node:fs";
import { expect, test } from "vitest";
import { printing, project } from "../../../support/cli.ts";
import { processesWith } from "../../../support/runners.ts";

const firstTest = async (demo, env) => (await demo.json("test", { env })).targets[0].tests[0];

test("a make check that floods, hangs or leaves a daemon is ended whole, under a cap on memory", async () => {
  const mark = randomUUID();
  const makefile = (recipe) => ({ Makefile: `app: main.c\n\t$(CC) -o app main.c\ncheck:\n\t${recipe}\n` });
  const demo = project({ "main.c": printing("hello"), ...makefile("tr '\\0' x </dev/zero") });
  const flooded = await firstTest(demo, { NODE_OPTIONS: "--max-old-space-size=96" });
  expect(flooded.message).toMatch(/^make check was ended after 256 MiB of output/);
  expect(statSync(demo.path("_build/host/debug/logs/test.log")).size).toBeLessThan(257 << 20);

  demo.write(makefile(`sh -c 'sleep 600; :' ${mark}`));
  expect((await firstTest(demo, { CROSSWAY_TEST_TIMEOUT: "1" })).message).toMatch(/ended after 1 s with no output/);

  const daemon = `setsid -f sh -c ': >began; sleep 600; :' ${mark} >/dev/null 2>&1`;
  demo.write(makefile(`${daemon}; until [ -e began ]; do sleep 0.1; done`));
  expect((await firstTest(demo)).status).toBe("passed");
  await expect.poll(() => processesWith(mark), { timeout: 10_000 }).toEqual([]);
});

test("a CTest test with no limit of its own is ended", async () => {
  const demo = project({
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.16)
      project(demo NONE)
      enable_testing()
      add_test(NAME hangs COMMAND sleep 600)`,
  });
  expect((await firstTest(demo, { CROSSWAY_TEST_TIMEOUT: "1" })).status).toBe("failed");
});

const loud = Array.from({ length: 16 }, (_, at) => `t${at}`);

test.each([
  {
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.16)
      project(demo NONE)
      enable_testing()
      file(WRITE \${CMAKE_BINARY_DIR}/CTestCustom.cmake "set(CTEST_CUSTOM_MAXIMUM_FAILED_TEST_OUTPUT_SIZE 9000000)")
      ${loud.map((name) => `add_test(NAME ${name} COMMAND sh \${CMAKE_SOURCE_DIR}/loud.sh)`).join("\n")}`,
  },
  {
    "meson.build": `project('demo')
      ${loud.map((name) => `test('${name}', find_program('sh'), args: files('loud.sh'))`).join("\n")}`,
  },
])("a report that is larger than the cap on memory is read (%#)", async (files) => {
  const demo = project({ ...files, "loud.sh": "yes $(printf %0999d 0) | head -n 2500; echo the end; exit 1" });
  const { tests } = (await demo.json("test", { env: { NODE_OPTIONS: "--max-old-space-size=56" } })).targets[0];
  expect(tests.map(({ status, stdout }) => [status, stdout.slice(-8)])).toEqual(
    loud.map(() => ["failed", "the end\n"]),
  );
});
