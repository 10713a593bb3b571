import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readBinary } from "../../../src/binary/read.ts";
import { project, start } from "../../support/cli.ts";
import { condaPrefix } from "../../support/conda-tools.ts";
import { WITH_ZLIB } from "../../support/other-systems.ts";
import { expectPassing, packageRoot, portablePrograms, withGlibc } from "../../support/portable-programs.ts";
import { cmakeLists } from "../../support/small-projects.ts";
import { cacheWithZig } from "../../support/with-zig.ts";

describe.each([
  ["2.17", "x86_64", "x86_64", "64"],
  ["2.17", "arm64", "aarch64", "aarch64"],
  ["2.28", "x86_64", "x86_64", "64"],
  ["2.28", "arm64", "aarch64", "aarch64"],
])("glibc %s on %s", (glibc, arch, cpu, condaCpu) => {
  const profiles = { old: withGlibc(arch, glibc) };

  test("C and C++ programs run, also on the real libraries of that version", async () => {
    const [{ products }] = (await expectPassing(portablePrograms(profiles, await cacheWithZig()), ["old"])).targets;
    const real = join(await condaPrefix(`sysroot_linux-${condaCpu}=${glibc}`), `${cpu}-conda-linux-gnu/sysroot`);
    const qemu = join(await packageRoot("qemu"), `usr/bin/qemu-${cpu}`);
    const printed = [];
    for (const { path } of products) {
      const loader = join(real, "lib64", readBinary(path).loader.split("/").at(-1));
      const { stdout, stderr } = await start([qemu, loader, "--library-path", join(real, "lib64"), path]).done;
      printed.push(stdout + stderr);
    }
    expect(printed).toEqual(["42 1.5\n", "from a thread\n"]);
  });

  test("a probe finds only the functions of that version", async () => {
    const probes = ["secure_getenv", "getrandom", "gettid"].map(
      (name) =>
        `check_symbol_exists(${name} "stdlib.h;unistd.h;sys/random.h" HAS_${name})\nadd_compile_definitions(HAS_${name}=0\${HAS_${name}})`,
    );
    const demo = project(
      {
        "build.yaml": JSON.stringify({ profiles }),
        "CMakeLists.txt": cmakeLists(
          `include(CheckSymbolExists)\nset(CMAKE_REQUIRED_DEFINITIONS -D_GNU_SOURCE)\n${probes.join("\n")}\nadd_executable(app main.c)`,
        ),
        "main.c":
          '#include <stdio.h>\nint main(void) { printf("%d%d%d", HAS_secure_getenv, HAS_getrandom, HAS_gettid); }\n',
      },
      await cacheWithZig(),
    );
    expect(await demo.output("run -t old")).toBe(glibc === "2.17" ? "100" : "110");
  });
});

test.each(["cmake", "meson"])("a %s project that needs zlib is tested and packed for glibc 2.17", async (system) => {
  const settings = JSON.stringify({ profiles: { old: withGlibc("x86_64", "2.17") } });
  const demo = project({ ...WITH_ZLIB[system], "build.yaml": settings }, await cacheWithZig());
  await expectPassing(demo, ["old"], ["-c", "Release"]);
  expect((await demo.json("dist -t old")).targets[0].archive.files).toContain("lib/libanswer.so");
});
