import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { project } from "../../../support/cli.ts";
import { gitRepository } from "../../../support/git-repository.ts";
import { snapshot } from "../../../support/project-results.ts";
import { cmakeLists, PASSES, PRINTS_CRC, PRINTS_VALUE } from "../../../support/small-projects.ts";

const MUSL = "linux-musl-x86_64";
const MAKEFILE = "main: main.c\n\t$(CC) $< -o $@ -lz\n";
const automake = (check) => ({
  "configure.ac": `AC_INIT([demo],[1])\nAM_INIT_AUTOMAKE([foreign])\nAC_PROG_CC\n${check}\nAC_CONFIG_FILES([Makefile])\nAC_OUTPUT\n`,
  "Makefile.am": "bin_PROGRAMS = main\nmain_LDADD = $(Z_LIBS)\n",
});

test.each([
  ["a Makefile's -l", { Makefile: MAKEFILE }],
  [
    "Meson's dependency()",
    { "meson.build": "project('a', 'c')\nexecutable('main', 'main.c', dependencies: dependency('zlib'))\n" },
  ],
  ["AC_CHECK_LIB", automake("AC_CHECK_LIB([z], [crc32], [], [AC_MSG_ERROR([no checksums])])")],
  ["AC_SEARCH_LIBS", automake("AC_SEARCH_LIBS([crc32], [sums z], [], [AC_MSG_ERROR([no checksums])])")],
  ["PKG_CHECK_MODULES", automake("PKG_CHECK_MODULES([Z], [zlib >= 1.2])")],
  [
    "CMake's pkg_check_modules",
    {
      "CMakeLists.txt": cmakeLists(`
        find_package(PkgConfig)
        pkg_check_modules(Z REQUIRED IMPORTED_TARGET zlib)
        add_executable(main main.c)
        target_link_libraries(main PkgConfig::Z)`),
    },
  ],
  [
    "CMake's find_library",
    {
      "CMakeLists.txt": cmakeLists(
        `find_library(ZLIB_LIBRARY z)\nadd_executable(main main.c)\ntarget_link_libraries(main \${ZLIB_LIBRARY})`,
      ),
    },
  ],
])("%s gets zlib, with no file added, and the next build has nothing to do", async (_, files) => {
  const demo = project({ ...files, "main.c": PRINTS_CRC });
  const before = snapshot(demo.root);
  expect(await demo.output(`run -t ${MUSL}`)).toBe("e8b7be43");
  expect((await demo.json(`compile -t ${MUSL}`)).targets[0].actions).toMatchObject({ ran: 0, failed: 0 });
  expect(snapshot(demo.root)).toEqual(before);
});

test("`supplyMissing: false` gives the `add` line in its place", async () => {
  const demo = project({ Makefile: MAKEFILE, "main.c": PRINTS_CRC, "build.yaml": "supplyMissing: false\n" });
  const { status, stderr } = await demo.build(`compile -t ${MUSL}`);
  expect([status, stderr]).toEqual([1, expect.stringContaining("`build add zlib`")]);
});

test("--locked neither supplies nor records a library that the lock lacks, and a build without it pins one", async () => {
  const demo = project({ Makefile: MAKEFILE, "main.c": PRINTS_CRC });
  await demo.ok(`package lock -t ${MUSL}`);
  expect((await demo.build(`compile -t ${MUSL} --locked`)).stderr).toContain("requires zlib, which --locked");
  demo.write({ Makefile: MAKEFILE.replace("-lz", ""), "main.c": PASSES });
  await demo.ok(`compile -t ${MUSL} --locked`);
  demo.write({ Makefile: MAKEFILE, "main.c": PRINTS_CRC });
  await demo.ok(`compile -t ${MUSL}`);
  await demo.ok(`package lock -t ${MUSL}`);
  expect(readFileSync(demo.path("build.lock"), "utf8")).toMatch(/zlib_[^"]+\.orig\.tar/);
  expect(await demo.output(`run -t ${MUSL} --locked --offline`)).toBe("e8b7be43");
});

test("--locked forgets a library that an earlier build was supplied with, and that the lock lacks", async () => {
  const demo = project({ Makefile: "main: main.c\n", "main.c": PASSES });
  await demo.ok(`package lock -t ${MUSL}`);
  const plain = { Makefile: "main: main.c\n", "build.lock": readFileSync(demo.path("build.lock"), "utf8") };
  demo.write({ Makefile: MAKEFILE });
  expect((await demo.ok(`compile -t ${MUSL}`)).stderr).toContain("supplying zlib");
  demo.write(plain);
  await demo.ok(`compile -t ${MUSL} --locked`);
  expect(await demo.output(`tree -t ${MUSL}`)).not.toContain("zlib");
});

test("a library that only the tests require is in neither `compile` nor the release", async () => {
  const demo = project({
    "CMakeLists.txt": cmakeLists(`
      option(BUILD_TESTS "" OFF)
      find_package(ZLIB REQUIRED)
      add_executable(app main.c)
      target_link_libraries(app ZLIB::ZLIB)
      install(TARGETS app)
      if(BUILD_TESTS)
        find_package(Ogg REQUIRED)
        enable_testing()
        add_executable(check check.c)
        add_test(NAME check COMMAND check)
      endif()`),
    "main.c": PRINTS_CRC,
    "check.c": `#include <ogg/ogg.h>\n${PASSES}`,
  });
  expect((await demo.ok(`test -t ${MUSL} -c Release`)).stderr).toMatch(/libogg .* which the project's tests require/);
  const [{ archive }] = (await demo.json(`dist -t ${MUSL}`)).targets;
  expect(archive.files).toEqual(["bin/app", "sbom.cdx.json", "share/licenses/zlib/LICENSE"]);
  const { components } = JSON.parse(readFileSync(demo.path("_build", MUSL, ".dist/tree/sbom.cdx.json"), "utf8"));
  expect(components[0]).toMatchObject({ name: "zlib", version: "1.3.1", licenses: [{ expression: "Zlib" }] });
  expect(components[0].purl).toBe("pkg:generic/zlib@1.3.1");
});

test.each([
  ["a Makefile", { Makefile: "main: main.c\ncheck: sums\n\t./sums\nsums: sums.c\n\t$(CC) $< -o $@ -lz\n" }],
  [
    "automake",
    { ...automake(""), "Makefile.am": "bin_PROGRAMS = main\ncheck_PROGRAMS = sums\nTESTS = sums\nsums_LDADD = -lz\n" },
  ],
])("a library that only `make check` of %s compiles against is given to the tests alone", async (_, files) => {
  const demo = project({
    ...files,
    "main.c": `#if __has_include(<zlib.h>)\n#define VALUE 1\n#else\n#define VALUE 0\n#endif\n${PRINTS_VALUE}`,
    "sums.c": PRINTS_CRC,
  });
  expect((await demo.ok(`test -t ${MUSL}`)).stderr).toMatch(/supplying zlib .* which the project's tests require/);
  expect(await demo.output(`run main -t ${MUSL}`)).toBe("0");
  expect((await demo.ok(`test -t ${MUSL}`)).stderr).not.toContain("supplying");
});

test("the libraries that one failure names are supplied together", async () => {
  const demo = project({ Makefile: MAKEFILE.replace("-lz", "-lz -logg"), "main.c": PASSES });
  expect((await demo.ok(`compile -t ${MUSL}`)).stderr).toMatch(/supplying zlib \S+, libogg /);
});

test("a project's own recipe is supplied too, takes another release, and is refused where it says so", async () => {
  const release = (value) =>
    gitRepository({ "words.h": "int words(void);\n", "words.c": `int words(void) { return ${value}; }\n` });
  const recipe = {
    ...{ description: "counts words", version: "1", licence: "MIT", names: { headers: ["words.h"] } },
    unsupported: [{ os: "wasi", reason: "it needs threads" }],
    build: { git: release(1).folder, ref: "v1", sources: ["words.c"] },
  };
  const demo = project({
    "recipes/words.yaml": JSON.stringify(recipe),
    "build.yaml": "libraryRecipes: [recipes]\n",
    Makefile: "main: main.c\n\t$(CC) $< -o $@ -lwords\n",
    "main.c": '#include <stdio.h>\n#include <words.h>\nint main(void) { printf("%d", words()); }\n',
  });
  expect(await demo.output(`run -t ${MUSL}`)).toBe("1");
  expect((await demo.build("compile -t wasm")).stderr).toContain("does not support wasm32-wasi: it needs threads");
  demo.write({
    "build.yaml": `libraryRecipes: [recipes]\ndependencies: {words: {git: ${release(2).folder}, ref: v1}}\n`,
  });
  await demo.ok("add words");
  expect(await demo.output(`run -t ${MUSL}`)).toBe("2");
  expect((await demo.build("compile -t wasm")).stderr).toContain("does not support wasm32-wasi: it needs threads");
});

test("a library goes again with the option that required it", async () => {
  const demo = project({
    "CMakeLists.txt": cmakeLists(`
      find_package(ZLIB)
      if(NEEDED)
        find_package(ZLIB REQUIRED)
      endif()
      add_executable(app main.c)
      target_compile_definitions(app PRIVATE VALUE=$<BOOL:\${ZLIB_FOUND}>)`),
    "main.c": PRINTS_VALUE,
  });
  expect(await demo.output(`run -t ${MUSL} -DNEEDED=ON`)).toBe("1");
  expect(await demo.output(`tree -t ${MUSL}`)).toContain("zlib");
  expect(await demo.output(`run -t ${MUSL}`)).toBe("0");
});

test("a Makefile's check for an optional header supplies nothing when the build fails for another reason", async () => {
  const demo = project({
    Makefile:
      "Z := $(shell $(CC) -E -include zlib.h -xc /dev/null >/dev/null && echo 1 || echo 0)\nmain: main.c\n\t$(CC) -DVALUE=$(Z) $< -o $@\n",
    "main.c": `${PRINTS_VALUE}broken`,
  });
  expect((await demo.build(`compile -t ${MUSL}`)).status).toBe(1);
  demo.write({ "main.c": PRINTS_VALUE });
  expect(await demo.output(`run -t ${MUSL}`)).toBe("0");
});
