import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readBinary } from "../../../src/binary/read.ts";
import { printing, project } from "../../support/cli.ts";
import { expectPassing, packageRoot, portablePrograms, withGlibc } from "../../support/portable-programs.ts";
import { scratch } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";

test("C and C++ threads run on a big-endian processor and on the newest glibc", async () => {
  await expectPassing(portablePrograms({ newest: withGlibc("x86_64", "2.41") }), ["linux-glibc-s390x", "newest"]);
});

test("--arch and --triple pick the profile, and the compiler gets the triple", async () => {
  const app = project({ "main.c": printing("moved") });
  const moved = await app.ok("run -t linux-musl-x86_64 --arch aarch64");
  expect([moved.stdout, moved.stderr]).toEqual(["moved\n", expect.stringContaining("into linux-musl-arm64")]);
  const [{ name, products }] = (await app.json("compile --triple aarch64-unknown-linux-gnu")).targets;
  expect([name, readBinary(products[0].path).machine]).toEqual(["linux-glibc-arm64", 183]);
  const [{ arguments: argv }] = JSON.parse(readFileSync(app.path("_build", name, "debug/compile_commands.json")));
  expect(argv).toContain("--target=aarch64-unknown-linux-gnu");
});

test("--sysroot replaces the store's, for building and for running", async () => {
  const source = "#include <gnu/libc-version.h>\n#include <stdio.h>\nint main(void) { puts(gnu_get_libc_version()); }";
  const sysroot = await packageRoot("sysroot-glibc-2.41-x86_64");
  const command = ["run", "-t", "linux-glibc-x86_64", "--runner", "qemu", "--sysroot", sysroot];
  expect(await project({ "main.c": source }).output(command)).toBe("2.41\n");
});

test("a clang given by path borrows the profile's sysroot, and another target's gcc is refused", async () => {
  const clang = join(await packageRoot("llvm"), "usr/lib/llvm-22/bin/clang");
  const app = project({
    "main.c": "#include <stdio.h>\nint main(void) { puts(WHO); }",
    "tools/my-clang": `#!/bin/sh\nexec "${clang}" '-DWHO="mine"' "$@"\n`,
    "tools/other-gcc": '#!/bin/sh\ncase $1 in -dumpmachine) echo mips-linux-gnu;; *) echo "gcc 12";; esac\n',
  });
  expect(await app.output("run -t linux-glibc-arm64 --toolchain tools/my-clang")).toBe("mine\n");
  const refused = await app.build("compile -t linux-glibc-arm64 --toolchain tools/other-gcc");
  expect([refused.status, refused.stderr]).toEqual([2, expect.stringContaining("builds for mips-linux-gnu")]);
});

// Guards against https://github.com/ompl/ompl/issues/1351
test("-march=native fails a cross target, and a default build runs on the oldest processor", async () => {
  const app = project({ "main.c": printing("x"), "build.yaml": "settings: {cflags: [-march=native]}" });
  const { status, stderr } = await app.build("compile -t linux-glibc-x86_64");
  expect(status).toBe(1);
  expect(stderr).toMatch(/-march=native means this machine's processor[\s\S]*target: host/);
  expect((await app.build("compile -t linux-glibc-arm64")).stderr).toContain("-march=native means");

  const sums =
    "int main(int count, char **words) { float all[999], sum = 0; for (int i = 0; i < 999; i++) all[i] = i * count; for (int i = 0; i < 999; i += count) sum += all[i]; return sum < 1; }";
  const statusWith = async (cflags) => {
    app.write({ "main.c": sums, "build.yaml": `settings: {cflags: [${cflags}]}` });
    return (await app.build("run -t linux-musl-x86_64 -c Release --runner qemu", { env: { QEMU_CPU: "qemu64" } }))
      .status;
  };
  expect([await statusWith(""), await statusWith("-mavx2")]).toEqual([0, 132]);
});

test("a release that cannot be downloaded is asked for by its pinned name, and other toolchains are offered", async () => {
  const mirror = await serve({});
  const env = { CROSSWAY_CACHE_DIR: scratch(), CROSSWAY_MIRROR: mirror.url, NO_PROXY: "127.0.0.1" };
  const app = project({ "main.c": printing("x") }, { env });
  const { status, stderr } = await app.build("compile -t windows-gnu-arm64 --toolchain llvm-mingw");
  expect([status, stderr]).toEqual([1, expect.stringContaining("--toolchain clang")]);
  expect(mirror.requests[0].path).toMatch(/\/download\/(\d+)\/llvm-mingw-\1-ucrt-ubuntu-22\.04-\w+\.tar\.xz$/);
});

test("an imported compiler that lacks a library is not installed, and the library is named", async () => {
  const clang =
    '#!/bin/sh\necho "clang: error while loading shared libraries: libxml2.so.2: cannot open" >&2\nexit 127\n';
  const app = project({}, { env: { CROSSWAY_CACHE_DIR: scratch() } });
  const folder = scratch({ "bin/clang": clang, "generic-w64-mingw32/include/windows.h": "" });
  const { status, stderr } = await app.build(["package", "install", "llvm-mingw", "--import-directory", folder]);
  expect([status, stderr]).toEqual([1, expect.stringContaining("needs libxml2.so.2")]);
  const { targets } = await app.json("targets -t windows-gnu-x86_64 --toolchain llvm-mingw");
  expect(targets[0].downloadBytes).toBeGreaterThan(0);
  expect((await app.build("package verify llvm-mingw")).status).not.toBe(0);
});

test("build targets fits 80 columns with an empty store", async () => {
  const lines = (await project({}, { env: { CROSSWAY_CACHE_DIR: scratch() } }).output("targets")).split("\n");
  expect(lines.find((line) => line.startsWith("linux-glibc-riscv64"))).toMatch(/clang +qemu +\d+ MB$/);
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
});
