import { readdirSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import { describe, expect, test } from "vitest";
import { project } from "../../../support/cli.ts";
import { cmakeLists, PASSES, PRINTS_VALUE, testsOf } from "../../../support/small-projects.ts";

const ARM = "linux-glibc-arm64";
const mesonBuild = (body) => `project('demo', 'c', version: '1.2.3')\n${body}\n`;
const configureAc = (body = "") =>
  `AC_INIT([demo],[1.2.3])\nAM_INIT_AUTOMAKE([foreign])\nAC_PROG_CC\n${body}\nAC_CONFIG_FILES([Makefile])\nAC_OUTPUT\n`;
const ONE_TEST = "enable_testing()\nadd_executable(check main.c)\nadd_test(NAME check COMMAND check)";

describe("tests behind an option", () => {
  test.each([
    [
      "-DBUILD_TESTING=ON -DDEMO_TESTS=ON",
      {
        "CMakeLists.txt": cmakeLists(`
          include(CMakeDependentOption)
          option(BUILD_TESTING "" OFF)
          cmake_dependent_option(DEMO_TESTS "" OFF BUILD_TESTING OFF)
          if(DEMO_TESTS)\n${ONE_TEST}\nendif()`),
      },
    ],
    ["-DWITH_TESTS=ON", { "CMakeLists.txt": cmakeLists(`if(WITH_TESTS)\n${ONE_TEST}\nendif()`) }],
    [
      "-Dtests=enabled",
      {
        "meson.build": mesonBuild(
          "if get_option('tests').enabled()\ntest('check', executable('check', 'main.c'))\nendif",
        ),
        "meson_options.txt": "option('tests', type: 'feature', value: 'disabled')\n",
      },
    ],
    [
      "--enable-tests",
      {
        "configure.ac": configureAc(
          'AC_ARG_ENABLE([tests], AS_HELP_STRING([--enable-tests], [build them]))\nAM_CONDITIONAL([T], [test "$enable_tests" = yes])',
        ),
        "Makefile.am": "if T\ncheck_PROGRAMS = main\nTESTS = main\nendif\n",
      },
    ],
  ])("are found with %s", async (options, files) => {
    const { stderr } = await project({ ...files, "main.c": PASSES }).ok(`test -t ${ARM}`);
    expect(stderr).toContain(`testing with ${options},`);
  });

  test("count for coverage, in a project that is built in a copy", async () => {
    const demo = project({
      "CMakeLists.txt": cmakeLists(`option(WITH_TESTS "" OFF)\nif(WITH_TESTS)\n${ONE_TEST}\nendif()`),
      "main.c": PASSES,
      "build.yaml": "copySource: true\n",
    });
    expect(await demo.output(`coverage -t ${ARM}`)).toMatch(/main\.c .*100/);
  });
});

test.each(["host", ARM])("test programs that `all` leaves out are built for %s, and follow an edit", async (target) => {
  const demo = project({
    "CMakeLists.txt": cmakeLists(`
      enable_testing()
      add_executable(named EXCLUDE_FROM_ALL main.c)
      add_executable(plain EXCLUDE_FROM_ALL main.c)
      add_executable(broken EXCLUDE_FROM_ALL broken.c)
      add_test(NAME named COMMAND named)
      add_test(plain plain)`),
    "main.c": PASSES,
    "broken.c": "broken\n",
  });
  expect(testsOf(await demo.json(`test -t ${target}`))).toEqual({ named: "passed", plain: "passed" });
  demo.write({ "main.c": "int main(void) { return 1; }\n" });
  expect(testsOf(await demo.json(`test -t ${target}`))).toEqual({ named: "failed", plain: "failed" });
});

test("tests that are hidden from cross builds run for the target, unless the user says otherwise", async () => {
  const demo = project({
    "CMakeLists.txt": cmakeLists(`if(NOT CMAKE_CROSSCOMPILING)\n${ONE_TEST}\nendif()`),
    "main.c": "int main(void) {\n#ifndef __aarch64__\nreturn 1;\n#endif\n}\n",
  });
  expect((await demo.ok(`test -t ${ARM}`)).stderr).toMatch(/-DCMAKE_CROSSCOMPILING=OFF, since CMakeLists.txt:3 leaves/);
  expect(testsOf(await demo.json(`test -t ${ARM}`))).toEqual({ check: "passed" });
  const refused = await demo.build(`test -t ${ARM} -DCMAKE_CROSSCOMPILING=ON`);
  expect([refused.status, refused.stderr]).toEqual([2, expect.stringContaining("CMakeLists.txt:3 leaves them out")]);
});

test("tests that only another build system has are run with it, unless the user has named or set up the first", async () => {
  const demo = project({
    "CMakeLists.txt": cmakeLists("add_executable(app main.c)"),
    Makefile: "main: main.c\ncheck: main\n\t./main\n",
    "main.c": PASSES,
  });
  await demo.ok("compile");
  expect((await demo.ok("test")).stderr).toContain("testing with --file Makefile");
  for (const command of ["compile", "test"]) expect((await demo.json(command)).targets[0].actions.ran).toBe(0);
  demo.write({ "main.c": "int main(void) { return 1; }\n" });
  expect(testsOf(await demo.json("test"))).toEqual({ check: "failed" });
  for (const more of ["--file CMakeLists.txt", "-DCMAKE_C_STANDARD=99"]) {
    const { status, stderr } = await demo.build(`test ${more}`);
    expect([status, stderr]).toEqual([2, expect.stringContaining("Use --file Makefile")]);
  }
  demo.write({ Makefile: "check:\n\tcd build && ctest\n" });
  expect((await demo.build("test")).stderr).toContain("error: the project has no tests\n");
});

test("the tests of a build file in a subfolder are run, where no other folder has any", async () => {
  const library = (folder) => ({
    [`${folder}/Makefile`]: `CFLAGS += -DSTATUS=0\ncheck: ${folder}\n\t./${folder}\n`,
    [`${folder}/${folder}.c`]: "int main(void) { return STATUS; }\n",
  });
  const demo = project(library("one"));
  expect((await demo.ok("test")).stderr).toContain("testing with --file one/Makefile");
  demo.write(library("two"));
  expect((await demo.build("test")).status).toBe(2);
});

test("-D reaches Meson unless it names a variable, and an unknown option is only a warning", async () => {
  const demo = project({
    "meson.build": mesonBuild("executable('app', 'main.c', c_args: '-DVALUE=' + get_option('arch'))"),
    "meson_options.txt": "option('arch', type: 'string', value: '1')\n",
    "main.c": PRINTS_VALUE,
    "build.yaml": "vars: {own: a}\n",
  });
  for (const _ of ["first", "again"]) {
    const { stdout, stderr } = await demo.ok("run -Darch=2 -Down=b -Dnone=1");
    expect([stdout, stderr.match(/-D \S+ has no effect/g)]).toEqual(["2", ["-D none has no effect"]]);
  }
  expect(await demo.output("run")).toBe("1");
});

test("--option reaches configure and make, where -D only warns", async () => {
  const configured = project({
    "configure.ac": configureAc("AC_ARG_WITH([value], [], [AC_DEFINE_UNQUOTED([VALUE], [$withval])])"),
    "Makefile.am": "bin_PROGRAMS = main\n",
    "main.c": PRINTS_VALUE,
  });
  expect(await configured.output("run --option --with-value=5")).toBe("5");
  const made = project({ Makefile: "V = 1\nmain: main.c\n\t$(CC) -DVALUE=$(V) $< -o $@\n", "main.c": PRINTS_VALUE });
  expect(await made.ok("run -DV=2")).toMatchObject({ stdout: "1", stderr: expect.stringContaining("--option V=2") });
  expect(await made.output("run --option V=2")).toBe("2");
});

test("a preset gives its variables, environment and build type, and not its compiler or folder", async () => {
  const configurePresets = [
    {
      name: "base",
      hidden: true,
      generator: "Unix Makefiles",
      binaryDir: `\${sourceDir}/out`,
      environment: { CFLAGS: "-DOFFSET=10" },
      cacheVariables: { VALUE: "1", CMAKE_C_COMPILER: "gcc", CMAKE_BUILD_TYPE: "Release" },
    },
    { name: "fast", inherits: "base", cacheVariables: { VALUE: "2" } },
  ];
  const demo = project({
    "CMakeLists.txt": cmakeLists(`add_executable(app main.c)\nadd_compile_definitions(VALUE=OFFSET+\${VALUE})`),
    "CMakePresets.json": JSON.stringify({ version: 3, configurePresets }),
    "main.c": PRINTS_VALUE,
  });
  expect(await demo.output(`run -t ${ARM} --preset fast`)).toBe("12");
  expect(await demo.output(`run -t ${ARM} --preset fast -DVALUE=3`)).toBe("13");
  const [{ config, products }] = (await demo.json(`compile -t ${ARM} --preset fast`)).targets;
  expect([config, products[0].path]).toEqual(["Release", demo.path("_build", ARM, "release/build/app")]);
});

test.each([
  [
    "build/cmake/CMakeLists.txt",
    { "build/cmake/CMakeLists.txt": cmakeLists(ONE_TEST.replace("main.c", "../../main.c")) },
  ],
  ["sub/meson.build", { "sub/meson.build": mesonBuild("test('check', executable('check', '../main.c'))") }],
  [
    "sub/configure.ac",
    {
      "sub/configure.ac": configureAc(),
      "sub/Makefile.am": "check_PROGRAMS = check1\nTESTS = check1\n",
      "sub/check1.c": '#include "../main.c"\n',
    },
  ],
])("%s is driven from the root, and follows an edit above its folder", async (file, files) => {
  const demo = project({ ...files, "main.c": PASSES });
  expect(Object.values(testsOf(await demo.json(`test -t ${ARM} --file ${file}`)))).toEqual(["passed"]);
  demo.write({ "main.c": "int main(void) { return 1; }\n" });
  expect(Object.values(testsOf(await demo.json(`test -t ${ARM} --file ${file}`)))).toEqual(["failed"]);
});

describe("--keep-going", () => {
  const sources = {
    "a.c": "int f(void);\nint main(void) { return f(); }\n",
    "b.c": PASSES,
    "f.c": "int f(void) { return 0; }\n",
  };
  test.each([
    [
      "CMake",
      {
        "CMakeLists.txt": cmakeLists(`
          enable_testing()
          add_library(f SHARED f.c)
          foreach(name a b)
            add_executable(\${name} \${name}.c)
            add_test(NAME \${name} COMMAND \${name})
          endforeach()
          target_link_libraries(a f)`),
      },
    ],
    [
      "Meson",
      {
        "meson.build": mesonBuild(
          "test('a', executable('a', 'a.c', link_with: library('f', 'f.c')))\ntest('b', executable('b', 'b.c'))",
        ),
      },
    ],
    [
      "automake",
      {
        "configure.ac": configureAc("AC_PROG_RANLIB"),
        "Makefile.am":
          "noinst_LIBRARIES = libf.a\nlibf_a_SOURCES = f.c\ncheck_PROGRAMS = a b\na_LDADD = libf.a\nTESTS = a b\n",
      },
    ],
  ])("with %s runs no test whose library is broken", async (_, files) => {
    const demo = project({ ...sources, ...files });
    await demo.ok(`test -t ${ARM}`);
    demo.write({ "f.c": "broken\n" });
    const result = await demo.json(`test -t ${ARM} -k -j1`);
    expect([result.ok, testsOf(result)]).toEqual([false, { a: "skipped", b: "passed" }]);
    demo.write({ ...sources, "a.c": "broken\n" });
    const other = await demo.json(`test -t ${ARM} -k -j1`);
    expect([other.ok, testsOf(other).b]).toEqual([false, "passed"]);
    expect(testsOf(other).a).not.toBe("passed");
    demo.write(sources);
    await demo.ok(`test -t ${ARM} -k`);
  });
});

test.each([
  ["CMake", { "CMakeLists.txt": cmakeLists("add_executable(main main.c)\ninstall(TARGETS main)") }],
  ["Meson", { "meson.build": mesonBuild("executable('main', 'main.c', install: true)") }],
  ["automake", { "configure.ac": configureAc(), "Makefile.am": "bin_PROGRAMS = main\n" }],
])("`dist` takes the name and version from %s, unless build.yaml has them", async (_, files) => {
  const demo = project({ ...files, "main.c": PASSES }, { name: "checkout" });
  const archiveName = async () => {
    const { targets, checksums } = await demo.json(`dist -t ${ARM}`);
    const name = basename(targets[0].archive.path);
    expect(readFileSync(checksums, "utf8")).toBe(`${targets[0].archive.sha256}  ${name}\n`);
    return name;
  };
  expect(await archiveName()).toBe(`demo-1.2.3-${ARM}.tar.gz`);
  demo.write({ "build.yaml": "version: '2.0'\n" });
  expect(await archiveName()).toBe(`demo-2.0-${ARM}.tar.gz`);
});

test("a bundled project gives neither its tests nor its version for the project's own", async () => {
  const demo = project({
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.16)
      project(mine C)
      option(MINE_BUILD_TESTS "" OFF)
      enable_testing()
      add_subdirectory(third_party/other)
      install(FILES main.c TYPE DOC)
      if(MINE_BUILD_TESTS)\n${ONE_TEST}\nendif()`,
    "third_party/other/CMakeLists.txt": "project(other VERSION 9.9 LANGUAGES C)\nadd_test(NAME other COMMAND true)\n",
    "main.c": PASSES,
  });
  expect(testsOf(await demo.json("test"))).toEqual({ check: "passed", other: "passed" });
  expect(basename((await demo.json("dist")).targets[0].archive.path)).toBe("mine-host.tar.gz");
});

test("`dist` keeps the archive of the version before, and a -D cannot move the files", async () => {
  const lists = cmakeLists("install(FILES main.c DESTINATION share)");
  const demo = project({ "CMakeLists.txt": lists, "main.c": PASSES });
  await demo.ok("dist");
  demo.write({ "CMakeLists.txt": lists.replace("1.2.3", "1.2.4") });
  expect((await demo.json("dist -DCMAKE_INSTALL_PREFIX=/opt/x")).targets[0].archive.files).toEqual(["share/main.c"]);
  expect(readdirSync(demo.path("_build/dist"))).toEqual([
    "SHA256SUMS",
    "demo-1.2.3-host.tar.gz",
    "demo-1.2.4-host.tar.gz",
  ]);
});

test("--file takes the very Makefile that it names", async () => {
  const making = (value) => `main: main.c\n\t$(CC) -DVALUE=${value} $< -o $@\n`;
  const demo = project({
    GNUmakefile: making(1),
    Makefile: making(2),
    "Makefile.other": making(3),
    "main.c": PRINTS_VALUE,
  });
  expect(await demo.output("run --file Makefile")).toBe("2");
  expect(await demo.output("run --file Makefile.other")).toBe("3");
  demo.write({ "Makefile.other": making(4) });
  expect(await demo.output("run --file Makefile.other")).toBe("4");
});

test("--keep-going builds the test programs that `all` leaves out, and shows their errors", async () => {
  const demo = project({
    "CMakeLists.txt": cmakeLists(`
      enable_testing()
      foreach(name a b)
        add_executable(\${name} EXCLUDE_FROM_ALL \${name}.c)
        add_test(NAME \${name} COMMAND \${name})
      endforeach()`),
    "a.c": "int main(void) { return missing; }\n",
    "b.c": PASSES,
  });
  const { status, stderr } = await demo.build("test -k -DCMAKE_BUILD_TYPE=Release");
  expect([status, stderr]).toEqual([1, expect.stringMatching(/missing.*pass host b /s)]);
  expect(readdirSync(demo.path("_build/host"))).toEqual(["release"]);
});
