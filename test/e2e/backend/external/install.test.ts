import { readdirSync, readFileSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { printing, project } from "../../../support/cli.ts";
import { statuses } from "../../../support/project-results.ts";
import { scratch } from "../../../support/scratch.ts";

const USER = {
  Makefile: "app: main.c ; $(CC) -o $@ main.c -lword\n",
  "main.c": "#include <stdio.h>\nconst char *word(void);\nint main(void) { puts(word()); return 0; }\n",
  "build.yaml": "dependencies: { word: { path: ../word } }\n",
};
const word = (text) => ({ "../word/word.c": `const char *word(void) { return ${text}; }\n` });

test("a Make dependency installs only into its prefix, and an edit of it reaches a Make project", async () => {
  const foreign = scratch();
  const rules = "libword.a: word.c ; $(CC) -c word.c && $(AR) rc $@ word.o\n";
  const demo = project(
    { ...USER, ...word('"one"'), "../word/Makefile": `${rules}install: ; cp libword.a ${foreign}\n` },
    { name: "my dir" },
  );
  expect((await demo.build("compile")).stderr).toMatch(/uses neither DESTDIR nor PREFIX.*"sources"/s);
  demo.write({
    "../word/Makefile": `PREFIX = ${foreign}
all: libword.a ; echo 'prefix=$(PREFIX)' >built.pc
${rules}install:
\tmkdir -p $(PREFIX)/lib $(DESTDIR)$(PREFIX)/share $(DESTDIR)${foreign}
\tcp libword.a $(PREFIX)/lib && cp built.pc $(DESTDIR)$(PREFIX)/share && cp word.c $(DESTDIR)${foreign}
`,
  });
  expect(await demo.output("run")).toBe("one\n");
  const prefix = demo.path("_build/host/debug/dependencies/word/prefix");
  expect(readFileSync(join(prefix, "share/built.pc"), "utf8")).toBe(`prefix=${prefix.replace(" ", "\\ ")}\n`);
  demo.write(word('"two"'));
  expect(await demo.output("run")).toBe("two\n");
  expect(readdirSync(foreign)).toEqual([]);
});

test("a CMake dependency keeps out of other folders, and its own is not in the program", async () => {
  const foreign = scratch();
  const demo = project({
    ...USER,
    "build.yaml": "dependencies: { word: { path: word } }\n",
    "word/word.c": "const char *word(void) { return __FILE__; }\n",
    "word/CMakeLists.txt": `cmake_minimum_required(VERSION 3.21)
      project(word C)
      add_library(word word.c)
      install(TARGETS word)
      install(FILES word.c DESTINATION ${foreign})`,
  });
  expect(await demo.output("run")).toMatch(/^(?:\.\/)?word\/word\.c\n$/);
  expect(readdirSync(foreign)).toEqual([]);
});

test("dist ships a Makefile's Windows program from a path with a space, whichever rule forgets DESTDIR", async () => {
  const demo = project(
    {
      "main.c": printing("hello"),
      // The first line of the install rule stops it before it could write to a folder of the machine.
      Makefile: `app: ; test -z "$(DESTDIR)" && $(CC) -o $@ main.c
install:
\techo $(PREFIX) | grep -q crossway-install
\tmkdir -p $(DESTDIR)$(PREFIX)/bin $(PREFIX)/share
\tcp app $(DESTDIR)$(PREFIX)/bin/ && echo $(PREFIX) >$(PREFIX)/share/where
`,
    },
    { name: "my dir" },
  );
  const { targets } = await demo.json("dist -t windows-gnu-x86_64");
  expect(targets[0].error).toBeUndefined();
  const prefix = demo.path("_build/windows-gnu-x86_64/release/for-install/installed/usr/local");
  expect(readdirSync(join(prefix, "bin"))).toEqual(["app.exe"]);
  expect(readFileSync(join(prefix, "bin/app.exe"), "latin1")).toMatch(/^MZ/);
  expect(readFileSync(join(prefix, "share/where"), "utf8")).toBe("/usr/local\n");
});

test("a vendored library survives objects elsewhere in the tree", async () => {
  const demo = project({ Makefile: "app: ; cat vendor/libfoo.a\n", "vendor/libfoo.a": "x", "old/main.o": "" });
  await demo.ok("compile");
});

test("a configure.ac that is newer than its configure counts in a fresh build folder", async () => {
  const demo = project({
    "configure.ac": "AC_INIT([demo],[1])\nAC_CONFIG_FILES([Makefile])\nAC_OUTPUT\n",
    "Makefile.in": "all: ; true\n",
    configure: "#!/bin/sh\nexit 1\n",
  });
  utimesSync(demo.path("configure"), 1e9, 1e9);
  await demo.ok("compile");
});

test("CTest obeys --fail-fast, a shard may hold only a disabled test, and FetchContent obeys --offline", async () => {
  const demo = project({
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.21)
      project(demo NONE)
      include(FetchContent)
      file(WRITE \${CMAKE_BINARY_DIR}/disconnected "\${FETCHCONTENT_FULLY_DISCONNECTED}")
      enable_testing()
      add_test(a false)
      add_test(b true)
      add_test(c true)
      set_tests_properties(b PROPERTIES DEPENDS a)
      set_tests_properties(c PROPERTIES DISABLED ON)`,
  });
  const disconnected = () => readFileSync(demo.path("_build/host/debug/build/disconnected"), "utf8");
  expect(statuses(await demo.json("test --fail-fast --offline")).host).toEqual({
    a: "failed",
    b: "skipped",
    c: "skipped",
  });
  expect(disconnected()).toBe("ON");
  await demo.ok("test --shard 3/3");
  expect(disconnected()).toBe("OFF");
});
