import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { project } from "../../support/cli.ts";

const TARGETS = ["linux-glibc", "linux-musl", "windows-gnu"].flatMap((os) => [`${os}-x86_64`, `${os}-arm64`]);

const TOOL = {
  "CMakeLists.txt": `cmake_minimum_required(VERSION 3.16)
    project(notes VERSION 1.0 LANGUAGES C CXX)
    set(CMAKE_CXX_STANDARD 17)
    find_package(ZLIB REQUIRED)
    find_package(SQLite3 REQUIRED)
    find_package(fmt REQUIRED)
    find_package(GTest REQUIRED)
    add_library(core STATIC core.cpp)
    target_link_libraries(core PRIVATE ZLIB::ZLIB SQLite::SQLite3 fmt::fmt)
    add_executable(notes main.cpp)
    target_link_libraries(notes core)
    install(TARGETS notes)
    enable_testing()
    add_executable(core_test core_test.cpp)
    target_link_libraries(core_test core GTest::gtest_main)
    add_test(NAME core COMMAND core_test)`,
  "core.cpp": `#include <fmt/core.h>
    #include <sqlite3.h>
    #include <zlib.h>
    std::string summary() {
      sqlite3 *db;
      sqlite3_stmt *query;
      sqlite3_open(":memory:", &db);
      sqlite3_prepare_v2(db, "select lower('A')", -1, &query, nullptr);
      sqlite3_step(query);
      return fmt::format("{:x}", crc32(0, sqlite3_column_text(query, 0), 1));
    }`,
  "main.cpp": "#include <cstdio>\n#include <string>\nstd::string summary();\nint main() { puts(summary().c_str()); }",
  "core_test.cpp":
    '#include <gtest/gtest.h>\nstd::string summary();\nTEST(Core, Sums) { EXPECT_EQ(summary(), "e8b7be43"); }',
};

test.each(TARGETS)(
  "an untouched CMake tool that requires four libraries is tested and packed for %s",
  async (target) => {
    const tool = project(TOOL);
    const { targets } = await tool.json(`test -t ${target} -c Release`);
    expect(targets, JSON.stringify(targets)).toMatchObject([{ ok: true, tests: [{ name: "core", status: "passed" }] }]);
    await tool.ok(`dist -t ${target}`);
    expect(readdirSync(tool.root).sort()).toEqual([...Object.keys(TOOL), "_build"].sort());
  },
);

test("a CMake dependency can be given a header of the C++ library with -include", async () => {
  const app = project({
    "build.yaml": "dependencies: { old: { path: old, cxxflags: [-include, cstdint] } }",
    "old/CMakeLists.txt":
      "cmake_minimum_required(VERSION 3.16)\nproject(old CXX)\nadd_library(old old.cpp)\ninstall(TARGETS old)",
    "old/old.cpp": "std::int32_t answer() { return 42; }",
    "main.cpp": '#include <cstdio>\nint answer();\nint main() { printf("%d", answer()); }',
  });
  expect(await app.output("run -t windows-gnu-x86_64")).toBe("42");
});

test("a second project with the same libraries compiles none of them", async () => {
  await project(TOOL).ok("-t linux-musl-x86_64 -c Release");
  const { stdout, stderr } = await project(TOOL, { name: "second" }).ok("run notes -t linux-musl-x86_64");
  expect(stdout).toBe("e8b7be43\n");
  expect(stderr).toContain("supplying sqlite3");
  expect(stderr).not.toMatch(/library-[\w-]+: /);
});
