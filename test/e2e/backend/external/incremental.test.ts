import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, symlinkSync, utimesSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { fetchBuildTools } from "../../../support/build-tools.ts";
import { project } from "../../../support/cli.ts";
import { checkForeignSequences } from "../../../support/external-build-sequences.ts";

const showing = (header) => `#include <stdio.h>\n#include ${header}\nint main(void) { printf("%d", VALUE); }\n`;
const value = (n) => `#define VALUE ${n}\n`;
const cmake = (body) =>
  `cmake_minimum_required(VERSION 3.16)\nset(CMAKE_C_COMPILER_FORCED ON)\nproject(demo C)\n${body}`;

beforeAll(fetchBuildTools);

test.each([
  ["make", 1],
  ["cmake", 2],
  ["meson", 3],
  ["configure dependency", 4],
  ["cmake dependency", 5],
  ["make dependency with commands", 6],
])("%s: a build after edits and native builds equals a clean one", (setup, seed) =>
  checkForeignSequences(setup, { seed, numRuns: 1, rounds: 3 }),
);

describe("a Makefile that lists no header", () => {
  test("compiles only the sources that an edit reaches, and follows what make itself reads", async () => {
    const demo = project({
      Makefile: "app: main.o a.o b.o ; $(CC) -o $@ $^\nb.o: CFLAGS = -DB=$(shell cat number)\n",
      "main.c": '#include <stdio.h>\nextern int a, b;\nint main(void) { printf("%d%d", a, b); }',
      "a.c": '#include "value.h"\nint a = VALUE;',
      "b.c": "int b = B;",
      number: "1",
      "../value.h": value(1),
    });
    symlinkSync("../value.h", demo.path("value.h"));
    const runWith = async (files) => {
      demo.write(files);
      const said = await demo.output("run");
      return [
        said,
        ...readFileSync(demo.path("_build/host/debug/logs/build.log"), "utf8")
          .match(/\w+\.c\b/g)
          .sort(),
      ];
    };
    expect(await runWith({})).toEqual(["11", "a.c", "b.c", "main.c"]);
    expect(await runWith({ "../value.h": value(2) })).toEqual(["21", "a.c"]);
    expect(await runWith({ number: "3" })).toEqual(["23", "b.c"]);
  });

  test("compiles again once a header that the project ships is generated anew", async () => {
    const demo = project({
      Makefile: "app: value.h main.o ; $(CC) -o $@ main.o\nvalue.h: value.txt ; cat $< >$@\n.NOTPARALLEL:\n",
      "main.c": showing('"value.h"'),
      "value.txt": value(1),
      "value.h": value(1),
    });
    expect(await demo.output("run")).toBe("1");
    demo.write({ "value.txt": value(2) });
    expect(await demo.output("run")).toBe("2");
  });

  test("does not take what a failed recipe wrote for a result", async () => {
    const demo = project({ Makefile: "out: ; echo half >$@; false\n" });
    for (const _ of [1, 2]) expect((await demo.build("compile")).status).toBe(1);
  });
});

test("a Makefile follows the environment variables that it names, and git's tags", async () => {
  const demo = project({ Makefile: "made: ; echo $(WORD) $(shell git describe --tags --always) >$@\n" });
  const git = (...args) =>
    execFileSync("git", ["-c", "user.name=a", "-c", "user.email=a@b", ...args], { cwd: demo.root });
  const madeWith = async (WORD) => {
    await demo.ok("compile", { env: { WORD } });
    return readFileSync(demo.path("_build/host/debug/build/made"), "utf8");
  };
  git("init", "-q");
  git("commit", "--allow-empty", "-m", "first");
  expect(await madeWith("one")).toMatch(/^one /);
  expect(await madeWith("two")).toMatch(/^two /);
  git("tag", "v2");
  expect(await madeWith("two")).toBe("two v2\n");
});

test("a line that calls make among other things has its effect once, and ends", async () => {
  const demo = project({
    Makefile:
      "done:\n\tmkdir out && cp inner out/Makefile\n\tcd out; $(MAKE)\n\tmkdir once && $(MAKE) -C out && touch $@\n",
    inner: "app: ; $(CC) -o app ../main.c\n",
    "main.c": showing('"value.h"'),
    "value.h": value(1),
  });
  expect(await demo.output("run")).toBe("1");
});

describe("a path dependency", () => {
  const USER = '#include <stdio.h>\nint get(void);\nint main(void) { printf("%d", get()); }';

  test("that CMake builds follows a dot folder, a file that CMake reads, and a header above it", async () => {
    const demo = project({
      "main.c": USER,
      "build.yaml": "dependencies: {lib: {path: ../lib}}",
      "../lib/CMakeLists.txt": cmake(`file(STRINGS .meta/tens TENS)
        add_library(lib lib.c)
        target_compile_definitions(lib PRIVATE TENS=\${TENS})
        install(TARGETS lib)`),
      "../lib/.meta/tens": "10",
      "../lib/lib.c": '#include "../common/value.h"\nint get(void) { return TENS + VALUE; }',
      "../common/value.h": value(1),
    });
    expect(await demo.output("run")).toBe("11");
    demo.write({ "../lib/.meta/tens": "20" });
    expect(await demo.output("run")).toBe("21");
    demo.write({ "../common/value.h": value(2) });
    utimesSync(demo.path("../common/value.h"), 1e9, 1e9);
    expect(await demo.output("run")).toBe("22");
    expect((await demo.json("compile")).targets[0].actions).toMatchObject({ ran: 0, cached: 0 });
  });

  test("that Crossway compiles reaches a Make project after an edit above its folder", async () => {
    const demo = project({
      "main.c": USER,
      Makefile: "app: main.c ; $(CC) -o $@ main.c -llib\n",
      "build.yaml": "dependencies: {lib: {path: ../lib, sources: [lib.c]}}",
      "../lib/lib.c": '#include "../value.h"\nint get(void) { return VALUE; }',
    });
    for (const n of [1, 2]) {
      demo.write({ "../value.h": value(n) });
      expect(await demo.output("run")).toBe(`${n}`);
    }
    expect((await demo.json("compile")).targets[0].actions).toMatchObject({ ran: 0, cached: 0 });
  });
});

test("a CMake project follows its globs, the unlisted script of a command and the default of an option", async () => {
  const lists = (choice) =>
    cmake(`option(TENS "" ${choice})
      file(GLOB all *.c)
      add_custom_command(OUTPUT value.h COMMAND sh \${CMAKE_SOURCE_DIR}/gen.sh >value.h)
      add_executable(app \${all} value.h)
      target_include_directories(app PRIVATE \${CMAKE_BINARY_DIR})
      target_compile_definitions(app PRIVATE TENS=$<BOOL:\${TENS}>)`);
  const demo = project({
    "CMakeLists.txt": lists("OFF"),
    "gen.sh": "echo '#define VALUE 1'",
    "main.c": `#include <stdio.h>\n#include "value.h"
      __attribute__((weak)) int n = 1;
      int main(void) { printf("%d%d%d", TENS, VALUE, n); }`,
  });
  expect(await demo.output("run")).toBe("011");
  demo.write({ "strong.c": "int n = 2;", "gen.sh": "echo '#define VALUE 2'" });
  expect(await demo.output("run")).toBe("022");
  rmSync(demo.path("strong.c"));
  demo.write({ "CMakeLists.txt": lists("ON") });
  expect(await demo.output("run")).toBe("121");
});
