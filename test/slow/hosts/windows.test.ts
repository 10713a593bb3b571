// No Windows runs here. Crossway runs on Windows' Node under Wine, with Windows builds of Zig, CMake and Ninja.
import { existsSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { unpack } from "../../../src/store/unpack/unpack.ts";
import { walk } from "../../../src/system/files.ts";
import { cacheFolder } from "../../../src/system/host.ts";
import { buildCommand, checkout, printing, project } from "../../support/cli.ts";
import { processesWith } from "../../support/runners.ts";
import { contentsOf, scratch } from "../../support/scratch.ts";
import { NODE, SHIPPED, startOnWindows, startWindowsHost, windowsProject } from "../../support/windows-host.ts";

const MINUTES = 60_000;
vi.setConfig({ testTimeout: 45 * MINUTES });
beforeAll(startWindowsHost, 45 * MINUTES);

const eventually = (check) => vi.waitFor(check, { timeout: 10 * MINUTES, interval: 200 });
const withZig = (more = {}) => JSON.stringify({ profiles: { host: { toolchain: "zig" } }, ...more });

async function filesOfRelease(demo) {
  const [archive] = readdirSync(demo.path("_build/dist")).filter((name) => name.endsWith(".zip"));
  const folder = scratch();
  await unpack(demo.path(`_build/dist/${archive}`), folder, { strip: 1 });
  return Object.keys(contentsOf(folder));
}

/** Node's trace of what it loads shows whether the main bundle ran. */
async function expectNoChangePath(demo, args) {
  const traced = async () => (await demo.ok(args, { env: { NODE_DEBUG: "module" } })).stderr;
  const first = await traced();
  const again = await traced();
  expect([first.includes("node:vm"), again.includes("node:vm"), again.includes("up to date")]).toEqual([
    true,
    false,
    true,
  ]);
}

const MAIN = `#include <stdio.h>
#include <windows.h>
#include "factor.h"
int twice(int);
int main(int count, char **words) {
  if (count > 1 && !strcmp(words[1], "crash")) ExitProcess(0xC0000005);
  if (count > 1 && !strcmp(words[1], "wait")) fclose(fopen("waiting", "w")), Sleep(INFINITE);
  printf("%d", twice(FACTOR));
  while (*++words) printf(" [%s]", *words);
  puts("");
}
`;

describe("a folder of sources", () => {
  test("is compiled, run, tested and released, and only what changed is done again", async () => {
    const demo = windowsProject({
      "src/main.c": MAIN,
      "src/twice.c": "int twice(int x) { return 2 * x; }\n",
      // The source spells it in another case.
      "include/Factor.h": "#define FACTOR 21\n",
      "tests/four.c": '#include <stdio.h>\nint twice(int);\nint main(void) { printf("%d\\n", twice(2)); }\n',
      "tests/four.expected": "4\n",
      ".clangd": "Diagnostics: {}\n",
    });
    const zig = ["--toolchain", "zig"];
    const run = (...args) => demo.ok(["run", ...zig, "--", ...args]);
    expect((await run("a b", 'c"&%PATH%')).stdout).toBe('42 [a b] [c"&%PATH%]\n');

    await expectNoChangePath(demo, ["compile", ...zig]);

    demo.write({ "include/Factor.h": "#define FACTOR 22\n" });
    const edited = await run();
    expect(edited.stdout).toBe("44\n");
    expect(edited.stderr).not.toContain("twice.c");
    expect((await demo.build(["run", ...zig, "--", "crash"])).stderr).toContain("crashed: access violation");

    const waiting = demo.launch(["run", ...zig, "--", "wait"]);
    await eventually(() => expect(existsSync(demo.path("waiting"))).toBe(true));
    waiting.pressCtrlC();
    expect((await waiting.done).status).toBe(130);

    const { stdout } = await demo.ok(["test", ...zig, "--json"]);
    expect(JSON.parse(stdout).targets[0].tests).toMatchObject([{ name: "four", status: "passed" }]);
    await demo.ok(["dist", ...zig]);
    expect(await filesOfRelease(demo)).toContain("bin/demo.exe");
    await demo.ok("clean");
    expect(existsSync(demo.path("_build/host"))).toBe(false);
  });

  test("Ctrl-C ends a build with all that it started", async () => {
    const mark = `sleeper-${process.pid}`;
    const sleeper = `require("fs").writeFileSync("started", ""); setInterval(() => {}, 1000); // ${mark}`;
    const demo = windowsProject({
      "main.c": printing("hi"),
      "parent.js": `require("child_process").spawn(process.execPath, ["-e", ${JSON.stringify(sleeper)}], { detached: true });`,
      "build.yaml": withZig({ steps: { slow: { run: [NODE, "parent.js"], outputs: ["slow.h"] } } }),
    });
    const building = demo.launch("compile");
    await eventually(() => expect(existsSync(demo.path("started"))).toBe(true));
    building.pressCtrlC();
    expect((await building.done).status).toBe(130);
    await vi.waitFor(() => expect(processesWith(mark)).toEqual([]), { timeout: MINUTES });
  });

  test("flags may be longer than a command line, and folders may be named with their drive", async () => {
    const other = windowsProject({ "far.h": '#define FAR_TEXT "far"\n' });
    // Zig 0.8 would hand most other flags on to its clang on a command line.
    const cflags = [...Array.from({ length: 200 }, (_, at) => `-Wl,--entry=${"x".repeat(200)}${at}`), "-DLAST=699"];
    const demo = windowsProject({
      "main.c": `#include <stdio.h>\n#include "far.h"\nint main(void) { printf("%s %d\\n", FAR_TEXT, LAST); }\n`,
      "build.yaml": withZig({ settings: { cflags, include: [other.root] } }),
    });
    expect((await demo.ok("run")).stdout).toBe("far 699\n");
    other.write({ "far.h": '#define FAR_TEXT "near"\n' });
    expect((await demo.ok("run")).stdout).toBe("near 699\n");
  });
});

describe("a CMake project", () => {
  const FILES = {
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.21)
      project(demo VERSION 1.2 LANGUAGES C)
      set(CMAKE_C_FLAGS -Wall)
      add_subdirectory(lib)
      add_executable(gen gen.c)
      add_custom_command(OUTPUT made.h COMMAND gen made.h DEPENDS gen)
      add_executable(demo main.c made.h)
      target_include_directories(demo PRIVATE \${CMAKE_BINARY_DIR})
      target_compile_definitions(demo PRIVATE [[WORDS="a & b^ %OS%"]])
      add_dependencies(demo twice)
      enable_testing()
      add_test(NAME prints COMMAND demo)
      set_tests_properties(prints PROPERTIES PASS_REGULAR_EXPRESSION "42")
      install(TARGETS demo twice DESTINATION bin)\n`,
    // Zig 0.8 writes no import library, so the program loads the DLL by its name.
    "lib/CMakeLists.txt":
      "add_library(one STATIC one.c)\nadd_library(twice MODULE twice.c)\ntarget_link_libraries(twice PRIVATE one)\n",
    "lib/one.c": "int one(void) { return 1; }\n",
    "lib/twice.c":
      '#include "two.h"\nint one(void);\n__declspec(dllexport) int twice(int x) { return TWO * x * one(); }\n',
    "lib/two.h": "#define TWO 2\n",
    "gen.c":
      '#include <stdio.h>\nint main(int c, char **v) { return fputs("#define MADE 21\\n", fopen(v[1], "w")) < 0; }\n',
    "main.c": `#include <stdio.h>
      #include <windows.h>
      #include "made.h"
      int main(void) {
        int (*twice)(int) = (int (*)(int))GetProcAddress(LoadLibraryA("libtwice.dll"), "twice");
        printf("%d %s %s\\n", twice(MADE), WORDS, OURS);
      }\n`,
    // Zig would build its C library a second time for an optimised link.
    "build.yaml": withZig({ settings: { ldflags: ["-O0"], defines: ['OURS="é \\"x\\""'] } }),
  };

  test("is built, run, tested and released, with a DLL, a generator and awkward flags", async () => {
    const demo = windowsProject(FILES);
    expect((await demo.ok("run demo")).stdout).toBe('42 a & b^ %OS% é "x"\n');
    const tested = async () => JSON.parse((await demo.build("test --json")).stdout).targets[0];
    expect(await tested()).toMatchObject({ actions: { ran: 0 }, tests: [{ name: "prints", status: "passed" }] });

    await expectNoChangePath(demo, "compile");

    demo.write({ "lib/two.h": "#define TWO 3\n" });
    expect((await tested()).tests).toMatchObject([{ name: "prints", status: "failed" }]);
    await demo.ok("dist");
    expect(await filesOfRelease(demo)).toEqual(expect.arrayContaining(["bin/demo.exe", "bin/libtwice.dll"]));
  });

  test("may be a dependency, and may have a sub-build", async () => {
    const demo = windowsProject({
      "main.c": '#include <stdio.h>\n#include <seven.h>\nint main(void) { printf("%d\\n", seven()); }\n',
      "build.yaml": withZig({ dependencies: { seven: { path: "../seven" } } }),
      "../seven/CMakeLists.txt": `cmake_minimum_required(VERSION 3.21)
        project(seven NONE)
        include(ExternalProject)
        ExternalProject_Add(inner SOURCE_DIR \${CMAKE_SOURCE_DIR}/inner BINARY_DIR inner INSTALL_COMMAND "")
        install(FILES \${CMAKE_BINARY_DIR}/inner/libseven.a DESTINATION lib)
        install(FILES seven.h DESTINATION include)\n`,
      "../seven/seven.h": "int seven(void);\n",
      "../seven/inner/CMakeLists.txt":
        "cmake_minimum_required(VERSION 3.21)\nproject(inner C)\nadd_library(seven seven.c)\n",
      "../seven/inner/seven.c": "int seven(void) { return 7; }\n",
    });
    expect((await demo.ok("run")).stdout).toBe("7\n");
  });
});

test("`exec` gives a command the target's compiler", async () => {
  const demo = windowsProject({ "main.c": printing("hi"), "build.yaml": withZig() });
  const compile = 'require("child_process").execFileSync(process.env.CC, ["main.c", "-o", "hi.exe"])';
  await demo.ok(["exec", "--", NODE, "-e", compile]);
  expect((await startOnWindows([`${demo.root}\\hi.exe`]).done).stdout).toBe("hi\n");
});

test("what a Windows host cannot do is refused with its cause", async () => {
  const demo = windowsProject({ Makefile: "all:\n", "main.c": printing("hi") });
  expect((await demo.build("compile --toolchain zig")).stderr).toContain("since it needs sh");
  const { status, stderr } = await demo.build("compile -t linux-glibc-s390x --toolchain clang");
  expect([status, stderr]).toEqual([2, expect.stringContaining("LLVM's release for Windows lacks that processor")]);
});

test("the compiler of Zig 0.16 does not run under this Wine, which is why these tests use an older one", async () => {
  const demo = windowsProject({ "main.c": printing("hi") });
  expect((await demo.build("compile --toolchain zig", { command: SHIPPED })).stderr).toContain("CacheCheckFailed");
});

test("a sysroot that was unpacked without symbolic links serves C and C++", async () => {
  const cache = scratch();
  for (const name of ["debian-v1", "downloads-v1"])
    symlinkSync(join(cacheFolder(process.env), name), join(cache, name));
  const command = [buildCommand[0], "--require", join(checkout, "test/support/no-links.cjs"), buildCommand[1]];
  const name = "sysroot-glibc-2.36-arm64";
  await project({}, { command, env: { CROSSWAY_CACHE_DIR: cache } }).ok(`package install ${name}`);
  const folder = join(cache, "store-v1", name);
  const sysroot = join(folder, readdirSync(folder)[0], "root");
  expect([...walk(sysroot)].filter(([, entry]) => entry.isSymbolicLink())).toEqual([]);
  const demo = project({
    "main.cpp":
      "#include <cmath>\n#include <iostream>\nint main(int n, char **) { std::cout << std::cbrt(27.0 * n); }\n",
  });
  expect(await demo.output(["run", "-t", "linux-glibc-arm64", "--sysroot", sysroot])).toBe("3");
});
