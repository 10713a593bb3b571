import { expect, test } from "vitest";
import { readBinary } from "../../../src/binary/read.ts";
import { project } from "../../support/cli.ts";
import { upstream } from "../../support/debian-source.ts";

const USERS = {
  cmake: {
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.16)
      project(app C)
      find_package(ZLIB REQUIRED)
      add_executable(app main.c)
      target_link_libraries(app ZLIB::ZLIB)`,
  },
  meson: { "meson.build": "project('app', 'c')\nexecutable('app', 'main.c', dependencies: dependency('zlib'))" },
};

test.each([
  ["cmake", "linux-musl-x86_64"],
  ["cmake", "windows-gnu-x86_64"],
  ["meson", "linux-musl-arm64"],
] as const)("zlib installs both forms, and a %s program for %s gets the static one", async (system, target) => {
  // Debian's archive lacks this file.
  const zlib = await upstream("zlib", { "win32/zlib1.rc": "" });
  const app = project({
    ...USERS[system],
    "main.c": '#include <zlib.h>\nint main(void) { return crc32(0, (const Bytef *)"a", 1) != 0xe8b7be43; }',
    "build.yaml": `dependencies: {zlib: {path: ${zlib.root}, options: [-DZLIB_BUILD_EXAMPLES=OFF]}}`,
  });
  await app.ok(`run -t ${target}`);
  const { targets } = await app.json(`-t ${target}`);
  const { loader, needed } = readBinary(targets[0].products[0].path);
  expect([loader, needed.filter((name) => /^libz/.test(name))]).toEqual([undefined, []]);
});
