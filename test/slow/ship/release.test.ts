import { mkdirSync, readFileSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { removeTree, temporaryName } from "../../../src/system/files.ts";
import { cacheFolder } from "../../../src/system/host.ts";
import { project } from "../../support/cli.ts";
import { greeter, runUnpacked, shipped, tool } from "../../support/releases.ts";

const THROWER = `#include <iostream>
#include <stdexcept>
int main() {
#if __cpp_exceptions
  try { throw std::runtime_error("caught"); } catch (const std::exception &error) { std::cout << error.what() << "\\n"; }
#else
  std::cout << "caught\\n";
#endif
}
`;

/** Hard links to the user's packages in another cache folder, which must be on the same disk. */
async function secondStore() {
  const own = cacheFolder(process.env);
  const cache = temporaryName(own);
  onTestFinished(() => removeTree(cache));
  mkdirSync(join(cache, "store-v1"), { recursive: true });
  await tool(["sh", "-c", 'cp -al llvm* compiler-rt-* libcxx-* sysroot-* "$0"', join(cache, "store-v1")], {
    cwd: join(own, "store-v1"),
  });
  return cache;
}

test("another folder, store, time, umask and time zone give the same archives, C++ included", async () => {
  const files = {
    ...greeter,
    // C++ for msvc needs Microsoft's library.
    "build.local.yaml": `products:
  thrower:
    when:
      - { abi: [glibc, musl, gnu, wasi], sources: [src/thrower.cpp] }
      - { abi: msvc, sources: [src/plain.c] }`,
    "src/thrower.cpp": THROWER,
    "src/plain.c": '#include <stdio.h>\nint main(void) { puts("caught"); return 0; }\n',
  };
  const sums = (targets) => Object.fromEntries(targets.map(({ name, archive }) => [name, archive.sha256]));
  const first = project(files);
  const commands = ["-t all --sbom", "-t linux-*,windows-gnu-*,wasm --symbols"];
  const targets = await shipped(first, commands[0]);
  for (const { name, top } of targets) expect(await runUnpacked(name, top, "thrower")).toBe("caught\n");
  const expected = [sums(targets), sums(await shipped(first, commands[1]))];

  const umask = process.umask(0o077);
  onTestFinished(() => process.umask(umask));
  const env = { CROSSWAY_CACHE_DIR: await secondStore(), TZ: "Pacific/Kiritimati", LC_ALL: "C" };
  const second = project(files, { name: "quite another name", env });
  for (const [index, command] of commands.entries())
    expect(sums(await shipped(second, `${command} --offline`))).toEqual(expected[index]);
});

const SOURCES = Object.fromEntries(Object.entries(greeter).filter(([name]) => /^(?:src|include)\//.test(name)));
const FOREIGN = {
  CMake: {
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.21)
project(greeter C)
include_directories(include)
add_library(greet SHARED src/greet.c src/words.c)
set_target_properties(greet PROPERTIES SOVERSION 1 WINDOWS_EXPORT_ALL_SYMBOLS ON)
add_executable(greeter src/main.c)
target_link_libraries(greeter greet)
file(WRITE \${CMAKE_BINARY_DIR}/greet.pc "prefix=\${CMAKE_INSTALL_PREFIX}\\n")
install(TARGETS greet greeter)
install(FILES \${CMAKE_BINARY_DIR}/greet.pc DESTINATION lib/pkgconfig)
`,
  },
  Meson: {
    "meson.build": `project('greeter', 'c')
greet = shared_library('greet', 'src/greet.c', 'src/words.c', include_directories: 'include', install: true)
executable('greeter', 'src/main.c', include_directories: 'include', link_with: greet, install: true)
`,
  },
  autotools: {
    "configure.ac":
      "AC_INIT([greeter],[1])\nAM_INIT_AUTOMAKE([foreign subdir-objects])\nAC_PROG_CC\nAC_CONFIG_FILES([Makefile])\nAC_OUTPUT\n",
    "Makefile.am":
      "AM_CPPFLAGS = -Iinclude\nbin_PROGRAMS = greeter\ngreeter_SOURCES = src/main.c src/greet.c src/words.c\n",
  },
  Make: {
    Makefile: `PREFIX ?= /usr/local
greeter: ; $(CC) -Iinclude -o $@ src/*.c
install: ; mkdir -p $(DESTDIR)$(PREFIX)/bin && cp greeter $(DESTDIR)$(PREFIX)/bin/
`,
  },
};

test.each(Object.keys(FOREIGN))(
  "a %s project ships what its install step puts in place, reproducibly",
  async (kind) => {
    const more = kind === "CMake" ? ",windows-gnu-x86_64,windows-msvc-x86_64" : "";
    const targets = await shipped(
      project({ ...SOURCES, ...FOREIGN[kind] }),
      `-t linux-glibc-arm64${more} --verify --sbom`,
    );
    for (const { name, top } of targets)
      expect(await runUnpacked(name, top, "greeter")).toMatch(/^hello from .*words\.c\n$/);
    if (kind !== "CMake") return;
    expect(readlinkSync(join(targets[0].top, "lib/libgreet.so"))).toBe("libgreet.so.1");
    expect(readFileSync(join(targets[0].top, "lib/pkgconfig/greet.pc"), "utf8")).toMatch(
      /^prefix=\$\{pcfiledir\}\/\.\.\/\.\.\n/,
    );
  },
);

test("a Makefile that would install into this machine's folders is not run", async () => {
  const demo = project({ Makefile: "all: ; touch built\ninstall: ; echo cp built /opt/demo\n" });
  const { status, stderr } = await demo.build("dist -t linux-glibc-arm64");
  expect(status).toBe(1);
  expect(stderr).toContain("the Makefile uses neither DESTDIR nor PREFIX, so its install cannot be redirected");
});

test("the shared libraries of dependencies and of Debian's packages come along, with all that they need", async () => {
  const demo = project({
    "build.yaml": `
debian: [libpng-dev]
dependencies:
  answer: { path: ../answer }
products:
  demo:
    sources: [main.c]
    uses: [answer]
    when: { abi: glibc, libs: [png], defines: [WITH_PNG] }
`,
    "../answer/build.yaml": "version: 4.2\nproducts: { answer: { kind: shared, sources: [answer.c] } }",
    "../answer/answer.c": "int answer(void) { return 42; }\n",
    "../answer/COPYING": "Share it.\n",
    "main.c": `#include <stdio.h>
int answer(void);
unsigned png_access_version_number(void);
int main(void) {
#ifdef WITH_PNG
  if (png_access_version_number() < 10600) return 1;
#endif
  printf("%d\\n", answer());
  return 0;
}
`,
  });
  const targets = await shipped(demo, "-t linux-glibc-arm64,linux-musl-arm64,windows-gnu-x86_64 --sbom --verify");
  for (const { name, top } of targets) expect(await runUnpacked(name, top, "demo")).toBe("42\n");
  const [{ archive, top }] = targets;
  expect(archive.files).toEqual([
    "bin/demo",
    "lib/libanswer.so",
    "lib/libpng16.so.16",
    "lib/libz.so.1",
    "sbom.cdx.json",
    "share/licenses/answer/COPYING",
  ]);
  const { components } = JSON.parse(readFileSync(join(top, "sbom.cdx.json"), "utf8"));
  expect(components[0]).toMatchObject({ name: "answer", version: "4.2" });
  expect(components.map(({ name }) => name)).toEqual(expect.arrayContaining(["libpng16-16", "zlib1g", "libc6"]));
});

test("a Debian library that keeps a private one in a folder of its RUNPATH ships with it", async () => {
  const demo = project({
    "build.yaml": "debian: [libpulse0]\nsettings: { ldflags: [-l:libpulse.so.0] }\n",
    "main.c":
      '#include <stdio.h>\nint pa_channels_valid(char);\nint main(void) { printf("%d", pa_channels_valid(2)); }\n',
  });
  expect(await demo.output("run -t linux-glibc-x86_64")).toBe("1");
  const [{ name, top, archive }] = await shipped(demo, "-t linux-glibc-arm64");
  expect(archive.files).toContainEqual(expect.stringMatching(/^lib\/libpulsecommon/));
  expect(await runUnpacked(name, top, "demo")).toBe("1");
});
