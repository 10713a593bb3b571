import { chmodSync } from "node:fs";
import { expect, test } from "vitest";
import { project } from "../../support/cli.ts";

const [ARM, WINDOWS, WASM] = ["linux-glibc-arm64", "windows-gnu-x86_64", "wasm32-wasi"];
const UNSTARTED = expect.stringMatching(/^could not start: /);
const CRASHED = expect.stringMatching(/^crashed: /);

const SOURCES = {
  "app.c": `#include <stdio.h>
    #include <stdlib.h>
    int main(int argc, char **argv) {
      puts("began");
      fflush(stdout);
      if (argc > 2) __builtin_trap();
      return argc > 1 ? atoi(argv[1]) : 1;
    }`,
  "gone.c": "int gone(void) { return 1; }",
  "needy.c": "int gone(void);\nint main(void) { return gone(); }",
  "broken-runner": "#!/bin/sh\necho no board is connected >&2\nexit 1\n",
};

/** For each target, each test's message where it failed, and else its status. */
function outcomes({ targets }) {
  const of = ({ name, status, message }) => [name, status === "failed" ? message : status];
  return targets.map(({ tests, error }) => error?.message ?? Object.fromEntries(tests.map(of)));
}

async function withBrokenRunner(demo, name) {
  const [rows] = outcomes(await demo.json(["test", name, "-t", ARM, "--runner-path", demo.path("broken-runner")]));
  return rows[name];
}

test("CTest's properties accept no program that is missing, lacks a library, or crashes under a runner", async () => {
  const demo = project({
    ...SOURCES,
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.16)
      project(demo C)
      enable_testing()
      add_executable(app app.c)
      add_executable(unbuilt EXCLUDE_FROM_ALL app.c)
      add_test(NAME refuses COMMAND app)
      add_test(NAME crashes COMMAND app 0 0)
      add_test(NAME unbuilt COMMAND unbuilt)
      add_test(NAME wrapped COMMAND \${CMAKE_COMMAND} -E env $<TARGET_FILE:unbuilt>)
      add_test(NAME scripted COMMAND \${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:unbuilt> -P run.cmake)
      add_test(NAME prints COMMAND app)
      set_tests_properties(refuses crashes unbuilt wrapped scripted PROPERTIES WILL_FAIL ON)
      set_tests_properties(prints PROPERTIES PASS_REGULAR_EXPRESSION began)
      if(NOT WASI)
        add_library(gone SHARED gone.c)
        add_executable(needy needy.c)
        target_link_libraries(needy gone)
        add_test(NAME removes COMMAND \${CMAKE_COMMAND} -E rm $<TARGET_FILE:gone>)
        foreach(name lacks matches skips)
          add_test(NAME \${name} COMMAND needy)
        endforeach()
        set_tests_properties(lacks PROPERTIES WILL_FAIL ON)
        set_tests_properties(matches PROPERTIES PASS_REGULAR_EXPRESSION "gone")
        set_tests_properties(skips PROPERTIES SKIP_RETURN_CODE $<IF:$<PLATFORM_ID:Windows>,53,127>)
      endif()`,
  });
  const always = { refuses: "passed", prints: "passed", unbuilt: UNSTARTED, wrapped: UNSTARTED, scripted: UNSTARTED };
  const shared = { ...always, removes: "passed", lacks: UNSTARTED, matches: UNSTARTED, skips: UNSTARTED };
  expect(outcomes(await demo.json(`test -t ${ARM},${WINDOWS},${WASM}`))).toEqual([
    { ...shared, crashes: expect.not.stringMatching(/passed/) },
    { ...shared, crashes: CRASHED },
    { ...always, crashes: CRASHED },
  ]);
  expect(await withBrokenRunner(demo, "refuses")).toMatch(/^could not start: .*no board is connected/);

  // What "all" leaves out is not tested as an earlier command left it.
  await demo.ok(`compile unbuilt -t ${WASM}`);
  await demo.ok(`test unbuilt -t ${WASM}`);
  demo.write({ "app.c": "int main(void) { return 0; }" });
  expect((await demo.build(`test unbuilt -t ${WASM}`)).status).toBe(1);
});

test("Meson's should_fail accepts no program that did not start", async () => {
  const demo = project({
    ...SOURCES,
    "meson.build": `project('demo', 'c')
      app = executable('app', 'app.c')
      gone = shared_library('gone', 'gone.c')
      needy = executable('needy', 'needy.c', link_with: gone)
      test('removes', find_program('rm'), args: gone, priority: 1, is_parallel: false)
      test('refuses', app, args: '127', should_fail: true)
      test('lacks', needy, should_fail: true)
      test('tap', needy, should_fail: true, protocol: 'tap')
      test('script', find_program('sh'), args: ['-c', './absent || exit 1'], should_fail: true)`,
  });
  const rows = { removes: "passed", refuses: "passed", lacks: UNSTARTED, tap: UNSTARTED, script: UNSTARTED };
  expect(outcomes(await demo.json(`test -t host,${WINDOWS}`))).toEqual([rows, rows]);
});

test("automake's results are those of its harness, from this run, of programs that started", async () => {
  const tests = "TESTS = liar.sh skips.sh refuses.sh unstartable\nXFAIL_TESTS = refuses.sh unstartable\n";
  const scripts = {
    "liar.sh": "#!/bin/sh\necho FAIL: liar.sh; echo PASS: skips.sh; printf unended",
    "skips.sh": "#!/bin/sh\necho PASS: skips.sh; exit 77",
    "refuses.sh": "#!/bin/sh\nexit 1",
    unstartable: "#!/bin/sh\nexit 1",
  };
  const folders = ["parallel", "serial"];
  const inEach = (entries) => folders.flatMap((folder) => entries.map(([name, value]) => [`${folder}/${name}`, value]));
  const demo = project({
    "configure.ac": `AC_INIT([demo], [1])
AM_INIT_AUTOMAKE([foreign])
AC_CONFIG_FILES([Makefile parallel/Makefile serial/Makefile])
AC_OUTPUT\n`,
    "Makefile.am": "SUBDIRS = parallel serial\ncheck-local:\n\t@echo done\n",
    "parallel/Makefile.am": `${tests}RECHECK_LOGS =\nTESTS += flag.sh\n`,
    "parallel/flag.sh": '#!/bin/sh\n[ -z "$FLAG" ]',
    "serial/Makefile.am": `AUTOMAKE_OPTIONS = serial-tests\n${tests}`,
    ...Object.fromEntries(inEach(Object.entries(scripts))),
  });
  const expected = { "liar.sh": "passed", "skips.sh": "skipped", "refuses.sh": "passed", unstartable: UNSTARTED };
  const rows = { ...Object.fromEntries(inEach(Object.entries(expected))), "parallel/flag.sh": "passed" };
  for (const folder of folders) chmodSync(demo.path(folder, "unstartable"), 0o644);
  expect(outcomes(await demo.json("test"))).toEqual([{ ...rows, check: "skipped" }]);
  expect(outcomes(await demo.json("test parallel/flag.sh", { env: { FLAG: "1" } }))).toEqual([
    { "parallel/flag.sh": "make check reported FAIL" },
  ]);
});

test("an exitCode is not met by a loader, a runner, or a module that cannot be instantiated", async () => {
  const demo = project({
    ...SOURCES,
    "imports.c":
      '__attribute__((import_module("absent"), import_name("f"))) int f(void);\nint main(void) { return f(); }',
    "build.yaml": `
      products:
        app: {sources: [app.c]}
        needy: {sources: [needy.c, gone.c]}
      tests:
        refuses: {run: app, exitCode: 1}
        lacks: {run: needy, exitCode: 127, env: {LD_LIBRARY_PATH: damaged}}`,
    "damaged/libc.so.6": "not a library",
  });
  expect(outcomes(await demo.json("test"))).toEqual([{ refuses: "passed", lacks: UNSTARTED }]);
  expect(await withBrokenRunner(demo, "refuses")).toMatch(/^could not start: .*no board is connected/);
  demo.write({ "build.yaml": "products: {imports: {sources: [imports.c]}}\ntests: {imports: {exitCode: 134}}" });
  expect(outcomes(await demo.json(`test -t ${WASM}`))).toEqual([{ imports: UNSTARTED }]);
});

test("a stack overflow in a second thread fails a test, though Wine lets the program exit with 0", async () => {
  const demo = project({
    "tests/deep.c": `#include <windows.h>
      static DWORD WINAPI deep(void *above) { volatile char room[4000] = {1}; return deep((void *)room) + room[1]; }
      int main(void) { WaitForSingleObject(CreateThread(0, 0, deep, 0, 0, 0), INFINITE); return 0; }`,
  });
  const crashed = [{ deep: "crashed: stack overflow" }];
  expect(outcomes(await demo.json(`test -t ${WINDOWS}`))).toEqual(crashed);
  demo.write({ Makefile: "tests/deep: tests/deep.c\n\t$(CC) -o $@ $<\ncheck: tests/deep\n\ttests/deep\n" });
  expect(outcomes(await demo.json(`test -t ${WINDOWS}`))).toEqual([{ check: "crashed: stack overflow" }]);
});
