import { chmodSync, utimesSync } from "node:fs";
import { delimiter, dirname } from "node:path";
import { expect, test } from "vitest";
import { printing, project } from "../../../support/cli.ts";
import { debianTool } from "../../../support/debian-tool.ts";
import { cmakeLists, testsOf } from "../../../support/small-projects.ts";

const WINDOWS = "windows-gnu-x86_64";

const withScript = (text, files = {}) =>
  project({
    "CMakeLists.txt": cmakeLists(
      `add_executable(app main.c)\nenable_testing()\nadd_test(NAME script COMMAND sh \${CMAKE_SOURCE_DIR}/test.sh)`,
    ),
    "main.c": printing("hello"),
    "test.sh": text,
    ...files,
  });

test("a script starts a Windows program without its suffix", async () => {
  expect(testsOf(await withScript("./app | grep hello\n").json(`test -t ${WINDOWS}`))).toEqual({ script: "passed" });
});

test.each([
  ["diff", "differs from the expected one in line ends"],
  ["cmp", "may differ only in line ends"],
])("a comparison by %s that fails only in line ends fails, and says why", async (tool, cause) => {
  const demo = withScript(`./app > out; ${tool} out "$(dirname "$0")/expected"\n`, { expected: "hello\n" });
  const [result] = (await demo.json(`test -t ${WINDOWS}`)).targets[0].tests;
  expect(result).toMatchObject({ status: "failed", message: expect.stringContaining(cause) });
});

test("a script that prefers Valgrind runs without the host's", async () => {
  const tool = await debianTool("valgrind", "valgrind.bin");
  const demo = withScript("$(command -v valgrind) ./app | grep hello\n", {
    "../tools/valgrind": `#!/bin/sh\nexec "${tool}" "$@"\n`,
  });
  const wrapper = demo.path("../tools/valgrind");
  chmodSync(wrapper, 0o755);
  const env = { PATH: dirname(wrapper) + delimiter + process.env.PATH };
  expect((await demo.ok("test -t linux-glibc-arm64", { env })).stderr).toContain("run again without");
});

test("a shipped header that its rule makes only where it is missing is kept, however old", async () => {
  const demo = project({
    Makefile:
      "main: main.c old.h\n\t$(CC) $< -o $@\nold.h: main.c\n\t@if test ! -f $@; then $(MAKE) nothing; else :; fi\n",
    "main.c": `#include "old.h"\n${printing("kept")}`,
    "old.h": "/* Generated long ago. */\n",
  });
  utimesSync(demo.path("old.h"), 1e9, 1e9);
  expect(await demo.output("run")).toBe("kept\n");
});
