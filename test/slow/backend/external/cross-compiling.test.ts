// Faults that users of other cross tools have met, as far as they touch a project's own build system.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { readBinary } from "../../../../src/binary/read.ts";
import { checkout, printing, project, start } from "../../../support/cli.ts";
import { WITHOUT_RUNNER } from "../../../support/project-results.ts";
import { scratch, writeFiles } from "../../../support/scratch.ts";

const ARM = "linux-glibc-arm64";
const cmake = (body) => `cmake_minimum_required(VERSION 3.16)\nproject(demo C)\n${body}\n`;
const autoconf = (body) => `AC_INIT([demo], [1])\nAC_PROG_CC\n${body}\nAC_CONFIG_FILES([Makefile])\nAC_OUTPUT\n`;
const PLAIN = {
  cmake: { "CMakeLists.txt": cmake("add_executable(app main.c)\nenable_testing()\nadd_test(NAME app COMMAND app)") },
  meson: { "meson.build": "project('demo', 'c')\ntest('app', executable('app', 'main.c'))\n" },
  make: { Makefile: "app: main.o\n\t$(CC) -o app main.o\ncheck: app\n\t./app\n" },
};

// Guards against https://github.com/mesonbuild/meson/issues/7799
// and https://github.com/mstorsjo/llvm-mingw/issues/436
test("configure and make get the target's pkg-config, archiver, ranlib and strip", async () => {
  const host = writeFiles(scratch(), { "hostonly.pc": "Name: hostonly\nDescription: x\nVersion: 1\n" });
  const demo = project(
    {
      "configure.ac": autoconf("AC_PROG_RANLIB\nAC_CHECK_TOOL([AR], [ar])\nAC_CHECK_TOOL([STRIP], [strip])"),
      "Makefile.in": `app.exe: main.c word.c
\t! $(PKG_CONFIG) --exists hostonly && ! pkg-config --exists hostonly
\t@CC@ -c word.c && @AR@ rcS libword.a word.o && @RANLIB@ libword.a
\t@CC@ -o $@ main.c libword.a && @STRIP@ $@ && strip $@\n`,
      "main.c": "int word(void);\nint main(void) { return word(); }",
      "word.c": "int word(void) { return 0; }",
    },
    { env: { PKG_CONFIG_PATH: host, PKG_CONFIG_LIBDIR: host, RANLIB: "/usr/bin/ranlib", STRIP: "/usr/bin/strip" } },
  );
  const [{ products, error }] = (await demo.json("compile -t windows-gnu-arm64")).targets;
  expect([error, products.map(({ path }) => readBinary(path).machine)]).toEqual([undefined, [0xaa64, 0xaa64]]);
});

const generated = (compiler) =>
  `app: main.c made.h\n\t$(CC) -o app main.c\nmade.h: gen.c\n\t$(${compiler}) -o gen gen.c\n\t./gen >made.h\n`;
const inMeson = (native) => `project('demo', 'c')
  gen = executable('gen', 'gen.c', native: ${native})
  executable('app', 'main.c', custom_target('made', output: 'made.h', command: gen, capture: true))`;

// Guards against https://github.com/xmake-io/xmake/issues/7180
test.each([
  [
    "CMake",
    "CMakeLists.txt",
    cmake(`add_executable(gen gen.c)
    add_custom_command(OUTPUT made.h COMMAND gen >made.h DEPENDS gen)
    add_executable(app main.c made.h)
    target_include_directories(app PRIVATE \${CMAKE_BINARY_DIR})`),
  ],
  ["Meson, for the host", "meson.build", inMeson(true)],
  ["Meson, for the target", "meson.build", inMeson(false)],
  ["make, for the host", "Makefile", generated("CC_FOR_BUILD")],
  ["make, for the target", "Makefile", generated("CC")],
])("a generator that is built by %s runs, and runs again after an edit", async (_tool, name, text) => {
  const main = '#include <stdio.h>\n#include "made.h"\nint main(void) { printf("%d", MADE); }';
  const demo = project({ [name]: text, "main.c": main });
  for (const value of ["1", "2"]) {
    demo.write({ "gen.c": printing(`#define MADE ${value}`) });
    for (const target of [ARM, "windows-gnu-x86_64"]) expect(await demo.output(`run app -t ${target}`)).toBe(value);
  }
});

// Guards against https://github.com/mesonbuild/meson/issues/3562
test.each(["meson", "make"])("with no runner, a %s project builds, and its tests fail and say why", async (kind) => {
  const demo = project({ ...PLAIN[kind], "main.c": printing("hello"), "build.yaml": WITHOUT_RUNNER });
  await demo.ok("compile");
  expect(await demo.build("test")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("no runner for stranded"),
  });
});

// Guards against https://github.com/rust-cross/cargo-xwin/issues/71
test.each([
  "set(CMAKE_MSVC_RUNTIME_LIBRARY MultiThreadedDebugDLL)",
  "set(CMAKE_MSVC_RUNTIME_LIBRARY MultiThreadedDebug)",
  "add_compile_options(/MDd)",
])("a project that asks for Microsoft's debug runtime links and runs: %s", async (line) => {
  const demo = project({ "CMakeLists.txt": cmake(`${line}\nadd_executable(app main.c)`), "main.c": printing("hello") });
  expect(await demo.output("run -t windows-msvc-x86_64")).toBe("hello\n");
});

// Guards against https://github.com/rust-cross/cargo-zigbuild/issues/134
test("the project, the cache and Crossway itself may each lie in a path with a space", async () => {
  const target = "linux-musl-arm64";
  const [cache, tool] = ["my cache", "my tool"].map((name) => join(scratch(), name));
  const { packages } = await project().json(`package install ${target} binfmt cmake ninja meson meson-python make`);
  for (const { name, path } of packages) {
    mkdirSync(join(cache, "store-v1", name), { recursive: true });
    execFileSync("cp", ["-a", dirname(path), join(cache, "store-v1", name)]);
  }
  for (const name of ["dist", "profiles", "toolchains", "package.json"])
    cpSync(join(checkout, name), join(tool, name), { recursive: true });
  symlinkSync(join(checkout, "node_modules"), join(tool, "node_modules"));
  const main = '#include <stdio.h>\nint main(int n, char **v) { while (*++v) printf("[%s]", *v); }';
  for (const [kind, files] of Object.entries(PLAIN)) {
    const { root, path } = project({ ...files, "main.c": main }, { name: "my dir" });
    const env = { CROSSWAY_CACHE_DIR: cache, CROSSWAY_BUILD_TOOLS: "store" };
    const build = (...args) =>
      start([process.execPath, join(tool, "dist/build.cjs"), ...args], { cwd: root, env }).done;
    const ran = await build("run", "-t", target, "--", "a b", "");
    expect(ran.stdout, `${kind}: ${ran.stderr}`).toBe("[a b][]");
    const tested = await build("test", "-t", target);
    expect(tested.status, `${kind}: ${tested.stderr}`).toBe(0);
    expect(readFileSync(path("_build", target, "debug/toolchain/lazy/run"), "utf8")).toContain(cache);
  }
});
