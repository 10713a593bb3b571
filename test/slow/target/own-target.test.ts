// A project's own profile, with Debian's cross GCC for mips64el in the part of a vendor's SDK.
import { readdirSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { routeOf } from "../../../src/store/recipe-schema.ts";
import { checkout, project } from "../../support/cli.ts";
import { HOST_ARCH, testPackage } from "../../support/debian-tool.ts";
import { followPage } from "../../support/follow-page.ts";
import { openStore } from "../../support/runners.ts";
import { cmakeLists, testsOf } from "../../support/small-projects.ts";

const TRIPLE = "mips64el-linux-gnuabi64";
const ON_MIPS = "int main(void) {\n#ifndef __mips64\nreturn 1;\n#endif\n}\n";

let sdk = "";
beforeAll(async () => {
  const source = {
    release: "bookworm",
    arch: HOST_ARCH,
    depends: true,
    drop: ["usr/share", "etc", "usr/bin/*lto-dump*"],
  };
  const tools = {
    gcc: "gcc-12",
    "g++": "g++-12",
    ar: "ar",
    strip: "strip",
    objcopy: "objcopy",
    ranlib: "ranlib",
    nm: "nm",
  };
  const link = Object.fromEntries(
    Object.entries(tools).map(([name, real]) => [`bin/${TRIPLE}-${name}`, `../usr/bin/${TRIPLE}-${real}`]),
  );
  const route = routeOf({
    links: { lib: "usr/lib", lib64: "usr/lib64" },
    sources: [{ ...source, debian: [`g++-12-${TRIPLE}`, "patchelf"] }],
    // Debian's linker script names its libraries by the paths at which apt would install them.
    steps: [
      { link },
      { write: { [`usr/${TRIPLE}/lib/libc.so`]: "GROUP(libc.so.6 libc_nonshared.a AS_NEEDED(../lib64/ld.so.1))\n" } },
    ],
    bind: ["usr/bin", "usr/lib/gcc-cross"],
  });
  sdk = await testPackage("mips64el-sdk", route);
});

const withProfile = (profile, files, options) =>
  project(
    { "build.yaml": JSON.stringify({ name: "demo", profiles: { board: { triple: TRIPLE, ...profile } } }), ...files },
    options,
  );
const onPath = () => ({ env: { PATH: join(sdk, "bin") + delimiter + process.env.PATH } });

test("the guide's commands do what it shows", () =>
  followPage(readFileSync(join(checkout, "docs/guides/own-target.md"), "utf8").replaceAll("/opt/board-sdk", sdk)));

test("a triple alone finds its GCC on the PATH, for CMake, Meson and dist", async () => {
  const lists = "add_executable(app main.c)\ninstall(TARGETS app)\nenable_testing()\nadd_test(NAME app COMMAND app)";
  const cmake = withProfile({}, { "main.c": ON_MIPS, "CMakeLists.txt": cmakeLists(lists) }, onPath());
  expect(testsOf(await cmake.json("test -t board"))).toEqual({ app: "passed" });
  await cmake.ok("dist -t board");
  expect(readdirSync(cmake.path("_build/dist")).join()).toMatch(/board\.tar\.gz/);
  const build =
    "project('demo', 'c')\nassert(host_machine.cpu_family() == 'mips64')\ntest('app', executable('app', 'main.c'))\n";
  const meson = withProfile({}, { "main.c": ON_MIPS, "meson.build": build }, onPath());
  expect(testsOf(await meson.json("test -t board"))).toEqual({ app: "passed" });
});

test("a profile's own runner command gets the sysroot, and the store's clang serves a sysroot alone", async () => {
  const qemu = join((await openStore().ensure("qemu")).root, "usr/bin/qemu-mips64el");
  const runner = [qemu, "-E", "WHO=own", "-L", `{sysroot}/usr/${TRIPLE}`];
  const source =
    '#include <stdio.h>\n#include <stdlib.h>\nint main(void) { printf("%s %d\\n", getenv("WHO"), __clang__); }\n';
  const settings = { cflags: ["-isystem", join(sdk, "usr", TRIPLE, "include")], ldflags: ["-Wl,-z,execstack"] };
  expect(await withProfile({ sysroot: sdk, runner, settings }, { "main.c": source }).output("run -t board")).toBe(
    "own 1\n",
  );
});

test("a missing compiler, one for another triple and a missing runner are each named", async () => {
  const failure = async (profile, command, options) =>
    (await withProfile(profile, { "main.c": ON_MIPS }, options).build(`${command} -t board`)).stderr;
  expect(await failure({}, "compile")).toContain(`the compiler ${TRIPLE}-gcc for board is not on the PATH`);
  const musl = { triple: "mips64el-linux-musl", toolchain: `${TRIPLE}-gcc` };
  expect(await failure(musl, "compile", onPath())).toContain(`builds for ${TRIPLE}, which contradicts`);
  expect(await failure({ runner: ["no-simulator"] }, "compile", onPath())).not.toContain("error");
  expect(await failure({ runner: ["no-simulator"] }, "run", onPath())).toContain("no-simulator of board is not an");
});
