// A project's own build system may reach for this machine's compiler, headers or libraries.
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readBinary } from "../../../../src/binary/read.ts";
import { project } from "../../../support/cli.ts";
import { statuses } from "../../../support/project-results.ts";

const ARM = "linux-glibc-arm64";
const MUSL = "linux-musl-x86_64";
const WINDOWS = "windows-gnu-x86_64";
const HOST_GCC = "/usr/bin/gcc";
const VERSIONED_GCC = `gcc-${execFileSync(HOST_GCC, ["-dumpversion"], { encoding: "utf8" }).trim()}`;
const CMAKE = "cmake_minimum_required(VERSION 3.16)\nproject(demo C)\nenable_testing()\n";

const WHERE = `#include <stdio.h>
int main(void) {
#if defined __aarch64__
  puts("arm64");
#elif defined _WIN32
  puts("windows");
#elif defined __GLIBC__
  puts("host");
#else
  puts("musl");
#endif
  return 0;
}`;
const GENERATOR = WHERE.replace(/puts\("(\w+)"\)/g, 'puts("#define MADE_ON \\"$1\\"")');
const SHOWS_GENERATOR = '#include <stdio.h>\n#include "made.h"\nint main(void) { puts(MADE_ON); return 0; }\n';

describe("a project that names the host's compiler", () => {
  test("in CC gets the target's, and keeps its flags", async () => {
    const demo = project({
      Makefile: `CC = ${VERSIONED_GCC} -DKEPT\napp: main.c\n\t$(CC) -o $@ main.c\n`,
      "main.c": `#ifndef KEPT\n#error\n#endif\n${WHERE}`,
    });
    const { stdout, stderr } = await demo.ok(`run -t ${MUSL}`);
    expect(stdout).toBe("musl\n");
    expect(stderr).toContain(`sets CC to ${VERSIONED_GCC} -DKEPT`);
  });

  test("in CMAKE_C_COMPILER gets the target's", async () => {
    const demo = project({
      "CMakeLists.txt": `${CMAKE}set(CMAKE_C_COMPILER ${HOST_GCC})\nadd_executable(app main.c)\n`,
      "main.c": WHERE,
    });
    const { stdout, stderr } = await demo.ok(`run -t ${ARM}`);
    expect(stdout).toBe("arm64\n");
    expect(stderr).toContain(`sets CMAKE_C_COMPILER to ${HOST_GCC}`);
  });

  test.each([
    [ARM, "", "x86_64 (ELF), not"],
    [MUSL, "", "with glibc, not"],
    [MUSL, "-static", "with glibc, not"],
  ])("in one rule fails for %s, naming the file (%s)", async (target, flag, cause) => {
    const demo = project({
      Makefile: `all: good bad\ngood: main.c\n\t$(CC) -o $@ main.c\nbad: main.c\n\t${HOST_GCC} ${flag} -o $@ main.c\n`,
      "main.c": WHERE,
    });
    // The second build has nothing to compile, and must not pass for that.
    for (const _ of [1, 2]) {
      const { status, stderr } = await demo.build(`compile -t ${target}`);
      expect(status).toBe(1);
      expect(stderr).toMatch(/bad was built for/);
      expect(stderr).toContain(cause);
    }
  });

  test("for one object or archive fails for musl, whose linker would take it", async () => {
    const files = {
      "main.c": "int part(void);\nint main(void) { return part(); }",
      "part.c": "int part(void) { return 0; }",
    };
    const part = `part.o: part.c\n\t${HOST_GCC} -c part.c\n`;
    const linked = project({ ...files, Makefile: `app: main.o part.o\n\t$(CC) -o $@ $^\n${part}` });
    expect((await linked.build(`compile -t ${MUSL}`)).stderr).toMatch(/part\.o was compiled by this machine's GCC/);
    const archived = project({ ...files, Makefile: `libpart.a: main.o part.o\n\t$(AR) rc $@ $^\n${part}` });
    expect((await archived.build(`compile -t ${MUSL}`)).stderr).toMatch(/libpart\.a was built for this machine's C/);
  });

  test("for a test does not pass it", async () => {
    const make = project({
      Makefile: `app: main.c\n\t$(CC) -o $@ main.c\ncheck:\n\t@${HOST_GCC} -o probe main.c\n\t@./probe\n\t@rm probe\n`,
      "main.c": WHERE,
    });
    const [row] = (await make.json(`test -t ${ARM}`)).targets[0].tests;
    expect(row).toMatchObject({
      status: "failed",
      message: expect.stringContaining("probe, which was built for this machine"),
    });

    const cmake = project({
      "CMakeLists.txt": `${CMAKE}add_executable(app main.c)
        add_custom_target(probe ALL ${HOST_GCC} -o probe.bin \${CMAKE_SOURCE_DIR}/main.c)
        add_test(NAME own COMMAND app)
        add_test(NAME scripted COMMAND sh -c "cp probe.bin copy && ./copy")
        add_test(NAME foreign COMMAND \${CMAKE_BINARY_DIR}/probe.bin)`,
      "main.c": WHERE,
    });
    expect(statuses(await cmake.json(`test -t ${MUSL}`))).toEqual({
      [MUSL]: { own: "passed", scripted: "failed", foreign: "failed" },
    });
  });

  test("for an installed file fails the release", async () => {
    const demo = project({
      Makefile: `app: main.c\n\t$(CC) -o $@ main.c\ninstall: app\n\tmkdir -p $(DESTDIR)$(PREFIX)/bin
\t${HOST_GCC} -o $(DESTDIR)$(PREFIX)/bin/extra main.c\n`,
      "main.c": WHERE,
    });
    const { status, stderr } = await demo.build(`dist -t ${WINDOWS}`);
    expect(status).toBe(1);
    expect(stderr).toMatch(/extra was built for x86_64 \(ELF\)/);
  });

  test("in a hook fails", async () => {
    const demo = project({
      "build.yaml": `products:\n  app: {sources: [main.c], after: "${HOST_GCC} -o {out} main.c"}\n`,
      "main.c": WHERE,
    });
    const { status, stderr } = await demo.build(`compile -t ${MUSL}`);
    expect(status).toBe(1);
    expect(stderr).toMatch(/app was built for x86_64 \(ELF\) with glibc/);
  });
});

describe("a generator for the build machine", () => {
  const sources = { "gen/gen.c": GENERATOR, "main.c": SHOWS_GENERATOR };
  const generating = (program, after) => `add_custom_command(OUTPUT made.h COMMAND ${program} > made.h DEPENDS ${after})
    add_executable(app main.c made.h)
    target_include_directories(app PRIVATE \${CMAKE_BINARY_DIR})`;

  test.each(
    Object.entries({
      make: {
        Makefile: `all: gen/gen app\napp: main.c made.h\n\t$(CC) -o $@ main.c\nmade.h: gen/gen\n\tgen/gen > $@
gen/gen: gen/gen.c\n\t${VERSIONED_GCC} -o $@ $<\n`,
      },
      "a phony rule": {
        Makefile: `.PHONY: all header\nall: header\n\t$(CC) -o app main.c\nheader: gen/gen\n\t@gen/gen > made.h
gen/gen: gen/gen.c\n\t${HOST_GCC} -o $@ $<\n`,
      },
      "a CMake subfolder": {
        "CMakeLists.txt": `${CMAKE}add_subdirectory(gen)\n${generating("${CMAKE_BINARY_DIR}/gen/gen", "gen")}`,
        "gen/CMakeLists.txt": `set(CMAKE_C_COMPILER ${HOST_GCC})\nadd_executable(gen gen.c)`,
      },
      ExternalProject: {
        "CMakeLists.txt": `${CMAKE}include(ExternalProject)
          ExternalProject_Add(gen SOURCE_DIR \${CMAKE_SOURCE_DIR}/gen CMAKE_ARGS -DCMAKE_INSTALL_PREFIX=<INSTALL_DIR>)
          ${generating("${CMAKE_BINARY_DIR}/gen-prefix/bin/gen", "gen")}`,
        "gen/CMakeLists.txt": `${CMAKE}add_executable(gen gen.c)\ninstall(TARGETS gen)`,
      },
      meson: {
        "meson.build": `project('demo', 'c')
          gen = executable('gen', 'gen/gen.c', native: true)
          executable('app', 'main.c', custom_target('made', output: 'made.h', command: gen, capture: true))`,
      },
    }),
  )("runs natively from %s, and is no product", async (_name, files) => {
    const demo = project({ ...sources, ...files });
    const { products } = (await demo.json(`compile -t ${ARM}`)).targets[0];
    expect(products.map(({ name }) => name)).toEqual(["app"]);
    expect(await demo.output(`run app -t ${ARM}`)).toBe("host\n");
  });
});

test("a binary of another machine that the build only copies is data", async () => {
  const demo = project({ "main.c": WHERE, Makefile: "all: main\n\tmkdir -p out && cp samples/true.elf out/\n" });
  mkdirSync(demo.path("samples"));
  copyFileSync("/bin/true", demo.path("samples/true.elf"));
  expect((await demo.json(`compile -t ${ARM}`)).targets[0].products.map(({ name }) => name)).toEqual(["main"]);
});

test("sub-builds of CMake, Make and Autoconf's kind get the target's toolchain", async () => {
  const part = (name) => `const char *${name}(void) { return sizeof(long) == 4 ? "windows" : "other"; }`;
  const demo = project({
    "CMakeLists.txt": `${CMAKE}include(ExternalProject)
      set(B \${CMAKE_BINARY_DIR})
      ExternalProject_Add(first SOURCE_DIR \${CMAKE_SOURCE_DIR}/first CMAKE_ARGS -DCMAKE_INSTALL_PREFIX=\${B}/stage
        BUILD_BYPRODUCTS \${B}/stage/lib/libfirst.a)
      ExternalProject_Add(second SOURCE_DIR \${CMAKE_SOURCE_DIR}/second BINARY_DIR \${B}/second INSTALL_COMMAND ""
        CONFIGURE_COMMAND sh <SOURCE_DIR>/configure <SOURCE_DIR> BUILD_COMMAND make BUILD_BYPRODUCTS \${B}/second/libsecond.a)
      add_executable(app main.c)
      add_dependencies(app first second)
      target_link_libraries(app \${B}/stage/lib/libfirst.a \${B}/second/libsecond.a)`,
    "first/CMakeLists.txt": `${CMAKE}if(NOT WIN32)\nmessage(FATAL_ERROR "not told")\nendif()
      add_library(first STATIC first.c)\ninstall(TARGETS first DESTINATION lib)`,
    "first/first.c": part("first"),
    "second/configure": `. "$CONFIG_SITE" && [ "$host_alias" = x86_64-w64-mingw32 ] &&
      printf 'libsecond.a: %s/second.c\\n\\tgcc -c $<\\n\\tar rc $@ second.o\\n' "$1" > Makefile`,
    "second/second.c": part("second"),
    "main.c": `#include <stdio.h>\nconst char *first(void), *second(void);
      int main(void) { printf("%s %s\\n", first(), second()); return 0; }`,
  });
  expect(await demo.output(`run -t ${WINDOWS}`)).toBe("windows windows\n");
});

describe("the host's folders", () => {
  // Any folder of headers that the musl sysroot lacks.
  const folder = `/usr/include/c++/${readdirSync("/usr/include/c++")[0]}`;

  test("never shadow the target's C library", async () => {
    const demo = project({
      Makefile:
        "app: main.c\n\t$(CC) -I/usr/include -I /usr/include/x86_64-linux-gnu -L/usr/lib/x86_64-linux-gnu -o $@ main.c\n",
      "main.c": WHERE,
    });
    const { stdout, stderr } = await demo.ok(`run -t ${MUSL}`);
    expect(stdout).toBe("musl\n");
    expect(stderr).toContain("refers to this machine's /usr/include, ");
    const { path } = (await demo.json(`compile -t ${MUSL}`)).targets[0].products[0];
    expect(readBinary(path).libc).toBeUndefined();
  });

  test.each([
    ["a script's flags", { Makefile: `app: main.c\n\t$(CC) $(shell echo -I${folder}) -o $@ main.c\n` }, folder],
    [
      "a roundabout path",
      { Makefile: "app: main.c\n\t$(CC) -I/usr/bin/../include/c++ -o $@ main.c\n" },
      "/usr/include/c++",
    ],
    ["CPATH", { Makefile: `export CPATH = ${folder}\napp: main.c\n\t$(CC) -o $@ main.c\n` }, folder],
    ["build.yaml", { "build.yaml": `settings: {include: ["${folder}"]}` }, folder],
    ["an absolute #include", { "main.c": `#include "/usr/include/sysexits.h"\n${WHERE}` }, "/usr/include/sysexits.h"],
    [
      "an absolute #include under CMake",
      {
        "CMakeLists.txt": `${CMAKE}add_executable(app main.c)`,
        "main.c": `#include "/usr/include/sysexits.h"\n${WHERE}`,
      },
      "/usr/include/sysexits.h",
    ],
  ])("draw a warning when they come through %s", async (_way, files, named) => {
    const demo = project({ "main.c": "int main(void) { return 0; }", ...files });
    expect((await demo.ok(`compile -t ${MUSL}`)).stderr).toContain(`uses this machine's ${named}`);
  });

  test("are named as the cause where their library is missing for the target", async () => {
    const library = "/usr/lib/x86_64-linux-gnu/libanl.a";
    expect(existsSync(library)).toBe(true);
    const byName = project({
      Makefile: "app: main.c\n\t$(CC) -o $@ main.c -L/usr/lib/x86_64-linux-gnu -lanl\n",
      "main.c": WHERE,
    });
    expect((await byName.build(`compile -t ${MUSL}`)).stderr).toContain(
      "from this machine's /usr/lib/x86_64-linux-gnu",
    );
    const byPath = project({ Makefile: `app: main.c\n\t$(CC) -o $@ main.c ${library}\n`, "main.c": WHERE });
    const { status, stderr } = await byPath.build(`compile -t ${MUSL}`);
    expect(status).toBe(1);
    expect(stderr).toContain(`${library} is this machine's library`);
  });
});
