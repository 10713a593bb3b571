import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, utimesSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { fetchBuildTools } from "../../../support/build-tools.ts";
import { printing, project } from "../../../support/cli.ts";
import { snapshot, statuses } from "../../../support/project-results.ts";

const sh = (demo, script) => execFileSync("sh", ["-ec", script], { cwd: demo.root, stdio: "pipe" });
const inCopy = (demo, path) => demo.path("_build/host/debug/build", path);

beforeAll(fetchBuildTools);

describe("what a build in the source left is made afresh:", () => {
  test("a program of any name, in a folder that another make builds, and the stamp of its test", async () => {
    const demo = project({
      Makefile: ".PHONY: all check\nall: ; $(MAKE) -C sub\ncheck: ; $(MAKE) -C sub passed\n",
      "sub/Makefile": "t.v1: ; $(CC) -s -o $@ t.c\npassed: ; ./t.v1 && touch $@\n",
      "sub/t.c": "int main(void) { return 0; }",
    });
    sh(demo, "make all check");
    demo.write({ "sub/t.c": "int main(void) { return 1; }" });
    const before = snapshot(demo.root);
    const { status, stdout, stderr } = await demo.build("test --json");
    expect([status, statuses(JSON.parse(stdout))]).toEqual([1, { host: { check: "failed" } }]);
    expect(stdout + stderr).toMatch(/ignoring files left by an earlier build in .*sub\/t\.v1/);
    expect(snapshot(demo.root)).toEqual(before);
  });

  test("and a program that no rule makes any more is not run", async () => {
    const demo = project({ Makefile: "all:\ncheck: ; ./old.out\n", "t.c": printing("old") });
    sh(demo, "cc -o old.out t.c");
    expect(statuses(await demo.json("test"))).toEqual({ host: { check: "failed" } });
  });

  test("a header that git does not track, though nothing else shows a build", async () => {
    const demo = project({ Makefile: "all: made.h kept.h\n%.h: ; echo fresh >$@\n", "kept.h": "shipped" });
    sh(demo, "git init -q; git add .; echo old >made.h");
    await demo.ok("compile");
    const read = (name) => readFileSync(inCopy(demo, name), "utf8");
    expect([read("made.h"), read("kept.h")]).toEqual(["fresh\n", "shipped"]);
  });

  test("a folder that one rule fills", async () => {
    const demo = project({
      Makefile: "app: gen ; $(CC) -o $@ gen/main.c\ngen: ; mkdir $@ && cp main.txt gen/main.c\n",
      "main.txt": printing("old"),
    });
    sh(demo, "make");
    demo.write({ "main.txt": printing("fresh") });
    expect(await demo.output("run")).toBe("fresh\n");
  });

  test("the header of an in-source configure, which would hide CMake's", async () => {
    const demo = project({
      "CMakeLists.txt": `cmake_minimum_required(VERSION 3.16)
        project(demo C)
        file(WRITE \${CMAKE_BINARY_DIR}/config.h "#define WORD \\"fresh\\"")
        add_executable(app main.c)
        target_include_directories(app PRIVATE \${CMAKE_BINARY_DIR})`,
      "main.c": '#include <stdio.h>\n#include "config.h"\nint main(void) { puts(WORD); }',
      "config.status": 'config_files=" Makefile"\nconfig_headers=" config.h:config.hin"\n',
      "config.h": '#define WORD "old"\n',
    });
    expect(await demo.ok("run")).toMatchObject({ stdout: "fresh\n", stderr: expect.stringContaining("config.h") });
  });
});

test("what a project ships stays beside the leftovers of a build, until its own source is edited", async () => {
  const demo = project({
    Makefile: `app: main.o parser.o ; $(CC) -o $@ $^ libbought.a
main.o: config.h
config.h: ; cp config.def.h $@
parser.c: parser.y ; no-such-generator -o $@ $<
`,
    "main.c": `#include <stdio.h>\n#include "config.h"\nextern int parsed, bought;
      int main(void) { printf("%d%d%d", CHOICE, parsed, bought); }`,
    "config.def.h": "#define CHOICE 0\n",
    "config.h": "#define CHOICE 1\n",
    "parser.y": "",
    "parser.c": "int parsed = 2;",
    "../bought.c": "int bought = 3;",
  });
  sh(demo, "cc -c ../bought.c -o ../b.o; ar rc libbought.a ../b.o; make; mkdir testdata; cp app main.o testdata");
  expect(await demo.output("run")).toBe("123");
  expect(["app", "main.o"].map((name) => existsSync(inCopy(demo, `testdata/${name}`)))).toEqual([true, true]);
  utimesSync(demo.path("parser.c"), 1e9, 1e9);
  expect((await demo.build("run --rebuild")).stderr).toContain("no-such-generator");
});

test("settings, expected output and test data stay, and what a test or a guarded command wrote does not", async () => {
  const demo = project({
    Makefile: `include config.mk
all: own.h
\t[ -f gen.h ] || echo fresh >gen.h
config.mk: ; echo WORD=default >$@
own.h: ; cat own.def >$@
show: ; echo 'echo wrong' >$@; chmod +x $@
answer.txt: ; ./show >$@
a.expected: show ; ./show >$@
check: show answer.txt a.expected ; echo $(WORD) >word; ./show t.elf | diff - answer.txt && cmp out.txt own.def
`,
    "own.def": "default",
    "t.c": "int main(void) { return 0; }",
  });
  sh(demo, "git init -q; git add .; cc -o t.elf t.c; make -s show; echo WORD=mine >config.mk");
  sh(demo, "for f in own.h answer.txt a.expected gen.h out.txt; do echo mine >$f; done");
  expect(statuses(await demo.json("test"))).toEqual({ host: { check: "failed" } });
  const read = (name) => readFileSync(inCopy(demo, name), "utf8").trim();
  expect(["word", "own.h", "answer.txt", "a.expected", "gen.h"].map(read).join()).toBe("mine,mine,mine,mine,fresh");
  expect(["t.elf", "out.txt"].map((name) => existsSync(inCopy(demo, name)))).toEqual([true, false]);
});

test("a build writes neither through a link nor, by an absolute path, to the source", async () => {
  const demo = project({
    Makefile: ".PHONY: all\nall: ; echo new >$(TOP)gen/a; echo new >file\n",
    "../scratch/a": "old",
    "../scratch/b": "old",
  });
  sh(demo, "ln -s ../scratch gen; ln -s ../scratch/b file");
  await demo.ok("compile");
  const files = [demo.path("gen/a"), demo.path("file"), inCopy(demo, "gen/a")];
  expect(files.map((file) => readFileSync(file, "utf8"))).toEqual(["old", "old", "new\n"]);
  demo.write({ Makefile: `${demo.path("made")}: ; echo new >$@\n` });
  expect((await demo.build("compile")).stderr).toMatch(/made, which is outside this target's copy/);
  expect(existsSync(demo.path("made"))).toBe(false);
});
