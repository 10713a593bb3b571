// No Mac runs here. Crossway is told that it is on one, and gets a clang without Debian's patches and a bare PATH.
import { chmodSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, describe, expect, test } from "vitest";
import { fromStore } from "../../../src/backend/external/host-tools.ts";
import { findProgram } from "../../../src/system/host.ts";
import { script, words } from "../../../src/system/shell.ts";
import { buildCommand, checkout, printing, project } from "../../support/cli.ts";
import { condaPrefix } from "../../support/conda-tools.ts";
import { openStore } from "../../support/runners.ts";
import { scratch } from "../../support/scratch.ts";
import { cacheWithUpstreamLlvm } from "../../support/upstream-llvm.ts";

const UTILITIES = `apt-get apt-config xz sh env cat cp mv rm ln ls mkdir chmod touch head tr sed grep sleep uname
  dirname basename mktemp find xargs sort cksum`.split(/\s+/);
const AS_MACOS = [buildCommand[0], "--require", join(checkout, "test/support/as-macos.cjs"), buildCommand[1]];
const OLD_MAKE = script(['[ "$1" = --version ] || { echo "the old make ran" >&2; exit 2; }', "echo GNU Make 3.81"]);

/** A folder of the usual utilities, of `programs` from this machine's PATH, and of `scripts`. */
function pathWith(programs = {}, scripts = {}) {
  const bin = scratch(scripts);
  for (const name of Object.keys(scripts)) chmodSync(join(bin, name), 0o755);
  for (const [name, real] of [...UTILITIES.map((one) => [one, one]), ...Object.entries(programs)])
    symlinkSync(findProgram(real, process.env), join(bin, name));
  return bin;
}

const PROGRAMS = {
  // On wasm, a long double needs the compiler's runtime.
  "sum.c": `#include <setjmp.h>
    #include <stdio.h>
    static jmp_buf back;
    int main(int count, char **words) {
      volatile long double one = count;
      if (!setjmp(back)) longjmp(back, 1);
      printf("%.1Lf\\n", one * 2.5L);
    }\n`,
  "text.cpp": '#include <iostream>\n#include <string>\nint main() { std::cout << std::to_string(42) << "\\n"; }\n',
};

const MAKE_PROJECT = {
  Makefile: "all:\n\t$(MAKE) -C app\n\tcd app && make\n",
  "app/Makefile": "app: main.c\n\t$(CC) main.c -o app\n",
  "app/main.c": printing("made"),
};

// The releases for Apple's processors and for Intel's.
describe.each(["22", "20"])("with LLVM %s's own layout", (version) => {
  let cache;
  const onMac = (files, PATH = pathWith()) =>
    project(files, { command: AS_MACOS, env: { CROSSWAY_CACHE_DIR: cache, PATH } });

  beforeEach(async () => {
    cache = await cacheWithUpstreamLlvm(version);
  });

  test("C and C++ run as wasm, within a lock that was written on Linux", async () => {
    const demo = onMac(PROGRAMS);
    await project().ok(["package", "lock", "-t", "wasm", "-C", demo.root]);
    expect(await demo.output("run sum -t wasm --locked")).toBe("2.5\n");
    expect(await demo.output("run text -t wasm --locked")).toBe("42\n");
  });

  test("C builds for every Linux target, and C++ for glibc", async () => {
    const { targets } = await onMac(PROGRAMS).json("compile sum -t linux-*");
    expect(targets.filter(({ ok }) => !ok)).toEqual([]);
    await onMac(PROGRAMS).ok("compile text -t linux-glibc-arm64");
  });

  test("libc++ is built for musl, and the program runs on Linux", async () => {
    const { targets } = await onMac(PROGRAMS).json("compile text -t linux-musl-x86_64");
    expect(await project({}, { command: [targets[0].products[0].path] }).output([])).toBe("42\n");
  });

  test("wasm's coverage is measured, and --coverage links", async () => {
    const files = {
      "part.c": "int part(void) { return 0; }\n",
      "tests/t.c": "int part(void);\nint main(void) { return part(); }\n",
    };
    expect(await onMac(files).output("coverage -t wasm")).toMatch(/part\.c.*100/);
    const counted = {
      "main.c": printing("counted"),
      "build.yaml": "settings: { cflags: [--coverage], ldflags: [--coverage] }\n",
    };
    expect(await onMac(counted).output("run -t wasm")).toBe("counted\n");
  });

  test("gmake is taken in place of make 3.81, by sub-makes too", async () => {
    const demo = onMac(MAKE_PROJECT, pathWith({ gmake: "make" }, { make: OLD_MAKE }));
    expect(await demo.output("run -t wasm")).toBe("made\n");
  });

  test("with only make 3.81, the error says how to get another", async () => {
    const { status, stderr } = await onMac(MAKE_PROJECT, pathWith({}, { make: OLD_MAKE })).build("compile -t wasm");
    expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringContaining("brew install make") });
  });

  test("a CMake project that only looks for pkg-config builds without it", async () => {
    const lists = `cmake_minimum_required(VERSION 3.21)
      project(demo C)
      find_package(PkgConfig)
      add_executable(demo main.c)\n`;
    const demo = onMac(
      { "CMakeLists.txt": lists, "main.c": printing("built") },
      pathWith({ cmake: "cmake", ninja: "ninja" }),
    );
    const { stdout, stderr } = await demo.ok("run -t wasm");
    expect(stdout).toBe("built\n");
    expect(stderr).toContain("brew install pkgconf");
  });
});

test("a long list of objects reaches an ar that, like Apple's, reads no response file", async () => {
  const bin = await fromStore(openStore(), "llvm");
  const cc = script([`exec ${words([join(bin, "clang")])} --target=x86_64-apple-darwin "$@"`]);
  const ar = script([
    'case " $* " in *" @"*) exit 1 ;; esac; [ "$ZERO_AR_DATE" = 1 ] || exit 2',
    `exec ${words([join(bin, "llvm-ar")])} "$@"`,
  ]);
  const sources = Array.from({ length: 20 }, (_, at) => [
    `${"a".repeat(200)}/${"b".repeat(200)}${at}.c`,
    `int v${at};\n`,
  ]);
  const files = {
    ...Object.fromEntries(sources),
    "build.yaml": "products:\n  many: { kind: static, sources: ['**/*.c'] }\n",
  };
  const demo = project(files, { command: AS_MACOS, env: { PATH: pathWith({}, { cc, ar }) } });
  const [{ path }] = (await demo.json("compile")).targets[0].products;
  expect(await project({}, { command: [join(bin, "llvm-nm"), path] }).output([])).toContain("_v19");
});

test("a clang that is not Debian's, named by its path, links wasm on Linux", async () => {
  const clang = join(await condaPrefix("clang=22", "lld=22"), "bin", "clang");
  expect(await project(PROGRAMS).output(["run", "sum", "-t", "wasm", "--toolchain", clang])).toBe("2.5\n");
});

test("coverage finds the tools of a clang that a stub starts, as /usr/bin/cc starts Xcode's", async () => {
  const clang = join(await condaPrefix("clang=22", "lld=22", "llvm-tools=22"), "bin", "clang");
  const stub = join(pathWith({}, { clang: script([`exec ${words([clang])} "$@"`]) }), "clang");
  const demo = project({
    "part.c": "int part(void) { return 0; }\n",
    "tests/t.c": "int part(void);\nint main(void) { return part(); }\n",
  });
  expect(await demo.output(["coverage", "-t", "wasm", "--toolchain", stub])).toMatch(/part\.c.*100/);
});
