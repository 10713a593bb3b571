import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { project } from "../../support/cli.ts";
import { allPassed, statuses } from "../../support/project-results.ts";
import { AGREED, installedOutput, withCxxLibrary } from "../../support/shared-cxx.ts";

/** The library's loop is shared out among the program's threads only if both have one runtime. */
const OPENMP = {
  "work.c": `#include <omp.h>
void work(int *visits) {
#pragma omp for schedule(dynamic)
  for (int i = 0; i < 100; i++) {
#pragma omp atomic
    ++*visits;
  }
}`,
  "main.c": `#include <omp.h>
#include <stdio.h>
void work(int *visits);
int main(void) {
  int visits = 0, threads = 0, a = 1, b = 2, c = 3, d = 4, e = 5;
  omp_set_num_threads(3);
#pragma omp parallel
  {
    work(&visits);
#pragma omp critical
    threads += a + b + c + d + e - 14;
  }
  printf("%d visits, %d threads", visits, threads);
  return visits != 100 || threads != 3;
}`,
};

const WITH_OPENMP = {
  engine: (kind: string) => ({
    "build.yaml": `settings: {cflags: [-fopenmp], ldflags: [-fopenmp]}
products:
  work: {kind: ${kind}, sources: [work.c]}
  app: {sources: [main.c], uses: [work]}
tests: {shares: {run: app}}`,
  }),
  cmake: (kind: string) => ({
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.16)
project(app C)
find_package(OpenMP REQUIRED)
add_library(work ${kind.toUpperCase()} work.c)
target_link_libraries(work PUBLIC OpenMP::OpenMP_C)
add_executable(app main.c)
target_link_libraries(app work)
install(TARGETS app work)
enable_testing()
add_test(NAME shares COMMAND app)`,
  }),
};

test.each(
  (["engine", "cmake"] as const).flatMap((system) =>
    ["linux-glibc-arm64", "linux-musl-x86_64", "windows-gnu-x86_64"].flatMap((target) =>
      ["static", "shared"].map((kind) => [system, target, kind] as const),
    ),
  ),
)("OpenMP has one runtime, also once installed: %s, %s, %s", async (system, target, kind) => {
  const app = project({ ...OPENMP, ...WITH_OPENMP[system](kind) });
  expect(statuses(await app.json(`test -t ${target}`))).toEqual(allPassed([target], ["shares"]));
  expect(await installedOutput(app, target)).toBe("100 visits, 3 threads");
});

test("OpenMP runs on Windows for arm64", async () => {
  const app = project({ ...OPENMP, ...WITH_OPENMP.engine("shared") });
  expect(await app.output("run -t windows-gnu-arm64")).toBe("100 visits, 3 threads");
});

test("an older clang's programs and libraries share one C++ runtime", async () => {
  for (const target of ["linux-musl-x86_64", "windows-gnu-x86_64"])
    expect(await withCxxLibrary("engine").output(`run -t ${target} --toolchain clang-19`)).toBe(AGREED);
});

test.each(["engine", "cmake"] as const)("the store's GCC has its OpenMP runtime at run time: %s", async (system) => {
  const app = project({ ...OPENMP, ...WITH_OPENMP[system]("static") });
  expect(await installedOutput(app, "linux-glibc-arm64", "--toolchain gcc")).toBe("100 visits, 3 threads");
});

test("with a lock file that lacks OpenMP, a project that can do without it still builds under --locked", async () => {
  const app = project({
    "build.yaml": "targets: [linux-musl-x86_64]\ndefaultTarget: linux-musl-x86_64",
    "main.c":
      '#include <stdio.h>\nint main(void) {\n#ifdef _OPENMP\nputs("parallel");\n#else\nputs("serial");\n#endif\n}',
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.16)
project(app C)
find_package(OpenMP)
add_executable(app main.c)
if(OpenMP_FOUND)
  target_link_libraries(app OpenMP::OpenMP_C)
endif()`,
  });
  await app.ok("package lock");
  const path = join(app.root, "build.lock");
  const lock = JSON.parse(readFileSync(path, "utf8"));
  const { "openmp-source": pinned, ...older } = lock.packages;
  expect(pinned).toBeDefined();
  writeFileSync(path, JSON.stringify({ ...lock, packages: older }));
  await app.ok("package lock --locked");
  const { stdout, stderr } = await app.ok("run --locked");
  expect(stderr).toContain("goes without OpenMP, since build.lock lacks the package openmp-source");
  expect(stdout).toBe("serial\n");
  await app.ok("package lock");
  expect(await app.output("run --locked")).toBe("parallel\n");
});

const SANITIZED = {
  "main.c":
    "#include <stdlib.h>\nint main(int count, char **words) { char *block = malloc(1); int seen = count > 1 && block[4]; free(block); return seen * 0; }",
  "CMakeLists.txt": `cmake_minimum_required(VERSION 3.16)
project(app C)
set(CMAKE_C_FLAGS_DEBUG "-g -fsanitize=address -fsanitize=undefined")
add_executable(app main.c)
enable_testing()
add_test(NAME clean COMMAND app)
add_test(NAME caught COMMAND app overflow)
set_tests_properties(caught PROPERTIES PASS_REGULAR_EXPRESSION "heap-buffer-overflow.*in main .*main.c:2")`,
};

test("a sanitizer that the project asks for gets its runtime, and its reports name the line", async () => {
  const targets = ["linux-glibc-arm64", "linux-glibc-x86_64"];
  expect(statuses(await project(SANITIZED).json(`test -t ${targets.join()}`))).toEqual(
    allPassed(targets, ["clean", "caught"]),
  );
});

test.each(["linux-musl-x86_64", "windows-gnu-x86_64", "wasm32-wasi"])(
  "%s says that it has no sanitizer runtime",
  async (target) => {
    const { status, stderr } = await project(SANITIZED).build(`compile -t ${target}`);
    expect(status).toBe(1);
    expect(stderr).toMatch(/ask for a sanitizer.*-c Release/);
  },
);

test("where the target has no sanitizer runtime, the project's option for one is turned off, unless the user set it", async () => {
  const app = project({
    "main.c": "int main(int argc, char **argv) { return argv[argc] != 0; }",
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.18)
      project(app C)
      option(WITH_ASAN "" ON)
      add_executable(app main.c)
      if(WITH_ASAN)
        target_compile_options(app PRIVATE -fsanitize=address)
        target_link_options(app PRIVATE -fsanitize=address)
      endif()`,
  });
  expect((await app.ok("run -t linux-musl-x86_64")).stderr).toContain("building with -DWITH_ASAN=OFF, since");
  expect((await app.build("compile -t linux-musl-x86_64 -DWITH_ASAN=ON")).status).toBe(1);
});

test("the NDEBUG of a Release build does not trip a Makefile's -Werror", async () => {
  const app = project({
    "main.c": "#include <assert.h>\nint main(void) { int checked = 1; assert(checked); return 0; }",
    Makefile: "app: main.c ; $(CC) -Wall -Werror $< -o $@",
  });
  await app.ok("compile -c Release -t host,linux-musl-x86_64");
});

test("a Meson project's sanitizer reaches its shared library, which may leave nothing undefined", async () => {
  const app = project({
    "first.c": "int first(const int *values) { return *values; }",
    "main.c": "int first(const int *); int main(void) { int zero = 0; return first(&zero); }",
    "meson.build": `project('app', 'c', default_options: ['b_sanitize=address'])
test('first', executable('app', 'main.c', link_with: shared_library('first', 'first.c')))`,
  });
  await app.ok("test -t linux-glibc-x86_64");
});

test.each(["linux-musl-x86_64", "windows-gnu-x86_64"])("C gets the unwinder with -lstdc++ on %s", async (target) => {
  const app = project({
    "main.c": `#include <unwind.h>
static _Unwind_Reason_Code count(struct _Unwind_Context *context, void *frames) { ++*(int *)frames; return _URC_NO_REASON; }
int main(void) { int frames = 0; _Unwind_Backtrace(count, &frames); return frames == 0; }`,
  });
  expect((await app.build(`compile -t ${target}`)).stderr).toContain('Add stdc++ to "libs"');
  app.write({ "build.yaml": "settings: {libs: [stdc++]}" });
  await app.ok(`run -t ${target}`);
});

test("libquadmath is there for build.yaml", async () => {
  const app = project({
    "main.c":
      "#include <quadmath.h>\n#include <stdatomic.h>\nint main(int count, char **words) { return cbrtq(27 * count) != 3; }",
    "build.yaml": "settings: {libs: [quadmath]}",
  });
  await app.ok("run -t linux-glibc-x86_64");
});

test.each([
  ["17", "linux-glibc-arm64"],
  ["17", "linux-musl-x86_64"],
  ["18", "windows-gnu-x86_64"],
  ["18", "wasm32-wasi"],
  ["19", "linux-musl-x86_64"],
  ["19", "wasm32-wasi"],
])("a profile can pin clang-%s for %s", async (version, target) => {
  const app = project({
    "build.yaml": `profiles: {pinned: {extends: ${target}, toolchain: clang-${version}}}`,
    "version.c": "int version(void) { return __clang_major__; }",
    "main.cpp": `#include <iostream>
#include <string>
extern "C" int version();
int main() {
#if __cpp_exceptions
  try { throw std::to_string(version()); } catch (const std::string &text) { std::cout << text; }
#else
  std::cout << version();
#endif
}`,
  });
  expect(await app.output("run -t pinned")).toBe(version);
});

test("code that the newest clang refuses is built with an older one, unless the user has chosen", async () => {
  const app = project({
    "main.c":
      '#include <immintrin.h>\n__attribute__((target("avx512f,no-evex512"))) void narrow(void) {}\nint main(void) { return 0; }',
    Makefile: "app: main.c ; $(CC) -Werror $< -o $@",
  });
  expect((await app.ok("run -t linux-musl-x86_64")).stderr).toContain("building with --toolchain clang-19, since");
  expect((await app.json("compile -t linux-musl-x86_64")).targets[0].actions).toMatchObject({ ran: 0, failed: 0 });
  const chosen = await app.build("compile -t linux-musl-x86_64 --toolchain clang");
  expect([chosen.status, chosen.stderr]).toEqual([1, expect.stringContaining("Try --toolchain clang-19")]);
});
