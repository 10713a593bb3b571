import { rmSync, symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readBinary } from "../../../../src/binary/read.ts";
import { printing, project, start } from "../../../support/cli.ts";
import { allPassed, snapshot, statuses } from "../../../support/project-results.ts";

const ARM = "linux-glibc-arm64";
const WINDOWS = "windows-gnu-x86_64";

describe("a Makefile", () => {
  const files = {
    Makefile: `CC = gcc
AR = ar rc
app: main.o libword.a
\t$(CC) -o app main.o -L. -lword
libword.a: word.o
\t$(AR) $@ word.o
\tranlib $@
\t$(if $(STRIP),$(STRIP) -S $@ && $(RANLIB) $@)
test: app
\t./app | grep -q one
`,
    "main.c": "#include <stdio.h>\nconst char *word(void);\nint main(void) { puts(word()); }",
    "word.c":
      '#ifdef __OPTIMIZE__\n#define W "fast"\n#else\n#define W "one"\n#endif\nconst char *word(void) { return W; }',
  };

  test("gets the target's tools under the names that it spells out, and follows the source", async () => {
    const demo = project(files, { name: "my dir" });
    // The objects of a build in the source are not the target's.
    expect((await start(["make"], { cwd: demo.root }).done).status).toBe(0);
    const before = snapshot(demo.root);
    const targets = [ARM, WINDOWS, "wasm32-wasi"];
    expect(statuses(await demo.json(`test -t ${targets}`))).toEqual(allPassed(targets, ["test"]));
    const [{ products }] = (await demo.json("compile -t windows-gnu-arm64")).targets;
    expect(products.map(({ name, path }) => [name, readBinary(path).machine])).toEqual([
      ["app", 0xaa64],
      ["word", 0xaa64],
    ]);
    expect(snapshot(demo.root)).toEqual(before);
    expect((await demo.json(`compile -t ${ARM}`)).targets[0].actions).toMatchObject({ ran: 0, fresh: 3 });
    expect(await demo.output(`run -t ${ARM} -c Release`)).toBe("fast\n");

    demo.write({ "word.c": 'const char *word(void) { return "two"; }' });
    expect(await demo.output(`run app -t ${ARM}`)).toBe("two\n");
    expect((await demo.build(`test -t ${ARM}`)).status).toBe(1);
    rmSync(demo.path("word.c"));
    expect((await demo.build(`compile -t ${ARM}`)).stderr).toContain("No rule to make target 'word.o'");
  });

  test("whose log meets a full disk fails with the remedy", async () => {
    const demo = project({ Makefile: ".PHONY: all\nall:\n\techo at work\n" });
    await demo.ok("compile");
    const log = demo.path("_build/host/debug/logs/build.log");
    rmSync(log);
    symlinkSync("/dev/full", log);
    const { status, stderr } = await demo.build("compile");
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: host: ENOSPC.*\nhint: The disk is full/)]);
  });

  test.each([
    ["test: test.c\n\t$(CC) -o $@ $<", "failed"],
    ["test: test.o", "failed"],
    ["test: test.c\n\t$(CC) -o $@ $< && ./test", "passed"],
    ["test: test.c\n\t$(CC) -o $@ $<\n\t@./test", "passed"],
  ])("with the rule %j has %s, since building a test is not running it", async (rule, status) => {
    const demo = project({ Makefile: `all: ;\n${rule}\n`, "test.c": "int main(void) { return 0; }" });
    expect(statuses(await demo.json("test"))).toEqual({ host: { test: status } });
  });

  test("that builds for the host, tests nothing, or is given to clang-cl is refused", async () => {
    const demo = project({
      Makefile: "COMPILER = /usr/bin/cc\napp: main.c\n\t$(COMPILER) -o app main.c\n.PHONY: check\ncheck:\n",
      "main.c": printing("hello"),
    });
    const target = process.arch === "arm64" ? "linux-glibc-x86_64" : ARM;
    expect(statuses(await demo.json(`compile -t ${target},windows-msvc-x86_64`))).toEqual({
      [target]: expect.stringContaining(`not for ${target}`),
      "windows-msvc-x86_64": expect.stringContaining(
        "cannot be built for windows-msvc-x86_64, whose compiler is clang-cl",
      ),
    });
    demo.write({ "build.yaml": "make: [COMPILER=cc]" });
    expect((await demo.json(`test -t ${target}`)).targets[0].tests).toMatchObject([
      { status: "failed", message: "make check ran nothing" },
    ]);
  });
});
