// Crossway itself on an arm64 Node. The kernel is still x86_64's, and hands each arm64 program to qemu.
import { chmodSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fromStore } from "../../../src/backend/external/host-tools.ts";
import { routeOf } from "../../../src/store/recipe-schema.ts";
import { cacheFolder, findProgram } from "../../../src/system/host.ts";
import { words } from "../../../src/system/shell.ts";
import { buildCommand, project } from "../../support/cli.ts";
import { testPackage } from "../../support/debian-tool.ts";
import { openStore } from "../../support/runners.ts";
import { scratch } from "../../support/scratch.ts";

/** It stays between runs, since filling it under emulation is slow. */
const CACHE = join(cacheFolder(process.env), "test-host-linux-arm64");

/** This machine's own programs, which run at full speed. None of them compiles or builds. */
const UTILITIES =
  "apt-get apt-config xz sh env cat cp mv rm ln ls mkdir chmod touch head tr sed grep sleep uname wc xargs";

/** The start of an ELF file for arm64, and the mask that lets it be a program or a library. */
const ARM64_ELF = String.raw`\x7fELF\x02\x01\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x02\x00\xb7\x00:\xff\xff\xff\xff\xff\xff\xff\x00\xff\xff\xff\xff\xff\xff\xff\xff\xfe\xff\xff\xff`;

async function onArm64(files, { hasCompiler = false } = {}) {
  const debian = ["nodejs", "gcc", "libc6-dev"];
  const source = { release: "trixie", arch: "arm64", debian, depends: true, drop: ["usr/share/{doc,man,locale}"] };
  const system = await testPackage("system-arm64", routeOf({ sources: [source] }));
  const qemu = join(await fromStore(openStore(), "qemu"), "qemu-aarch64");
  const folder = scratch({
    qemu: `#!/bin/sh\nfile=$1 name=$2\nshift 2\nexec ${words([qemu])} -cpu neoverse-n1 -0 "$name" "$file" "$@"\n`,
  });
  chmodSync(join(folder, "qemu"), 0o755);
  const bin = scratch();
  for (const name of UTILITIES.split(" ")) symlinkSync(findProgram(name, process.env), join(bin, name));
  for (const name of hasCompiler ? ["gcc", "as", "ld", "ar"] : []) symlinkSync(`/usr/bin/${name}`, join(bin, name));
  const enter = `set -e
    mount -t binfmt_misc none /proc/sys/fs/binfmt_misc
    printf %s ${words([`:arm64:M::${ARM64_ELF}:${folder}/qemu:P`])} >/proc/sys/fs/binfmt_misc/register
    mount -t overlay -o ${words([`lowerdir=${system}/usr:/usr`])} none /usr
    PATH=${words([bin])} exec /usr/bin/node "$@"`;
  const command = ["unshare", "-Urm", "sh", "-c", enter, "sh", buildCommand[1]];
  return project(files, { command, env: { CROSSWAY_CACHE_DIR: CACHE } });
}

/** Prints what it was compiled for and, on x86_64, which emulator imitates the processor. */
const WHERE = `#include <stdio.h>
#include <string.h>
#ifdef __x86_64__
#include <cpuid.h>
#endif
int main(int count, char **words) {
#if defined __x86_64__
  unsigned name[13] = {0}, *at = name;
  for (unsigned leaf = 0x80000002; leaf <= 0x80000004; leaf++, at += 4) __cpuid(leaf, at[0], at[1], at[2], at[3]);
  printf("x86_64 on %s\\n", strstr((char *)name, "Box64") ? "box64" : strstr((char *)name, "QEMU") ? "qemu" : (char *)name);
#elif defined __aarch64__ && defined __clang__
  puts("arm64 by clang");
#elif defined __aarch64__
  puts("arm64 by gcc");
#elif defined __wasm__
  puts("wasm");
#endif
  return count > 1 ? 7 : 0;
}
`;

test.each([
  ["-t host", "arm64 by clang"],
  ["-t linux-musl-arm64", "arm64 by clang"],
  ["-t linux-glibc-x86_64", "x86_64 on box64"],
  ["-t linux-glibc-x86_64 --runner qemu", "x86_64 on qemu"],
  ["-t linux-musl-x86_64", "x86_64 on qemu"],
  ["-t wasm", "wasm"],
])("with no compiler on the machine, run %s prints %s", async (options, printed) => {
  const { status, stdout, stderr } = await (await onArm64({ "main.c": WHERE })).build(`run ${options} -- fail`);
  expect({ status, stdout }, stderr).toEqual({ status: 7, stdout: `${printed}\n` });
});

test("the machine's own GCC builds for the host", async () => {
  const demo = await onArm64({ "main.c": WHERE }, { hasCompiler: true });
  expect(await demo.output("run")).toBe("arm64 by gcc\n");
});

test("a crash under box64 is reported as one", async () => {
  const demo = await onArm64({ "tests/crash.c": "int main(void) { return *(volatile int *)8; }\n" });
  const { targets } = await demo.json("test -t linux-glibc-x86_64");
  expect(targets[0].tests).toMatchObject([{ status: "failed", message: expect.stringContaining("SIGSEGV") }]);
});

test("a CMake project is built by the store's arm64 tools, and tested through box64", async () => {
  const lists = `cmake_minimum_required(VERSION 3.21)
    project(demo C)
    enable_testing()
    add_executable(where main.c)
    add_test(NAME where COMMAND where)
    set_tests_properties(where PROPERTIES PASS_REGULAR_EXPRESSION "on box64")\n`;
  const demo = await onArm64({ "main.c": WHERE, "CMakeLists.txt": lists });
  const { targets } = await demo.json("test -t linux-glibc-x86_64");
  expect(targets[0]).toMatchObject({ ok: true, tests: [{ name: "where", status: "passed" }] });
});
