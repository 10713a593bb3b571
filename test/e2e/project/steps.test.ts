import { chmodSync, existsSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { example, printing, project } from "../../support/cli.ts";

/** The labels of the actions that a command ran or restored. */
async function labels(app, args = "compile", options = {}) {
  const { stderr } = await app.ok(args, options);
  return [...stderr.matchAll(/^\S+ \[\d+\/\d+\] (.+?)(?: \(cached\))?$/gm)].map(([, label]) => label);
}
const steps = async (...args) => (await labels(...args)).filter((label) => label.startsWith("step ")).sort();
const SHOWS_VALUE = '#include <stdio.h>\n#include "value.h"\nint main(void) { printf("%d\\n", VALUE); }\n';

describe("steps", () => {
  // Guards against https://github.com/xmake-io/xmake/issues/7180
  test("generate sources for every target with a tool that is built for the host, and follow edits", async () => {
    const app = example("steps");
    const targets = "host,linux-glibc-arm64,windows-gnu-x86_64,wasm";
    const { targets: results } = await app.json(`test -t ${targets}`);
    expect(results.map(({ tests }) => tests[0].status)).toEqual(["passed", "passed", "passed", "passed"]);
    expect(results[2].products.map(({ path }) => path)).toEqual([
      app.path("_build/windows-gnu-x86_64/debug/bin/squares.exe"),
    ]);
    expect(existsSync(app.path("_build/wasm32-wasi/debug/bin/assets/notes.txt"))).toBe(true);
    expect(await labels(app, `compile -t ${targets}`)).toEqual([]);

    app.write({ "tools/gen.c": readFileSync(app.path("tools/gen.c"), "utf8").replace("i * i", "i") });
    expect(await app.output("run -t linux-glibc-arm64 -D maker=me")).toBe(
      "squares 1.4.0 by me on linux: measure twice, 10\n",
    );
    // The output comes out the same, which spares the compile.
    app.write({ "motto.txt": "measure twice\ncut once\n" });
    expect(await labels(app, "compile -t linux-glibc-arm64 -D maker=me")).toEqual(["step motto"]);
    expect((await app.ok("compile size -t wasm")).stderr).toMatch(/\d+ _build\/wasm32-wasi\/debug\/bin\/squares.wasm/);
  });

  test("run again only when their command, inputs or tool change", async () => {
    const app = project({
      "build.yaml": `
vars: {word: a}
steps:
  line: {run: "echo {word} $FLAVOUR > {out}", outputs: line.txt}
  script: {run: [tools/make.sh, "{out}"], outputs: script.txt}
  named: {run: [sh, tools/other.sh], stdout: named.txt}
  found: {run: [on-path], stdout: found.txt}
  source: {run: [tools/value.c], stdout: value.h}
  reads: {run: [cat, "{in}"], inputs: "data/*.txt", uses: line, stdout: all.txt}
  quiet: {run: "true"}
  unasked: {run: "false", hidden: true}
  elsewhere: {run: "false", when: {os: windows}}`,
      "main.c": SHOWS_VALUE,
      "tools/value.c": printing("#define VALUE 1"),
      "tools/make.sh": '#!/bin/sh\necho one > "$1"\n',
      "tools/other.sh": "echo one",
      "data/a.txt": "a\n",
      "../bin/on-path": "#!/bin/sh\necho one\n",
    });
    chmodSync(app.path("../bin/on-path"), 0o755);
    app.env.PATH = `${app.path("../bin")}:${process.env.PATH}`;
    expect(await steps(app)).toHaveLength(7);
    app.write({ "tools/make.sh": '#!/bin/sh\necho one > "$1"\n', "unrelated.txt": "" });
    expect(await steps(app)).toEqual([]);
    app.write({
      "tools/make.sh": '#!/bin/sh\necho two > "$1"\n',
      "tools/other.sh": "echo two",
      "tools/value.c": printing("#define VALUE 2"),
      "../bin/on-path": "#!/bin/sh\necho two\n",
      "data/b.txt": "b\n",
    });
    expect(await steps(app)).toEqual(["step found", "step named", "step reads", "step script", "step source"]);
    expect(await app.output("run")).toBe("2\n");
    expect(await steps(app, ["compile", "-D", "word=x  *"], { env: { FLAVOUR: "mint" } })).toEqual([
      "step line",
      "step reads",
    ]);
    expect(readFileSync(app.path("_build/host/debug/gen/reads/all.txt"), "utf8")).toBe("a\nb\nx  * mint\n");
    expect((await app.build("compile unasked")).status).toBe(1);
  });

  test("may run always, or depend on the result of a command", async () => {
    const app = project({
      "build.yaml": `
steps:
  value: {run: "echo \\"#define VALUE $(cat ../number)\\" > {out}", outputs: value.h, always: true}
  extra: {run: "echo '#define EXTRA' > {out}", outputs: extra.h, if: test -e ../wanted}`,
      "main.c": SHOWS_VALUE.replace(", VALUE", ',\n#if __has_include("extra.h")\n-\n#endif\nVALUE'),
      "../number": "1",
    });
    expect(await app.output("run")).toBe("1\n");
    expect(await labels(app)).toEqual(["step value"]);
    expect((await app.ok("compile extra")).stderr).toContain('the step "extra" is left out');
    app.write({ "../number": "2", "../wanted": "" });
    expect(await app.output("run")).toBe("-2\n");
  });

  test("fail where they do not write their outputs, and leave nothing of an earlier form behind", async () => {
    const withOutputs = (run, outputs) => ({ "build.yaml": `steps: {s: {run: "${run}", outputs: ${outputs}}}` });
    const app = project({ ...withOutputs("echo '#define VALUE 1' > {out}", "value.h"), "main.c": SHOWS_VALUE });
    await app.ok("compile");
    app.write(withOutputs("true", "other.h"));
    const unwritten = await app.build("compile");
    expect([unwritten.status, unwritten.stderr]).toEqual([
      1,
      expect.stringMatching(/step s did not write \S+\/other\.h/),
    ]);
    app.write(withOutputs("touch {out}", "other.h"));
    expect((await app.build("compile")).stderr).toMatch(/value\.h.*(?:No such file|not found)/);
  });

  test("serve a dependency, on a cross target too", async () => {
    const app = project({
      "build.yaml": "dependencies: {lib: {path: ../lib}}",
      "main.c":
        '#include <stdio.h>\n#include "value.h"\nint twice(void);\nint main(void) { printf("%d %d\\n", VALUE, twice()); }',
      "../lib/build.yaml":
        "steps: {value: {run: gen.c, stdout: value.h}}\nproducts: {lib: {sources: lib.c, uses: value}}",
      "../lib/gen.c": printing("#define VALUE 4"),
      "../lib/lib.c": '#include "value.h"\nint twice(void) { return 2 * VALUE; }',
    });
    expect(await app.output("run -t linux-musl-arm64")).toBe("4 8\n");
  });
});

test("hooks run around the project and a product in every build, and are told of it", async () => {
  const note = (text) => JSON.stringify(`echo ${text} >> ../log`);
  const app = project({
    "build.yaml": `
version: 2.5
before: ["cp ../written.c main.c", ${note("before $CROSSWAY_TARGET $CROSSWAY_CONFIG $CROSSWAY_VERSION $OWN")}]
after: ${note("after $CROSSWAY_ROOT $CROSSWAY_BUILD_DIR")}
products:
  app:
    sources: main.c
    before: [sh, -c, "cp ../value.h . && echo before $CROSSWAY_PRODUCT >> ../log"]
    after: ${note('after "$(test -s {out} && basename "$CROSSWAY_OUTPUT")"')}`,
    "../written.c": SHOWS_VALUE,
    "../value.h": "#define VALUE 1",
  });
  const run = () => app.output("run -t wasm -c Release", { env: { OWN: "mine" } });
  expect(await run()).toBe("1\n");
  app.write({ "../value.h": "#define VALUE 2" });
  expect(await run()).toBe("2\n");
  const round = [
    "before wasm32-wasi Release 2.5 mine",
    "before app",
    "after app.wasm",
    `after ${app.root} ${app.path("_build/wasm32-wasi/release")}`,
  ];
  expect(readFileSync(app.path("../log"), "utf8").trim().split("\n")).toEqual([...round, ...round]);

  app.write({ "build.local.yaml": "after: echo sorry; exit 3" });
  const failed = await app.build("compile -t wasm");
  expect([failed.status, failed.stderr]).toEqual([1, expect.stringMatching(/sorry\n.*the hook "after" failed/)]);
});

test("a header that a hook wrote just before the compile does not make it run again", async () => {
  const app = project({
    "build.yaml": 'products: {app: {sources: main.c, before: [sh, -c, "cp -n ../value.h ."]}}',
    "main.c": SHOWS_VALUE,
    "../value.h": "#define VALUE 1",
  });
  await app.ok("compile -t wasm");
  const { stderr } = await app.ok("compile -t wasm -v");
  expect(stderr).toContain("before app");
  expect(stderr).not.toContain("compile main.c");
});

test("the example of hooks runs them, starts its own command, and has a second recipe", async () => {
  const app = example("hooks");
  const { stdout, stderr } = await app.ok("run -t wasm");
  expect(stdout).toMatch(/^stamp on wasi, built in 2\d{3}\n$/);
  expect(stderr).toMatch(/building stamp 2.0.0 for wasm32-wasi[\s\S]*made stamp.wasm/);
  expect(await app.output("run --file build.demo.yaml")).toBe("a demo, built in 1999\n");
  expect(existsSync(app.path("demo-build/host"))).toBe(true);
});

test("--file, buildDir, hidden products and run commands", async () => {
  const app = project({
    "build.yaml": "products: {plain: {sources: plain.c}}",
    "build.other.yaml": `
buildDir: out/x
products:
  echo: {sources: echo.c, run: ["{out}", "{os}", "a b"]}
  piped: {sources: plain.c, hidden: true, run: "{out} | tr a-z A-Z; echo"}
  plugin: {kind: static, sources: lib.c, hidden: true, run: [echo, "{out}"]}`,
    "plain.c": printing("plain"),
    "lib.c": "int lib;",
    "echo.c": '#include <stdio.h>\nint main(int n, char **v) { while (*++v) printf("[%s]", *v); }',
  });
  const other = ["--file", "build.other.yaml", "-t", "linux-musl-arm64"];
  const bin = (name) => existsSync(app.path("out/x/linux-musl-arm64/debug/bin", name));
  expect(await app.output(["run", ...other, "--", "c"])).toBe("[linux][a b][c]");
  await app.ok(["compile", ...other]);
  expect([bin("echo"), bin("piped"), existsSync(app.path("_build"))]).toEqual([true, false, false]);
  expect(await app.output(["run", "piped", ...other, "--", "d"])).toBe("PLAIN\n[d]");
  expect(await app.output(["run", "plugin", ...other])).toBe(
    `[${app.path("out/x/linux-musl-arm64/debug/lib/libplugin.a")}]`,
  );
  await app.ok(["compile", ...other]);
  expect(bin("piped")).toBe(true);
  await app.ok("clean --file build.other.yaml");
  expect(existsSync(app.path("out/x"))).toBe(false);
});

test("a workspace is one graph, from any of its folders", async () => {
  const app = example("workspace");
  app.write({
    "apps/hello/build.local.yaml":
      'steps: {note: {run: [cat, "{in}"], inputs: note.txt, stdout: note.h}}\nproducts: {app: {uses: note}}',
    "apps/hello/note.txt": "// A step starts in its member's folder.",
  });
  const { targets } = await app.json("test -t host,windows-gnu-x86_64");
  const passed = ["greet:filled", "hello:greets"].map((name) => ({ name, status: "passed" }));
  expect(targets).toMatchObject([{ tests: passed }, { tests: passed }]);
  const inMember = { cwd: app.path("libs/greet/src") };
  expect((await app.json("test", inMember)).targets).toMatchObject([{ tests: [passed[0]], actions: { ran: 0 } }]);
  expect(await app.output("run hello:app -D greeting=hi", inMember)).toBe("hi, workspace\n");
  expect(await app.output("run", { cwd: app.path("apps/hello") })).toBe("hello, workspace\n");
  expect((await app.json("compile greet")).targets[0].products.map(({ name }) => name)).toEqual([
    "greet:greet",
    "greet:filled",
  ]);
  expect(existsSync(app.path("libs/greet/_build"))).toBe(false);
});

test("build.config.ts is run for each target, and again after an edit", async () => {
  const app = example("as-code");
  const { targets } = await app.json("test -t linux-musl-arm64,wasm -c Release");
  expect(targets.flatMap(({ tests }) => tests.map(({ status }) => status))).toEqual(Array(4).fill("passed"));
  app.write({ "build.config.ts": readFileSync(app.path("build.config.ts"), "utf8").replace("[16, 256]", "[7]") });
  expect(await app.output("run")).toBe("7 bytes, host Debug\n");
});
