import { expect, test } from "vitest";
import { project } from "../../support/cli.ts";
import { AGREED, installedOutput, LIBRARY, PROGRAM, withCxxLibrary } from "../../support/shared-cxx.ts";

const WINDOWS = "windows-gnu-x86_64";
const MUSL = "linux-musl-arm64";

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

test("a Makefile's program is installed with the runtime, which is not one of its products", async () => {
  const app = withCxxLibrary("make");
  const { targets } = await app.json(`test -t ${WINDOWS}`);
  expect(targets[0].tests).toMatchObject([{ status: "passed" }]);
  expect(targets[0].products.map(({ name }) => name).sort()).toEqual(["app", "lib"]);
  expect(await installedOutput(app, WINDOWS)).toBe(AGREED);
});

test("a shared dependency brings the runtime, to a program in C too", async () => {
  const calling = "int in_flight(void);\nint main(void) { return in_flight(); }";
  const app = project({
    "../lib/lib.cpp": LIBRARY,
    "../lib/build.yaml": "products: {lib: {kind: shared, sources: lib.cpp}}",
    "main.cpp": PROGRAM,
    "build.yaml": "dependencies: {lib: {path: ../lib}}",
  });
  expect(await app.output(`run -t ${WINDOWS}`)).toBe(AGREED);
  app.write({ "c.c": calling });
  for (const target of [WINDOWS, MUSL])
    await app.ok(["exec", "-t", target, "--", "sh", "-c", '$CC c.c -llib -o c.exe && "$CROSSWAY_RUN" c.exe']);
});
