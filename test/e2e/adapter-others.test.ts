import { readFileSync, rmSync, symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readBinary } from "../../src/binary/read.ts";
import { printing, project, start } from "../support/cli.ts";
import { upstream } from "../support/debian-source.ts";
import { allPassed, snapshot, statuses } from "../support/project-results.ts";

const ARM = "linux-glibc-arm64";
const WINDOWS = "windows-gnu-x86_64";
// On Windows, <stdlib.h> needs the compiler's own headers.
const SIZE = '#include <stdio.h>\n#include <stdlib.h>\nint main(void) { printf("%d", (int)sizeof(long)); return 0; }\n';
const AGREES = "int probed(void);\nint main(void) { return probed() != sizeof(long); }\n";

describe("a Meson project", () => {
  test("gets true probes, finds no library of the host, has a row for each test, and obeys --fail-fast (field fault 1)", async () => {
    const demo = project(
      {
        "meson.build": `project('demo', 'c')
          assert(not dependency('hostonly', method: 'pkg-config', required: false).found())
          size = meson.get_compiler('c').run(files('size.c')).stdout()
          subdir('lib')
          agrees = executable('agrees', 'agrees.c', link_with: lib)
          test('agrees', agrees, suite: 'quick')
          test('by script', find_program('sh'), args: ['-c', '"$0"', agrees])
          test('fails', agrees, should_fail: true)
          test('first', find_program('false'), priority: 1, is_parallel: false)`,
        "lib/meson.build": "lib = shared_library('probed', 'probed.c', c_args: '-DSIZE=' + size)",
        "lib/probed.c": "int probed(void) { return SIZE; }",
        "size.c": SIZE,
        "agrees.c": AGREES,
        "hostonly.pc": "Name: hostonly\nDescription: x\nVersion: 1\n",
      },
      { name: "my dir" },
    );
    const env = { PKG_CONFIG_PATH: demo.root };
    const before = snapshot(demo.root);
    const rows = { agrees: "passed", "by script": "passed", fails: "failed", first: "failed" };
    const target = "linux-musl-arm64";
    expect(statuses(await demo.json(`test -t ${target},${WINDOWS}`, { env }))).toEqual({
      [target]: rows,
      [WINDOWS]: rows,
    });
    expect(statuses(await demo.json(`test agrees -t ${target}`, { env }))).toEqual(allPassed([target], ["agrees"]));
    expect(statuses(await demo.json(`test --fail-fast -t ${target}`, { env }))[target]).toEqual({
      agrees: "skipped",
      "by script": "skipped",
      fails: "skipped",
      first: "failed",
    });
    await demo.ok(`run -t ${WINDOWS}`, { env });
    expect(snapshot(demo.root)).toEqual(before);
  });

  test("may download its wraps again after --offline", async () => {
    const demo = project({
      "meson.build": "project('demo', 'c')\nexecutable('app', 'main.c', c_args: '-DMODE=' + get_option('wrap_mode'))",
      "subprojects/extra/meson.build": "project('extra')",
      "main.c": "#include <stdio.h>\n#define Q(x) #x\n#define TEXT(x) Q(x)\nint main(void) { puts(TEXT(MODE)); }",
    });
    // This fetches Meson.
    await demo.ok("compile");
    expect(await demo.output("run --offline --rebuild")).toBe("nodownload\n");
    expect(await demo.output("run")).toBe("default\n");
  });

  test("is built with clang-cl, with true probes, both kinds of library, and without Unix's libs", async () => {
    const demo = project(
      {
        "meson.build": `project('demo', 'c')
          cc = meson.get_compiler('c')
          assert(cc.get_id() == 'clang-cl' and cc.has_function('puts') and not cc.has_header('absent.h'))
          inner = static_library('inner', 'inner.c', c_args: '-DSIZE=' + cc.run(files('size.c')).stdout())
          lib = shared_library('probed', 'probed.c', link_with: inner)
          test('agrees', executable('agrees', 'agrees.c', link_with: lib))`,
        "build.yaml": "settings: {libs: [m, pthread, ws2_32]}",
        "inner.c": '#include "more.h"\nint inner(void) { return SIZE + MORE; }',
        "more.h": "#define MORE 0\n",
        "probed.c": "int inner(void);\n__declspec(dllexport) int probed(void) { return inner(); }",
        "size.c": SIZE,
        "agrees.c": AGREES,
      },
      { name: "my dir" },
    );
    const target = "windows-msvc-x86_64";
    expect(statuses(await demo.json(`test -t ${target}`))).toEqual(allPassed([target], ["agrees"]));
    demo.write({ "more.h": "#define MORE 1\n" });
    expect(statuses(await demo.json(`test -t ${target}`))).toEqual({ [target]: { agrees: "failed" } });
  });
});

describe("an autotools project", () => {
  test("needs only configure.ac, runs its probes, has a row for each of its TESTS, and obeys --fail-fast", async () => {
    const demo = project(
      {
        "configure.ac": `AC_INIT([demo], [1])
AM_INIT_AUTOMAKE([foreign no-dependencies])
AC_PROG_CC
AC_RUN_IFELSE([AC_LANG_PROGRAM([], [return sizeof(long);])], [size=0], [size=$?], [size=1])
AC_DEFINE_UNQUOTED([SIZE], [$size])
AC_CONFIG_FILES([Makefile tests/Makefile later/Makefile])
AC_OUTPUT\n`,
        "Makefile.am": "SUBDIRS = tests later\n",
        "later/Makefile.am": "TESTS = last\nLOG_COMPILER = sh\n",
        "later/last": "exit 0",
        "tests/Makefile.am": `check_PROGRAMS = agrees
agrees_SOURCES = agrees.c probed.c
TESTS = agrees script.sh skips.sh fails.sh
TEST_EXTENSIONS = .sh
SH_LOG_COMPILER = sh\n`,
        "tests/agrees.c": AGREES,
        "tests/probed.c": "int probed(void) { return SIZE; }",
        "tests/script.sh": "./agrees",
        "tests/skips.sh": "exit 77",
        "tests/fails.sh": "echo the reason; exit 1",
      },
      { name: "my dir" },
    );
    const before = snapshot(demo.root);
    const result = await demo.json(`test -t ${ARM} -j 1`);
    expect(statuses(result)[ARM]).toEqual({
      "tests/agrees": "passed",
      "tests/script.sh": "passed",
      "tests/skips.sh": "skipped",
      "tests/fails.sh": "failed",
      "later/last": "passed",
    });
    const stopped = await demo.json(`test --fail-fast -t ${ARM} -j 1`);
    expect(stopped.targets[0].tests.slice(3)).toMatchObject([
      { name: "tests/fails.sh", status: "failed" },
      { name: "later/last", status: "skipped", message: "stopped by --fail-fast" },
    ]);
    expect(result.targets[0].tests[3].stdout).toContain("the reason");
    expect(statuses(await demo.json(`test tests/agrees -t ${ARM}`))).toEqual(allPassed([ARM], ["tests/agrees"]));
    expect(snapshot(demo.root)).toEqual(before);
  });

  test("zlib passes its tests through its configure on arm64 and Windows", async () => {
    const zlib = await upstream("zlib", { "build.yaml": "adapter: autotools\n" });
    const result = await zlib.json(`test -t ${ARM},${WINDOWS}`);
    expect(statuses(result)).toEqual(allPassed([ARM, WINDOWS], ["check"]));
    expect(result.targets[0].tests[0].stdout).toContain("zlib shared test OK");
  });
});

describe("a Makefile", () => {
  const files = {
    Makefile: `CC = gcc
AR = ar rc
app: main.o libword.a
\t$(CC) -o app main.o -L. -lword
libword.a: word.o
\t$(AR) $@ word.o
\tranlib $@
\t$(if $(STRIP),$(STRIP) -S $@ && $(RANLIB) $@)
test: app
\t./app | grep -q one
`,
    "main.c": "#include <stdio.h>\nconst char *word(void);\nint main(void) { puts(word()); }",
    "word.c":
      '#ifdef __OPTIMIZE__\n#define W "fast"\n#else\n#define W "one"\n#endif\nconst char *word(void) { return W; }',
  };

  test("gets the target's tools under the names that it spells out, and follows the source", async () => {
    const demo = project(files, { name: "my dir" });
    // The objects of a build in the source are not the target's.
    expect((await start(["make"], { cwd: demo.root }).done).status).toBe(0);
    const before = snapshot(demo.root);
    const targets = [ARM, WINDOWS, "wasm32-wasi"];
    expect(statuses(await demo.json(`test -t ${targets}`))).toEqual(allPassed(targets, ["test"]));
    const [{ products }] = (await demo.json("compile -t windows-gnu-arm64")).targets;
    expect(products.map(({ name, path }) => [name, readBinary(path).machine])).toEqual([
      ["app", 0xaa64],
      ["word", 0xaa64],
    ]);
    expect(snapshot(demo.root)).toEqual(before);
    expect((await demo.json(`compile -t ${ARM}`)).targets[0].actions).toMatchObject({ ran: 0, fresh: 3 });
    expect(await demo.output(`run -t ${ARM} -c Release`)).toBe("fast\n");

    demo.write({ "word.c": 'const char *word(void) { return "two"; }' });
    expect(await demo.output(`run app -t ${ARM}`)).toBe("two\n");
    expect((await demo.build(`test -t ${ARM}`)).status).toBe(1);
    rmSync(demo.path("word.c"));
    expect((await demo.build(`compile -t ${ARM}`)).stderr).toContain("No rule to make target 'word.o'");
  });

  test("whose log meets a full disk fails with the remedy", async () => {
    const demo = project({ Makefile: ".PHONY: all\nall:\n\techo at work\n" });
    await demo.ok("compile");
    const log = demo.path("_build/host/debug/logs/build.log");
    rmSync(log);
    symlinkSync("/dev/full", log);
    const { status, stderr } = await demo.build("compile");
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: host: ENOSPC.*\nhint: The disk is full/)]);
  });

  test.each([
    ["test: test.c\n\t$(CC) -o $@ $<", "failed"],
    ["test: test.o", "failed"],
    ["test: test.c\n\t$(CC) -o $@ $< && ./test", "passed"],
    ["test: test.c\n\t$(CC) -o $@ $<\n\t@./test", "passed"],
  ])("with the rule %j has %s, since building a test is not running it", async (rule, status) => {
    const demo = project({ Makefile: `all: ;\n${rule}\n`, "test.c": "int main(void) { return 0; }" });
    expect(statuses(await demo.json("test"))).toEqual({ host: { test: status } });
  });

  test("that builds for the host, tests nothing, or is given to clang-cl is refused", async () => {
    const demo = project({
      Makefile: "COMPILER = /usr/bin/cc\napp: main.c\n\t$(COMPILER) -o app main.c\n.PHONY: check\ncheck:\n",
      "main.c": printing("hello"),
    });
    const target = process.arch === "arm64" ? "linux-glibc-x86_64" : ARM;
    expect(statuses(await demo.json(`compile -t ${target},windows-msvc-x86_64`))).toEqual({
      [target]: expect.stringContaining(`not for ${target}`),
      "windows-msvc-x86_64": expect.stringContaining("only CMake"),
    });
    demo.write({ "build.yaml": "make: [COMPILER=cc]" });
    expect((await demo.json(`test -t ${target}`)).targets[0].tests).toMatchObject([
      { status: "failed", message: "make check ran nothing" },
    ]);
  });
});

describe("env and exec", () => {
  test("give one-word compilers that are silent, keep any argument, and work outside a project", async () => {
    const folder = project({
      "a b.c": "#include <stdio.h>\nint main(void) { puts(TEXT); }",
      "more.cpp": '#include <iostream>\nint main() { std::cout << "c++\\n"; }',
      "plain.s": "",
    });
    const script = `set -e
      $CC -Werror -c "a b.c" '-DTEXT="it'"'"'s $HOME *"' -o a.o
      $CC -Werror -c plain.s
      $CC -Werror a.o -o first
      $CXX -Werror more.cpp -o second
      $STRIP first
      ./first
      "$CROSSWAY_RUN" second
      exit 7`;
    await folder.ok(`package install ${ARM} binfmt`);
    const { status, stdout, stderr } = await folder.build(["exec", "-q", "-t", ARM, "--", "sh", "-c", script]);
    expect({ status, stdout, stderr }).toEqual({ status: 7, stdout: "it's $HOME *\nc++\n", stderr: "" });
    expect(readBinary(folder.path("first")).machine).toBe(183);
    expect((await folder.build(`exec -t ${ARM} -- no-such-command`)).status).toBe(127);
    expect((await folder.build(`exec -t ${ARM} make`)).status).toBe(2);
  });

  test("obey the project's switches", async () => {
    const demo = project({ "build.yaml": "settings: {rtti: false}", "a.cpp": "#ifdef __GXX_RTTI\n#error\n#endif\n" });
    await demo.ok(["exec", "--", "sh", "-c", "$CXX -fsyntax-only a.cpp"]);
  });

  test("exec --locked starts nothing while build.lock lacks a package, and never changes it", async () => {
    const empty = '{"format": 1, "dependencies": {}, "packages": {}}';
    const demo = project({ "build.yaml": "name: demo", "build.lock": empty, "main.c": printing("hi") });
    const exec = (script, ...flags) =>
      demo.build(["exec", "-t", ARM, ...flags, "--", "sh", "-c", `echo ran; ${script}`]);
    const lock = () => readFileSync(demo.path("build.lock"), "utf8");
    const lacks = (name) => expect.stringContaining(`build.lock lacks the package ${name}`);
    expect(await exec("$CC main.c", "--locked")).toMatchObject({ status: 1, stdout: "", stderr: lacks("") });
    expect(lock()).toBe(empty);
    expect((await exec("$CC main.c")).status).toBe(0);
    const withCompiler = lock();
    expect(await exec("$CC main.c", "--locked")).toMatchObject({ status: 0, stdout: "ran\n" });
    // A wrapper fetches the runner, and is bound by the lock too.
    expect(await exec('"$CROSSWAY_RUN" a.out', "--locked")).toMatchObject({ status: 126, stderr: lacks("qemu") });
    expect(lock()).toBe(withCompiler);
  });

  test("print the same environment for each shell, and the files for CMake and Meson", async () => {
    const folder = project({}, { env: { PKG_CONFIG_PATH: "/host" } });
    const described = await folder.json(`env -t ${ARM}`);
    expect(described).toMatchObject({
      cmakeToolchainFile: expect.stringMatching(/toolchain\.cmake$/),
      mesonCrossFile: expect.stringMatching(/meson\.ini$/),
      env: { GOARCH: "arm64", CARGO_BUILD_TARGET: "aarch64-unknown-linux-gnu", npm_config_arch: "arm64" },
      unset: expect.arrayContaining(["PKG_CONFIG_PATH"]),
    });
    const script = `${await folder.output(`env -t ${ARM}`)}echo "$CC$PKG_CONFIG_PATH"; $CC -dumpmachine`;
    const { stdout } = await start(["sh", "-c", script], { env: folder.env }).done;
    expect(stdout).toBe(`${described.env.CC}\naarch64-unknown-linux-gnu\n`);
    expect(await folder.output(`env -t ${ARM} --format fish`)).toContain(`set -gx CC '${described.env.CC}';`);
    expect(await folder.output(`env -t ${ARM} --format powershell`)).toContain(`$env:CC = '${described.env.CC}'`);
    expect((await folder.build("env -t all")).status).toBe(2);
  });
});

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
