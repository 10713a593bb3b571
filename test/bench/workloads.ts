import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { openDebianArchive } from "../../src/store/debian/archive.ts";
import { unpack } from "../../src/store/unpack/unpack.ts";
import { createContext } from "../../src/system/context.ts";
import { unpackDebianSource } from "../support/unpack-debian-source.ts";
import { writeFiles } from "../support/write-files.ts";

// A workload is sources, static libraries and one program. Each tool writes its own description of it.

const range = (count) => Array.from({ length: count }, (_, index) => index);
const LIBRARIES = 10;

export const smallSource = (library, file, seed = 0) =>
  `#include "common.h"\n\nuint32_t f_${library}_${file}(uint32_t x) {\n  return mix(x) + ${file + seed}u;\n}\n`;
export const commonHeader = (factor) =>
  `#pragma once\n#include <stdint.h>\n\nstatic inline uint32_t mix(uint32_t x) { return x * ${factor}u; }\n`;

export function generated(folder, count) {
  const files = range(count / LIBRARIES);
  const calls = range(LIBRARIES).flatMap((library) => files.map((file) => `f_${library}_${file}`));
  writeFiles(folder, {
    "include/common.h": commonHeader(0),
    ...Object.fromEntries(
      range(LIBRARIES).flatMap((library) =>
        files.map((file) => [`lib${library}/f${file}.c`, smallSource(library, file)]),
      ),
    ),
    "main.c": `#include <stdint.h>\n#include <stdio.h>\n\n${calls.map((name) => `uint32_t ${name}(uint32_t);\n`).join("")}
int main(void) {\n  uint32_t sum = 0;\n${calls.map((name) => `  sum += ${name}(1);\n`).join("")}  printf("%u\\n", sum);\n}\n`,
  });
  const sum = (LIBRARIES * files.length * (files.length - 1)) / 2;
  return {
    folder,
    language: "c",
    include: ["include"],
    libraries: Object.fromEntries(
      range(LIBRARIES).map((library) => [`part${library}`, files.map((file) => `lib${library}/f${file}.c`)]),
    ),
    sources: ["main.c"],
    args: [],
    sum,
    expected: `${sum}\n`,
  };
}

export async function lua(folder) {
  await unpackDebianSource("lua5.4", folder);
  const core = readdirSync(join(folder, "src")).filter((name) => name.endsWith(".c") && !/^luac?\.c$/.test(name));
  const libraries = { core: core.map((name) => `src/${name}`) };
  return {
    folder,
    language: "c",
    include: [],
    libraries,
    sources: ["src/lua.c"],
    args: ["-e", "print(6*7)"],
    expected: "42",
  };
}

export async function googletest(folder) {
  const archive = openDebianArchive(createContext());
  const [deb] = await archive.fetch(
    await archive.resolve({ release: "trixie", arch: "amd64", packages: ["googletest"] }),
  );
  await unpack(deb, `${folder}.deb`, { absoluteLinks: "rebase" });
  cpSync(join(`${folder}.deb`, "usr/src/googletest/googletest"), folder, { recursive: true });
  const sources = readdirSync(join(folder, "src")).filter((name) => name.endsWith(".cc") && name !== "gtest-all.cc");
  return {
    folder,
    language: "c++",
    include: ["include", "."],
    libraries: { gtest: sources.map((name) => `src/${name}`) },
    sources: ["samples/sample1.cc", "samples/sample1_unittest.cc"],
    args: [],
    expected: "[  PASSED  ] 6 tests.",
  };
}
