import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { clangd } from "../../support/clangd-and-shells.ts";
import { project } from "../../support/cli.ts";

/** Parses only with the project's flags, and the macros and system headers of one target. */
const needing = (condition, header) =>
  `#include <${header}>\n#include <stdio.h>\n#if !(FROM_PROJECT && ${condition})\n#error other flags\n#endif\nint main(void) { return puts("x") < 0; }\n`;

const ARM64_LINUX = needing("__aarch64__ && __linux__", "sys/user.h");
const SETTINGS = { "build.yaml": "settings: {defines: [FROM_PROJECT]}\n" };
const CMAKE = {
  "CMakeLists.txt":
    "cmake_minimum_required(VERSION 3.20)\nproject(demo C)\nadd_executable(app main.c)\nadd_definitions(-DFROM_PROJECT)\n",
};
const MESON = { "meson.build": "project('demo', 'cpp')\nexecutable('app', 'main.cpp', cpp_args: '-DFROM_PROJECT')\n" };

describe("clangd --check and lint see the target", () => {
  test.each([
    ["-t linux-musl-arm64", "main.c", ARM64_LINUX, SETTINGS],
    ["-t linux-glibc-arm64", "main.cpp", needing("__aarch64__ && __GLIBCXX__", "vector"), SETTINGS],
    ["-t linux-glibc-arm64 --toolchain gcc", "main.cpp", needing("__aarch64__ && __GLIBCXX__", "vector"), SETTINGS],
    ["-t windows-gnu-x86_64", "main.c", needing("__MINGW64__", "windows.h"), SETTINGS],
    ["-t windows-msvc-x86_64", "main.c", needing("_MSC_VER", "windows.h"), SETTINGS],
    ["-t wasm", "main.c", needing("__wasi__", "wasi/api.h"), SETTINGS],
    ["-t linux-musl-arm64", "main.c", ARM64_LINUX, CMAKE],
    ["-t linux-glibc-arm64", "main.cpp", needing("__aarch64__ && __GLIBCXX__", "vector"), MESON],
  ])("%s, %s (%#)", async (options, file, source, files) => {
    const app = project({ ...files, [file]: source });
    const argv = [`--check=${file}`, "--check-locations=false"];
    const check = async () => spawnSync(await clangd(), argv, { cwd: app.root, encoding: "utf8" });
    expect((await check()).status).not.toBe(0);
    if (files !== SETTINGS) await app.ok("init");
    await app.ok(`compile ${options}`);
    const { status, stderr } = await check();
    expect(status, stderr).toBe(0);
    expect(await app.output(`lint ${options}`)).toContain("no findings in 1 source");
  });
});
