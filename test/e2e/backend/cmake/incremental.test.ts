import { existsSync, readFileSync, rmSync, statSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { fetchBuildTools } from "../../../support/build-tools.ts";
import { project } from "../../../support/cli.ts";

const TREE = "_build/host/debug/build";
const cmake = (body, languages = "C") =>
  `cmake_minimum_required(VERSION 3.16)\nset(CMAKE_C_COMPILER_FORCED ON)\nproject(demo ${languages})\n${body}\n`;
const returning = (status) => `int main(void) { return ${status}; }`;

beforeAll(fetchBuildTools);

test("what CMake no longer writes or builds is removed, and the rest is not compiled again", async () => {
  const common = `configure_file(kept.h.in kept.h)
    file(COPY data DESTINATION .)
    if(NOT ONCE)
      file(WRITE \${CMAKE_BINARY_DIR}/once "")
      set(ONCE ON CACHE INTERNAL "")
    endif()
    add_executable(app main.c)
    target_include_directories(app PRIVATE \${CMAKE_BINARY_DIR})`;
  const demo = project({
    "CMakeLists.txt": cmake(`${common}\nenable_testing()\nconfigure_file(kept.h.in old.h)\nadd_library(old old.c)`),
    "kept.h.in": "",
    "old.c": "int old;",
    "data/first": "",
    "main.c": `#include "kept.h"\n${returning(0)}`,
  });
  const names = ["CTestTestfile.cmake", "old.h", "libold.a", "data/first", "data/second", "once"];
  const present = () => names.filter((name) => existsSync(demo.path(TREE, name)));
  const compiledAt = () => statSync(demo.path(TREE, "CMakeFiles/app.dir/main.c.o")).mtimeMs;
  await demo.ok("compile");
  const first = compiledAt();
  rmSync(demo.path("data/first"));
  demo.write({ "data/second": "" });
  await demo.ok("compile");
  expect(present()).toEqual(names.filter((name) => name !== "data/first"));
  demo.write({ "CMakeLists.txt": cmake(`message(FATAL_ERROR typo)\n${common}`) });
  expect((await demo.build("compile")).status).toBe(1);
  demo.write({ "CMakeLists.txt": cmake(common) });
  await demo.ok("compile");
  expect([present(), compiledAt()]).toEqual([["data/second", "once"], first]);
});

test("a download stays, and so does a source file that an old output's path now leads to", async () => {
  const download = "file(DOWNLOAD file://${CMAKE_SOURCE_DIR}/../remote ${CMAKE_BINARY_DIR}/fetched)";
  const lists = (body) => cmake(`if(NOT EXISTS \${CMAKE_BINARY_DIR}/fetched)\n${download}\nendif()\n${body}`, "NONE");
  const demo = project({
    "CMakeLists.txt": lists(
      `add_custom_command(OUTPUT \${CMAKE_BINARY_DIR}/data/file COMMAND touch data/file)
      add_custom_target(made ALL DEPENDS \${CMAKE_BINARY_DIR}/data/file)`,
    ),
    "../remote": "first",
    "data/file": "",
  });
  await demo.ok("compile");
  demo.write({
    "../remote": "second",
    "CMakeLists.txt": lists(`file(REMOVE_RECURSE \${CMAKE_BINARY_DIR}/data)
      file(CREATE_LINK \${CMAKE_SOURCE_DIR}/data \${CMAKE_BINARY_DIR}/data SYMBOLIC)`),
  });
  await demo.ok("compile");
  expect([readFileSync(demo.path(TREE, "fetched"), "utf8"), existsSync(demo.path("data/file"))]).toEqual([
    "first",
    true,
  ]);
});

test("an edit reaches local sub-builds, and a program outside `all` that a script starts", async () => {
  const demo = project({
    "CMakeLists.txt": cmake(`include(ExternalProject)
      include(FetchContent)
      ExternalProject_Add(made SOURCE_DIR \${CMAKE_SOURCE_DIR}/made BINARY_DIR \${CMAKE_BINARY_DIR}/made CONFIGURE_COMMAND ""
        BUILD_COMMAND make -f <SOURCE_DIR>/Makefile VPATH=<SOURCE_DIR> INSTALL_COMMAND "")
      FetchContent_Declare(copied URL \${CMAKE_SOURCE_DIR}/copied)
      FetchContent_MakeAvailable(copied)
      add_executable(extra EXCLUDE_FROM_ALL extra.c)
      enable_testing()
      add_test(NAME all COMMAND sh -c "made/app && _deps/copied-build/copied && ./extra")`),
    "made/Makefile": "app: app.c ; $(CC) -o $@ $<\n",
    "made/app.c": `#include "status.h"\n${returning("STATUS")}`,
    "made/status.h": "#define STATUS 1",
    "copied/CMakeLists.txt": "add_executable(copied main.c)",
    "copied/main.c": returning(1),
    "extra.c": returning(1),
  });
  await demo.ok("compile all extra");
  demo.write({ "made/status.h": "#define STATUS 0", "copied/main.c": returning(0), "extra.c": returning(0) });
  await demo.ok("test");
});

test("a cmake that a test starts gets the target's toolchain", async () => {
  const demo = project({
    "CMakeLists.txt": cmake(
      "enable_testing()\nadd_test(NAME user COMMAND ${CMAKE_COMMAND} -G Ninja -DCMAKE_MAKE_PROGRAM=${CMAKE_MAKE_PROGRAM} -S ${CMAKE_SOURCE_DIR}/user -B user)",
      "NONE",
    ),
    "user/CMakeLists.txt": cmake("if(NOT CMAKE_CROSSCOMPILING)\nmessage(FATAL_ERROR native)\nendif()", "NONE"),
  });
  await demo.ok("test -t linux-musl-x86_64");
});
