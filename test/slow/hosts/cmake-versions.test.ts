import { readFileSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe, expect, test } from "vitest";
import { fromStore } from "../../../src/backend/external/host-tools.ts";
import { project } from "../../support/cli.ts";
import { openStore } from "../../support/runners.ts";
import { scratch } from "../../support/scratch.ts";

/** A machine whose own CMake is that package's. */
async function hostWith(name) {
  const [from, bin] = [await fromStore(openStore(), name), scratch()];
  for (const program of ["cmake", "ctest"]) symlinkSync(join(from, program), join(bin, program));
  return { env: { PATH: `${bin}${delimiter}${process.env.PATH}`, CROSSWAY_BUILD_TOOLS: undefined } };
}

const asking = (version) => `cmake_minimum_required(VERSION ${version})\n`;

/** Its program prints the major version of the CMake that built it. */
const app = (version, more = "") => ({
  "main.c": '#include <stdio.h>\nint main(void) { printf("%d\\n", MAJOR); return 0; }\n',
  "CMakeLists.txt": `${asking(version)}project(app C)
    add_executable(app main.c)
    target_compile_definitions(app PRIVATE MAJOR=\${CMAKE_MAJOR_VERSION})
    ${more}\n`,
});

const part = (version) => ({
  "part/part.c": "int part(void) { return 1; }\n",
  "part/CMakeLists.txt": `${asking(version)}project(part C)
    add_library(part STATIC part.c)
    install(TARGETS part DESTINATION lib)\n`,
});

const subBuild = (more = "") => `include(ExternalProject)
  ExternalProject_Add(sub SOURCE_DIR \${CMAKE_SOURCE_DIR}/part INSTALL_COMMAND "" ${more})
  add_dependencies(app sub)`;
const PROBE = `try_compile(WORKS \${CMAKE_BINARY_DIR}/probe \${CMAKE_SOURCE_DIR}/part part)
  if(NOT WORKS)
    message(FATAL_ERROR "the probe failed")
  endif()`;
const AS_DEPENDENCY = { "build.yaml": "dependencies:\n  part: { path: part }\n" };

async function run(demo, options = "") {
  const { stdout, stderr } = await demo.ok(`run -t linux-musl-x86_64 ${options}`);
  return { major: stdout.trim(), notes: stderr.match(/^note: .*CMake.*/gm) ?? [] };
}

describe("with CMake 3 on the host", () => {
  const TOOK_4 = [expect.stringMatching(/using CMake 4\.[\d.]+ from the store, since the project needs 4\.0/)];

  test.each([
    ["the top folder", app("4.0"), "4"],
    ["a subfolder", { ...app("3.21", "add_subdirectory(part)"), ...part("4.0") }, "4"],
    ["a sub-build that logs to files", { ...app("3.21", subBuild("LOG_CONFIGURE 1")), ...part("4.0") }, "4"],
    ["a dependency", { ...app("3.21"), ...part("4.0"), ...AS_DEPENDENCY }, "3"],
  ])("%s gets the CMake 4 that it asks for", async (_place, files, major) => {
    const demo = project(files, await hostWith("cmake"));
    expect(await run(demo)).toEqual({ major, notes: TOOK_4 });
    expect((await demo.json("compile app -t linux-musl-x86_64")).targets[0].actions.ran).toBe(0);
  });

  test("a preset's minimum counts only where the preset is used", async () => {
    const presets = { version: 3, cmakeMinimumRequired: { major: 4 }, configurePresets: [{ name: "usual" }] };
    const demo = project({ ...app("3.21"), "CMakePresets.json": JSON.stringify(presets) }, await hostWith("cmake"));
    expect(await run(demo)).toEqual({ major: "3", notes: [] });
    expect(await run(demo, "--preset usual")).toEqual({ major: "4", notes: TOOK_4 });
  });

  test("the folder that only the tests add gets it too", async () => {
    const tests = `option(BUILD_TESTS "Build the tests" OFF)
      if(BUILD_TESTS)
        enable_testing()
        add_subdirectory(part)
        add_test(NAME runs COMMAND app)
      endif()`;
    const demo = project({ ...app("3.21", tests), ...part("4.0") }, await hostWith("cmake"));
    const { targets } = await demo.json("test -t linux-musl-x86_64");
    expect(targets[0].tests).toMatchObject([{ name: "runs", status: "passed" }]);
  });

  test("a lock pins it, and a lock from before a folder that is never read asked for it still serves", async () => {
    const demo = project(app("3.21"), await hostWith("cmake"));
    await demo.ok("package lock -t linux-musl-x86_64");
    demo.write(part("4.0"));
    await demo.ok("package lock -t linux-musl-x86_64 --locked");
    expect(await run(demo, "--locked")).toEqual({ major: "3", notes: [] });
    demo.write(app("3.21", "add_subdirectory(part)"));
    expect((await demo.build("compile -t linux-musl-x86_64 --locked")).stderr).toMatch(/error: .*cmake-4/);
    await demo.ok("package lock -t linux-musl-x86_64");
    expect(readFileSync(demo.path("build.lock"), "utf8")).toContain("cmake-4");
    expect((await run(demo, "--locked")).major).toBe("4");
  });

  test("a minimum that nothing meets is named, and forgotten once it is corrected", async () => {
    const demo = project({ ...app("3.21", "add_subdirectory(part)"), ...part("9.1") }, await hostWith("cmake"));
    const { status, stderr } = await demo.build("compile -t linux-musl-x86_64");
    expect(status).toBe(1);
    expect(stderr).toMatch(/needs CMake 9\.1 or newer, and the package cmake-4 has 4\./);
    demo.write(part("3.21"));
    expect(await run(demo)).toEqual({ major: "3", notes: [] });
  });
});

describe("with CMake 4 on the host", () => {
  const TOOK_3 = [expect.stringMatching(/using CMake 3\.31\.\d+ from the store, since CMake 4 refuses/)];

  test.each([
    ["the top folder", app("2.8.12", "get_target_property(where app LOCATION)"), "3"],
    ["a policy", app("3.10", "cmake_policy(SET CMP0026 OLD)"), "3"],
    ["a try_compile", { ...app("3.21", PROBE), ...part("3.0") }, "3"],
    ["a sub-build", { ...app("3.21", subBuild()), ...part("3.0") }, "3"],
    ["a dependency", { ...app("3.21"), ...part("3.0"), ...AS_DEPENDENCY }, "4"],
  ])("%s that was written for an old CMake builds", async (_place, files, major) => {
    expect(await run(project(files, await hostWith("cmake-4")))).toEqual({ major, notes: TOOK_3 });
  });

  test("a range that ends above 3.5 keeps the host's", async () => {
    expect(await run(project(app("2.8...3.20"), await hostWith("cmake-4")))).toEqual({ major: "4", notes: [] });
  });

  test("a project that needs 4 builds its old subfolder, probe and sub-build", async () => {
    const files = { ...app("4.0", `${PROBE}\nadd_subdirectory(part)\n${subBuild()}`), ...part("3.0") };
    const notes = [expect.stringContaining("setting CMAKE_POLICY_VERSION_MINIMUM=3.5")];
    expect(await run(project(files, await hostWith("cmake-4")))).toEqual({ major: "4", notes });
  });

  test("offline and with no CMake 3 in the store, an old project builds with the host's", async () => {
    const { env } = await hostWith("cmake-4");
    const demo = project(app("3.0"), { env: { ...env, CROSSWAY_CACHE_DIR: scratch() } });
    const { stdout, stderr } = await demo.ok("run --offline");
    expect(stdout).toBe("4\n");
    expect(stderr).toContain("setting CMAKE_POLICY_VERSION_MINIMUM=3.5");
  });

  test("a Makefile that starts CMake on an old project builds", async () => {
    const Makefile = "all:\n\tcmake -S old -B out\n\tcmake --build out\n";
    const old = Object.fromEntries(Object.entries(app("3.0")).map(([name, text]) => [`old/${name}`, text]));
    const demo = project({ Makefile, ...old }, await hostWith("cmake-4"));
    await demo.ok("compile -t linux-musl-x86_64");
    expect(await run(demo, "app")).toEqual({ major: "3", notes: TOOK_3 });
  });
});
