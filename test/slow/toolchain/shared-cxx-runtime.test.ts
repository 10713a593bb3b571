import { expect, test } from "vitest";
import { project } from "../../support/cli.ts";
import { AGREED, installedOutput, LIBRARY, PROGRAM, withCxxLibrary } from "../../support/shared-cxx.ts";

test.each([
  ["engine", "windows-gnu-arm64", "clang"],
  ["engine", "windows-gnu-x86_64", "gcc"],
  ["cmake", "windows-gnu-x86_64", "gcc"],
  ["cmake", "linux-musl-x86_64", "clang"],
  ["meson", "windows-gnu-arm64", "clang"],
  ["meson", "linux-musl-x86_64", "clang"],
  ["autotools", "windows-gnu-x86_64", "clang"],
  ["autotools", "windows-gnu-x86_64", "gcc"],
  ["autotools", "linux-musl-x86_64", "clang"],
] as const)("a program and its shared library have one C++ runtime: %s, %s, %s", async (system, target, toolchain) => {
  const app = withCxxLibrary(system);
  const { stdout } = await app.ok(`test -t ${target} --toolchain ${toolchain} --json`);
  const [{ tests, products }] = JSON.parse(stdout).targets;
  expect(tests).toMatchObject([{ status: "passed" }]);
  expect(products.map(({ kind }) => kind)).toContain("shared");
  expect(await installedOutput(app, target, `--toolchain ${toolchain}`)).toBe(AGREED);
});

test.each([
  ["windows-gnu-x86_64", "libstdc++"],
  ["linux-glibc-arm64", "libc++"],
])("the C++ runtime is shared on %s with stdlib: %s", async (target, stdlib) => {
  const app = withCxxLibrary("engine");
  app.write({ "build.local.yaml": `settings: {stdlib: ${stdlib}}` });
  expect(await app.output(`run -t ${target}`)).toBe(AGREED);
});

test.each(["windows-gnu-x86_64", "linux-musl-x86_64"])(
  "a release for %s holds the runtime of a shared dependency, and is reproducible",
  async (target) => {
    const app = project({
      "../lib/lib.cpp": LIBRARY,
      "../lib/CMakeLists.txt":
        "cmake_minimum_required(VERSION 3.16)\nproject(lib CXX)\nadd_library(lib lib.cpp)\ninstall(TARGETS lib)",
      "main.cpp": PROGRAM,
      "CMakeLists.txt": `cmake_minimum_required(VERSION 3.16)
        project(app CXX)
        add_executable(app main.cpp)
        target_link_libraries(app lib)
        install(TARGETS app)`,
      "build.yaml": "version: '1'\ndependencies: {lib: {path: ../lib, kind: shared}}",
    });
    expect(await installedOutput(app, target)).toBe(AGREED);
    await app.ok(`dist -t ${target} --verify`);
  },
);
