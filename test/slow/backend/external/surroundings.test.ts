import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { machine } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { printing, project } from "../../../support/cli.ts";
import { snapshot } from "../../../support/project-results.ts";
import { scratch } from "../../../support/scratch.ts";

const [ARM, WINDOWS, MUSL] = ["linux-glibc-arm64", "windows-gnu-x86_64", "linux-musl-x86_64"];
const cmake = (body, before = "") => `cmake_minimum_required(VERSION 3.16)\n${before}\nproject(demo C)\n${body}\n`;
const autoconf = (body) => `AC_INIT([demo], [1])\nAC_PROG_CC\n${body}\nAC_CONFIG_FILES([Makefile])\nAC_OUTPUT\n`;
const built = (demo, target, name) => readFileSync(demo.path("_build", target, "debug/build", name), "utf8");
const SAYS = { "main.c": "#include <stdio.h>\nint main(void) { puts(WORD); }" };
const saying = (word) => `app: main.c\n\t$(CC) -DWORD='"${word}"' -o app main.c\n`;

test("OS is Windows_NT for a Makefile that asks, and first without it where its branch needs cmd.exe", async () => {
  const branch = (lines) => `W = posix\nifeq ($(OS),Windows_NT)\nW = windows\n${lines}\nendif\n${saying("$(W)")}`;
  const demo = project({ ...SAYS, Makefile: branch("") });
  expect(await demo.output(`run -t ${WINDOWS}`)).toBe("windows\n");
  demo.write({ Makefile: branch("RM = del /q") });
  expect(await demo.output(`run -t ${WINDOWS}`)).toBe("posix\n");
  demo.write({ Makefile: branch("RM = del /q\nelse\nCC += -lonly-on-posix") });
  expect(await demo.output(`run -t ${WINDOWS}`)).toBe("windows\n");
});

test("a project that builds only with this machine's uname gets that, and a failure of its own is reported once", async () => {
  const Makefile = `ifneq ($(shell uname),Linux)\nCC += -lonly-on-macos\nendif\n${saying("$(shell uname)")}`;
  const demo = project({ "main.c": "#error its own", Makefile });
  const failure = await demo.build("compile -t wasm --json");
  expect(JSON.parse(failure.stdout).targets[0].actions.failed).toBe(1);
  expect(failure.stderr.match(/error: its own/g)).toHaveLength(1);
  demo.write(SAYS);
  const { stdout, stderr } = await demo.ok("run -t wasm");
  expect([stdout, stderr]).toEqual(["Linux\n", expect.stringContaining("so it sees this machine's")]);
  demo.write({ Makefile: saying("$(shell uname)") });
  expect(await demo.output("run -t wasm")).toBe("WASI\n");
});

test("a fault in the target's own source is not hidden once it is mended", async () => {
  const Makefile = "app: main.c\n\t$(CC) -o app main.c -include $(shell uname -m).h\n";
  const headers = { "aarch64.h": "#error unfinished", [`${machine()}.h`]: '#define WORD "here"' };
  const demo = project({ ...SAYS, ...headers, Makefile });
  expect((await demo.ok(`compile -t ${ARM}`)).stderr).toContain("as-target.log");
  expect(built(demo, ARM, "../logs/as-target.log")).toContain("unfinished");
  demo.write({ "aarch64.h": '#define WORD "there"' });
  expect(await demo.output(`run -t ${ARM}`)).toBe("there\n");
});

test.each(["=", "?="])("HOSTCC %s gcc stays the target's compiler where CC is made from it", async (operator) => {
  const demo = project({ ...SAYS, Makefile: `HOSTCC ${operator} gcc\nCC = $(CROSS)$(HOSTCC)\n${saying("made")}` });
  expect(await demo.output(`run -t ${ARM}`)).toBe("made\n");
});

test.each([
  ["knows the system", "MINGW*) echo 'W = mingw' ;;", "mingw\n"],
  ["refuses it", "MINGW*) exit 1 ;;", "linux\n"],
  ["writes flags that fail", "*_NT*) echo 'CC += -lonly-on-cygwin' ;;", "linux\n"],
])("a configure script written by hand that %s", async (_name, branch, word) => {
  const configure = `#!/bin/sh\ncase $(uname -s) in ${branch} Linux) echo 'W = linux' ;; esac >config.mk\n`;
  const demo = project({ ...SAYS, configure, Makefile: `include config.mk\n${saying("$(W)")}` });
  expect(await demo.output(`run -t ${WINDOWS}`)).toBe(word);
  demo.write({ "main.c": `${SAYS["main.c"]}\n` });
  expect(await demo.output(`run -t ${WINDOWS}`)).toBe(word);
});

test("config.sub and config.guess learn the triples in the copy, in an aux folder and in a sub-package", async () => {
  const demo = project({
    "configure.ac": autoconf("AC_CONFIG_AUX_DIR([aux])\nAC_CANONICAL_HOST").replace(/(AC_PROG_CC\n)(.*\n)/, "$2$1"),
    "Makefile.in": `${saying("@host_cpu@ @host_os@ @build_cpu@")}\ttest $$(sh part/config.sub x86_64-linux-musl) = @host@\n`,
    ...SAYS,
  });
  // It makes configure, and then fails for want of the sub-package.
  await demo.build("compile");
  const refusing = "#!/bin/sh\ncase $1 in sun4 | *-linux-gnu) echo $1 ;; *) exit 1 ;; esac\n";
  const old = { "aux/config.sub": refusing, "aux/config.guess": refusing, "part/config.sub": refusing };
  demo.write({ ...old, configure: built(demo, "host", "configure") });
  const before = snapshot(demo.root);
  const { stdout, stderr } = await demo.ok(`run -t ${MUSL}`);
  expect(stdout).toBe(`x86_64 linux-musl ${machine()}\n`);
  expect(stderr.match(/.*too old.*/g)).toEqual([expect.stringMatching(/aux\/config.sub.*part\/config.sub/)]);
  expect(snapshot(demo.root)).toEqual(before);
});

const TOOL = {
  "tool.c": `#include <stdio.h>\n#include <sys/wait.h>\nint main(void) { puts("#define WORD \\"" MADE "\\""); }`,
  "main.c": `#include "made.h"\n${SAYS["main.c"]}`,
};

test("a machine without a compiler builds a project's tools with the store's", async () => {
  const bin = join(scratch(), "bin");
  mkdirSync(bin);
  for (const name of readdirSync("/usr/bin").filter((one) => !/gcc|clang|\+\+|^(?:cc|c89|c99|cpp|as|ld)\b/.test(one)))
    symlinkSync(join("/usr/bin", name), join(bin, name));
  const Makefile = `HOSTCC = gcc\napp: main.c\n\t$(HOSTCC) -DMADE='"made"' -o tool tool.c && ./tool >made.h\n\t$(CC) -o app main.c\n`;
  const demo = project({ ...TOOL, Makefile }, { env: { PATH: bin } });
  expect(await demo.output(`run -t ${WINDOWS}`)).toBe("made\n");
  demo.write({
    "meson.build": `project('demo', 'c')
      tool = executable('tool', 'tool.c', c_args: '-DMADE="meson"', native: true)
      executable('app', 'main.c', custom_target('made', output: 'made.h', command: tool, capture: true))`,
  });
  expect(await demo.output(`run app -t ${WINDOWS}`)).toBe("meson\n");
});

test("a test that starts wine by name, with a WINEPATH of its own, finds the project's DLL", async () => {
  const demo = project({
    "CMakeLists.txt": cmake(`find_program(WINE NAMES wine64 wine REQUIRED)
      add_subdirectory(lib)
      add_executable(app main.c)
      target_link_libraries(app zero)
      enable_testing()
      add_test(NAME app COMMAND \${WINE} $<TARGET_FILE:app>)
      set_tests_properties(app PROPERTIES ENVIRONMENT "WINEPATH=/usr/x86_64-w64-mingw32/lib;WINEPREFIX=/nonexistent")`),
    "lib/CMakeLists.txt": "add_library(zero SHARED zero.c)",
    "lib/zero.c": "int zero(void) { return 0; }",
    "main.c": "int zero(void);\nint main(void) { return zero(); }",
  });
  await demo.ok(`test -t ${WINDOWS}`);
});

const PROBE = `#include <stdio.h>
  int main(void) { FILE *f = fopen("conftestval", "w"); fputs("8\\n", f); fclose(f); puts("4"); return 0; }`;

test("configure checks on Windows answer without CR, and the build's own programs keep it", async () => {
  const withAutoconf = project({
    "configure.ac": autoconf(`AC_RUN_IFELSE([AC_LANG_SOURCE([[${PROBE}]])],
      [echo "$(cat conftestval)+$(./conftest$EXEEXT)." >answer])`),
    "Makefile.in": "app.exe: main.c\n\t@CC@ -o $@ main.c && ./app.exe >said\n",
    "main.c": printing("text"),
  });
  await withAutoconf.ok(`compile -t ${WINDOWS}`);
  expect(["answer", "said"].map((name) => built(withAutoconf, WINDOWS, name))).toEqual(["8+4.\n", "text\r\n"]);

  const byHand = project({
    configure: `#!/bin/sh\n$CC -o try try.c && ./try >answer && $CC -o bytes bytes.c && ./bytes >data; echo $? >>answer`,
    "try.c": PROBE,
    "bytes.c": `#include <stdio.h>\nint main(void) { fwrite("\\0\\n", 1, 2, stdout); return 3; }`,
    Makefile: "all:\n",
  });
  await byHand.ok(`compile -t ${WINDOWS}`);
  expect(["answer", "data"].map((name) => built(byHand, WINDOWS, name))).toEqual(["4\n3\n", "\0\r\n"]);
});

test.each([
  [
    "CMakeLists.txt",
    cmake(`try_run(status ok \${CMAKE_BINARY_DIR} \${CMAKE_SOURCE_DIR}/try.c RUN_OUTPUT_VARIABLE said)
      if(NOT said STREQUAL "4\\n")\nmessage(FATAL_ERROR "\${said}")\nendif()`),
  ],
  ["meson.build", "project('demo', 'c')\nassert(meson.get_compiler('c').run(files('try.c')).stdout() == '4\\n')"],
])("a check in %s on Windows answers without CR", async (name, text) => {
  await project({ [name]: text, "try.c": PROBE }).ok(`compile -t ${WINDOWS}`);
});

test("with a CMake that knows WASI, programs keep their suffix and a SHARED library is static", async () => {
  const body = "add_library(word SHARED word.c)\nadd_executable(app main.c)\ntarget_link_libraries(app word)";
  const demo = project(
    {
      "CMakeLists.txt": cmake(body, "set(CMAKE_USER_MAKE_RULES_OVERRIDE ${CMAKE_SOURCE_DIR}/rules.cmake)"),
      "rules.cmake": 'set(CMAKE_C_FLAGS_INIT "-DCOUNT=7")',
      "word.c": "int count(void) { return COUNT; }",
      "main.c": '#include <stdio.h>\nint count(void);\nint main(void) { printf("%d", count()); }',
    },
    { env: { CROSSWAY_BUILD_TOOLS: "store" } },
  );
  const [{ products }] = (await demo.json("compile -t wasm")).targets;
  expect(products.map(({ path }) => path.split("/").at(-1)).sort()).toEqual(["app.wasm", "libword.a"]);
  expect(await demo.output("run -t wasm")).toBe("7");
});

test("a cmake that a Makefile starts still sees this machine", async () => {
  const demo = project({
    Makefile: "all:\n\tcmake -S part -B made\n",
    "part/CMakeLists.txt": cmake("file(WRITE ${CMAKE_BINARY_DIR}/host ${CMAKE_HOST_SYSTEM_PROCESSOR})"),
  });
  await demo.ok(`compile -t ${ARM}`);
  expect(built(demo, ARM, "made/host")).toBe(machine());
});
