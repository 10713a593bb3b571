import { expect, test } from "vitest";
import { missingIn } from "../../../../src/backend/external/missing.ts";

function surest(step, text) {
  const found = missingIn(step, text).find((group) => group.some(({ kind }) => kind !== "mention")) ?? [];
  return [...new Set(found.map(({ name }) => name))];
}

test.each([
  [
    "ZLIB",
    "-- Could NOT find PNG (missing: PNG_LIBRARY)\nCMake Error at Find.cmake:230 (message):\n  Could NOT find ZLIB (missing: ZLIB_LIBRARY)\n",
  ],
  [
    "fmt",
    'CMake Warning at CMakeLists.txt:3 (find_package):\n  Could not find a package configuration file provided by "spdlog" with\n' +
      'CMake Error at CMakeLists.txt:4 (find_package):\n  Could not find a package configuration file provided by "fmt" with any\n',
  ],
  [
    "ogg",
    "-- Checking for module 'ogg'\n--   No package 'ogg' found\nCMake Error at FindPkgConfig.cmake:607 (message):\n  A required package was not found\n",
  ],
  [
    "zlib",
    'Run-time dependency libpng found: NO\nRun-time dependency zlib found: NO\n\nmeson.build:3:6: ERROR: Dependency "zlib" not found\n',
  ],
  [
    "zlib.h",
    "checking for zlib.h... no\nchecking for png.h... no\nchecking for a... yes\nconfigure: error: this needs zlib\n",
  ],
  ["z", "checking for png.h... no\nchecking for deflate in -lz... no\nconfigure: error: cannot compress\n"],
  [
    "iconv",
    "checking for iconv_open... no\nchecking for iconv_open in -liconv... no\nconfigure: error: *** No usable iconv() implementation found\n",
  ],
  ["iconv", "checking for iconv... no, consider installing GNU libiconv\nconfigure: error: cannot convert\n"],
])("a configure step requires %s, and not what it only looked for", (name, output) => {
  expect(surest("configure", output)).toEqual([name]);
});

test("an error that follows no failed check requires nothing", () => {
  const others = "checking for a... yes\n".repeat(5);
  expect(surest("configure", `checking for zlib.h... no\n${others}configure: error: unknown system\n`)).toEqual([]);
});

test("a build requires each header and library that stopped it", () => {
  const output = "a.c:1:10: fatal error: 'ogg/ogg.h' file not found\nld.lld: error: unable to find library -lz\n";
  expect(surest("build", output)).toEqual(["ogg/ogg.h", "z"]);
});
