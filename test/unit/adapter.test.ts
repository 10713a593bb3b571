import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, readlinkSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { cmakeWritesToSource } from "../../src/backend/cmake/source-writes.ts";
import { isAtLeast } from "../../src/backend/external/host-tools.ts";
import { JobSlots } from "../../src/backend/external/job-slots.ts";
import { rootedIn } from "../../src/backend/external/pkg-config.ts";
import { SourceCopy } from "../../src/backend/external/source/copy.ts";
import { JobPool } from "../../src/system/pool.ts";
import { words } from "../../src/system/shell.ts";
import { scratch, writeFiles } from "../support/scratch.ts";

test("any word reaches a program through sh as it was", () => {
  const all = fc.sample(fc.string({ unit: fc.constantFrom(..."a '\"$`\\\n*~=#!;é") }), { seed: 4, numRuns: 300 });
  const said = execFileSync("sh", ["-c", `printf '%s\\0' ${words(all)}`], { encoding: "utf8" });
  expect(said.split("\0").slice(0, -1)).toEqual(all);
});

test("a sysroot's .pc file points into the sysroot", () => {
  const text =
    "prefix=/usr\nlibdir=${prefix}/lib\nURL: a /b\nCflags: -I/usr/include/x -DA=1\nLibs: -L${libdir} /usr/a.a\n";
  expect(rootedIn("/s r", text)).toBe(
    "prefix=/s\\ r/usr\nlibdir=${prefix}/lib\nURL: a /b\nCflags: -I/s\\ r/usr/include/x -DA=1\nLibs: -L${libdir} /s\\ r/usr/a.a\n",
  );
});

test.each([
  ["file(RENAME ${CMAKE_CURRENT_SOURCE_DIR}/a.h ${CMAKE_CURRENT_SOURCE_DIR}/b.h)", true],
  ['set(HERE "${PROJECT_SOURCE_DIR}/gen")\nconfigure_file(a.in ${HERE}/a.h)', true],
  ["FILE(WRITE version.h x)", true],
  ["set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_SOURCE_DIR}/bin)", true],
  ["add_test(NAME a COMMAND a\n  WORKING_DIRECTORY ${CMAKE_SOURCE_DIR})", true],
  ["configure_file(${CMAKE_SOURCE_DIR}/a.in a.h)\n# file(WRITE a b)", false],
  ["execute_process(COMMAND git describe WORKING_DIRECTORY ${CMAKE_SOURCE_DIR})", false],
])("CMake code that writes to its source is told from code that does not: %s", (code, writes) => {
  expect(cmakeWritesToSource([code])).toBe(writes);
});

test("versions compare by number", () => {
  expect([isAtLeast("3.25.1", "3.9"), isAtLeast("3.21", "3.21.0"), isAtLeast("3.9", "3.21")]).toEqual([
    true,
    true,
    false,
  ]);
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

test("tools that each want the whole pool take turns, and lend it to what they wait for", async () => {
  const pool = new JobPool(2);
  const order = [];
  const tool = async (name) => {
    const slots = new JobSlots(pool, 2);
    await slots.taken();
    order.push(name);
    await slots.lendTo(() => pool.run(async () => order.push(`for ${name}`)));
    await slots.release();
  };
  await Promise.all([tool("a"), tool("b")]);
  expect(order.toSorted()).toEqual(["a", "b", "for a", "for b"]);
  expect(order[0]).toBe("a");
});
