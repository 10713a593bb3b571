import { existsSync, readFileSync, readlinkSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cmakeWritesToSource } from "../../../../src/backend/cmake/source-writes.ts";
import { SourceCopy } from "../../../../src/backend/external/source/copy.ts";
import { scratch, writeFiles } from "../../../support/scratch.ts";

test.each([
  ["file(RENAME ${CMAKE_CURRENT_SOURCE_DIR}/a.h ${CMAKE_CURRENT_SOURCE_DIR}/b.h)", true],
  ['set(HERE "${PROJECT_SOURCE_DIR}/gen")\nconfigure_file(a.in ${HERE}/a.h)', true],
  ["FILE(WRITE version.h x)", true],
  ["set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_SOURCE_DIR}/bin)", true],
  ["add_test(NAME a COMMAND a\n  WORKING_DIRECTORY ${CMAKE_SOURCE_DIR})", true],
  ["ExternalProject_Add(a SOURCE_DIR ${CMAKE_SOURCE_DIR}/a BUILD_IN_SOURCE 1)", true],
  ["ExternalProject_Add(a SOURCE_DIR ${CMAKE_SOURCE_DIR}/a BUILD_IN_SOURCE OFF)", false],
  ["configure_file(${CMAKE_SOURCE_DIR}/a.in a.h)\n# file(WRITE a b)", false],
  ["execute_process(COMMAND git describe WORKING_DIRECTORY ${CMAKE_SOURCE_DIR})", false],
])("CMake code that writes to its source is told from code that does not: %s", (code, writes) => {
  expect(cmakeWritesToSource([code])).toBe(writes);
});

test("a copy follows its source, keeps what the build made, and never links back", () => {
  const from = writeFiles(scratch(), { "a.c": "1", "sub/b.c": "2", "a.o": "old", ".git/HEAD": "" });
  symlinkSync(join(from, "sub"), join(from, "link"));
  const to = join(scratch(), "copy");
  const synchronise = () => new SourceCopy(from, to).synchronise();
  expect(synchronise().changed.sort()).toEqual(["a.c", "link", "sub/b.c"]);
  expect(readlinkSync(join(to, "link"))).toBe(join(to, "sub"));
  writeFiles(to, { "a.o": "new" });
  writeFiles(from, { "a.c": "3" });
  rmSync(join(from, "sub/b.c"));
  expect(synchronise()).toEqual({ changed: ["a.c"], added: [], removed: ["sub/b.c"] });
  expect(["a.c", "a.o"].map((name) => readFileSync(join(to, name), "utf8"))).toEqual(["3", "new"]);
  expect(existsSync(join(to, "sub/b.c"))).toBe(false);
});
