import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { readBinary } from "../../../../src/binary/read.ts";
import { example, printing, project } from "../../../support/cli.ts";
import { upstream } from "../../../support/debian-source.ts";
import { allPassed, snapshot, statuses, WITHOUT_RUNNER } from "../../../support/project-results.ts";
import { scratch, writeFiles } from "../../../support/scratch.ts";

const ARM = "linux-glibc-arm64";
const WINDOWS = "windows-gnu-x86_64";
const cmake = (body) => `cmake_minimum_required(VERSION 3.16)\nproject(demo C)\nenable_testing()\n${body}\n`;

describe("a CMake project", () => {
  // Guards against https://github.com/cross-rs/cross/issues/1110
  // and https://github.com/rust-cross/cargo-zigbuild/issues/134
  test("is built and tested unchanged, with correct configure checks and its own shared library, in a path with spaces", async () => {
    const sizes = example("cmake", { name: "my dir/sizes" });
    const before = snapshot(sizes.root);
    const targets = [ARM, "linux-musl-x86_64", WINDOWS, "windows-msvc-x86_64", "wasm32-wasi"];
    expect(statuses(await sizes.json(`test -t ${targets}`))).toEqual(allPassed(targets, ["probed", "prints"]));
    expect(snapshot(sizes.root)).toEqual(before);
    expect(await sizes.output(`run -t ${WINDOWS}`)).toBe("long has 4 bytes\n");
    expect(await sizes.output(`run sizes -t ${ARM}`)).toBe("long has 8 bytes\n");

    const [again] = (await sizes.json(`compile -t ${ARM}`)).targets;
    expect(again.actions).toEqual({ ran: 0, cached: 0, fresh: 7, failed: 0 });
    expect(again.products.map(({ name, kind }) => `${kind} ${name}`).sort()).toEqual([
      "executable probed",
      "executable sizes",
      "shared measure",
    ]);
    // A bare project() enables C++, which this project never compiles.
    expect(existsSync(sizes.path("_build/linux-musl-x86_64/debug/toolchain/lazy/c++"))).toBe(false);
    expect(JSON.parse(readFileSync(sizes.path("_build", ARM, "debug/compile_commands.json"), "utf8"))).toHaveLength(3);
  });

  // Guards against https://github.com/dockcross/dockcross/pull/869
  test("finds a named prefix and nothing of the host, and takes up each change of build.yaml", async () => {
    const pc = (name, prefix) =>
      `prefix=${prefix}\nName: ${name}\nDescription: x\nVersion: 1\nCflags: -I\${prefix}/inc\n`;
    const [host, prefix] = [scratch(), scratch()];
    writeFiles(host, { "hostonly.pc": pc("hostonly", "/usr"), "libhostonly.a": "!<arch>\n" });
    writeFiles(prefix, { "lib/libnamed.a": "!<arch>\n", "lib/pkgconfig/named.pc": pc("named", prefix) });
    const demo = project(
      {
        "CMakeLists.txt": cmake(`
          find_library(HOST NAMES hostonly PATHS ${host})
          find_library(NAMED named)
          find_library(MATH m)
          find_package(PkgConfig REQUIRED)
          pkg_check_modules(HOST_PC hostonly)
          pkg_check_modules(NAMED_PC named)
          file(WRITE \${CMAKE_BINARY_DIR}/found "\${HOST};\${NAMED};\${HOST_PC_FOUND};\${NAMED_PC_CFLAGS};\${MATH}")
          add_executable(app main.c)
          target_compile_definitions(app PRIVATE OPTION=\${OPTION})`),
        "main.c": `#include <stdio.h>
          int main(int n, char **v) { printf("%d %d", OPTION, SETTING); while (*++v) printf(" [%s]", *v); }`,
        "build.yaml": "settings: {defines: [SETTING=1]}\ncmake: [-DOPTION=1]\n",
      },
      { env: { PKG_CONFIG_PATH: host, LIBRARY_PATH: host, CMAKE_PREFIX_PATH: prefix } },
    );
    await demo.ok(`compile -t ${ARM}`);
    expect(readFileSync(demo.path("_build", ARM, "debug/build/found"), "utf8").split(";")).toEqual([
      "HOST-NOTFOUND",
      join(prefix, "lib/libnamed.a"),
      "",
      `-I${prefix}/inc`,
      expect.stringMatching(/sysroot-glibc.*aarch64-linux-gnu\/libm\.so$/),
    ]);
    expect(existsSync(demo.path("_build", ARM, "debug/toolchain/lazy/run"))).toBe(false);

    demo.write({
      "build.yaml": `
        settings: {when: [{arch: arm64, defines: [SETTING=2]}]}
        cmake: [{os: linux, options: [-DOPTION=3]}, {os: windows, options: [-DOPTION=4]}]`,
    });
    expect(await demo.output(["run", "-t", ARM, "--", "a b", ""])).toBe("3 2 [a b] []");
    const tested = await demo.build(`test -t ${ARM}`);
    expect([tested.status, tested.stderr]).toEqual([2, expect.stringContaining("the project has no tests")]);
  });

  test("reports a result for each test, those started by scripts too, and never passes when no test ran", async () => {
    const demo = project({
      "CMakeLists.txt": cmake(`
        add_executable(app main.c)
        add_test(NAME by-script COMMAND sh -c "$<TARGET_FILE:app> 0")
        add_test(old-style app 0 "a;b")
        add_test(NAME fails COMMAND app 3)
        add_test(NAME skips COMMAND app 77)
        add_test(NAME missing COMMAND no-such-program)
        set_tests_properties(skips PROPERTIES SKIP_RETURN_CODE 77)`),
      "main.c":
        '#include <stdio.h>\n#include <stdlib.h>\nint main(int n, char **v) { puts("<said>"); return atoi(v[1]); }',
    });
    const target = "linux-musl-arm64";
    const all = await demo.json(`test -t ${target}`);
    expect(statuses(all)[target]).toEqual({
      "by-script": "passed",
      "old-style": "passed",
      fails: "failed",
      skips: "skipped",
      missing: "failed",
    });
    expect([all.ok, all.targets[0].tests[2].stdout]).toEqual([false, "<said>\n"]);
    expect(readBinary(all.targets[0].products[0].path).loader).toBeUndefined();
    expect(statuses(await demo.json(`test OLD-* -t ${target}`))).toEqual(allPassed([target], ["old-style"]));
    expect((await demo.build(`test skips -t ${target}`)).status).toBe(1);
    expect((await demo.build(`test typo -t ${target}`)).status).toBe(2);
    expect((await demo.build(`compile typo -t ${target}`)).status).toBe(2);

    demo.write({ "main.c": "int main(void) { return undeclared; }" });
    const broken = await demo.build(`compile -t ${target}`);
    expect([broken.status, broken.stderr]).toEqual([1, expect.stringMatching(/main\.c:1:25: error/)]);
  });

  // Guards against https://github.com/cross-rs/cross/issues/1110
  // and https://github.com/mesonbuild/meson/issues/3562
  test("builds without a runner, unless a probe needs one, and shows why a configure failed", async () => {
    const demo = project({
      "CMakeLists.txt": cmake("add_executable(app main.c)\nadd_test(NAME app COMMAND app)"),
      "main.c": printing("hello"),
      "build.yaml": WITHOUT_RUNNER,
    });
    await demo.ok("compile");
    const tested = await demo.build("test");
    expect([tested.status, tested.stderr]).toEqual([1, expect.stringContaining("no runner for stranded")]);

    demo.write({ "CMakeLists.txt": cmake("try_run(A B ${CMAKE_BINARY_DIR}/probe ${CMAKE_SOURCE_DIR}/main.c)") });
    for (const _attempt of ["first", "again"]) {
      const probed = await demo.build("compile");
      expect([probed.status, probed.stderr]).toEqual([1, expect.stringMatching(/has to run a program.*no runner/)]);
    }

    demo.write({ "CMakeLists.txt": 'message(FATAL_ERROR "not today")' });
    const { status, stderr } = await demo.build("compile --rebuild");
    expect([status, stderr]).toEqual([1, expect.stringMatching(/CMake Error at CMakeLists.txt:1.*not today/s)]);
    expect(readFileSync(/log is (\S+)/.exec(stderr)[1], "utf8")).toContain("not today");
  });

  test("has nothing to do again after compiling against libstdc++", async () => {
    const demo = project({
      "CMakeLists.txt": cmake("enable_language(CXX)\nadd_library(one OBJECT one.cpp)"),
      "one.cpp": "#include <cstddef>\n",
    });
    await demo.ok(`compile -t ${ARM}`);
    expect((await demo.json(`compile -t ${ARM}`)).targets[0].actions.ran).toBe(0);
  });

  test("may need CMake 3.28, which scans every C++20 source for modules", async () => {
    const demo = project({
      "CMakeLists.txt": `cmake_minimum_required(VERSION 3.28)
        project(demo CXX)
        set(CMAKE_CXX_STANDARD 20)
        add_executable(app main.cpp)
        target_sources(app PRIVATE FILE_SET CXX_MODULES FILES word.cppm)`,
      "word.cppm": 'export module word;\nexport const char *word() { return "scanned"; }\n',
      "main.cpp": "#include <cstdio>\n#ifdef _WIN32\nimport word;\n#endif\nint main() { std::puts(word()); }\n",
    });
    expect((await demo.output(`run -t ${WINDOWS}`)).trim()).toBe("scanned");
  });

  // Guards against https://github.com/cross-rs/cross/issues/1041
  test("leaves no job running after Ctrl-C", async () => {
    const demo = project({
      "CMakeLists.txt": `cmake_minimum_required(VERSION 3.16)
        project(demo NONE)
        add_custom_target(slow ALL COMMAND sh \${CMAKE_SOURCE_DIR}/slow.sh)`,
      "slow.sh": "echo $$ >pid.new; mv pid.new pid; exec sleep 600",
    });
    const { child, done } = demo.launch("compile");
    const file = demo.path("_build/host/debug/build/pid");
    while (!existsSync(file) && child.exitCode === null) await sleep(50);
    child.kill("SIGINT");
    expect((await done).status).toBe(130);
    const stat = `/proc/${readFileSync(file, "utf8").trim()}/stat`;
    await expect.poll(() => !existsSync(stat) || / Z /.test(readFileSync(stat, "utf8"))).toBe(true);
  });

  test("zlib passes its tests on arm64 and Windows, and keeps the header that its CMake code renames", async () => {
    // Debian removes win32/, whose resource script the CMake code names on every system.
    const zlib = await upstream("zlib", {
      "win32/zlib1.rc": "#include <winver.h>\nVS_VERSION_INFO VERSIONINFO BEGIN END\n",
    });
    const before = snapshot(zlib.root);
    const result = await zlib.json(`test -t ${ARM},${WINDOWS}`);
    expect(statuses(result)).toEqual(allPassed([ARM, WINDOWS], ["example", "example64"]));
    expect(snapshot(zlib.root)).toEqual(before);
  });
});
