import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { describe, expect, test } from "vitest";
import { buildCommand, printing, project, start } from "../../support/cli.ts";
import { withOwnMounts } from "../../support/cold-start.ts";
import { checkRealSequences } from "../../support/native-build-sequences.ts";

const FILES = {
  "build.yaml": `products:
    core: {sources: [core/*.c], include: [override, include]}
    app: {sources: [main.c], uses: [core]}`,
  "include/value.h": "#define VALUE 1\n",
  "core/a.c": '#include "value.h"\nint a(void) { return VALUE; }\n',
  "core/b.c": "int b(void) { return 10; }\n",
  "main.c": '#include <stdio.h>\nint a(void), b(void);\nint main(void) { printf("%d\\n", a() + b()); }\n',
};

const counts = async (app, args = "", options = {}) => (await app.json(args, options)).targets[0].actions;
const only = (some) => ({ ran: 0, cached: 0, fresh: 0, failed: 0, ...some });
/** The lines of --verbose that say what ran and why. */
const reasons = async (app, args = "") =>
  [...(await app.ok(`-v ${args}`)).stderr.matchAll(/\] (.*)/g)].map(([, line]) => line).sort();

describe.each(["host", "linux-musl-x86_64"])("on %s", (target) => {
  const t = `-t ${target}`;

  test("only what a change reaches is built again, and --verbose says why", async () => {
    const app = project(FILES);
    expect(await counts(app, t)).toEqual(only({ ran: 5 }));
    expect(await counts(app, t)).toEqual(only({ fresh: 5 }));

    fs.utimesSync(app.path("include/value.h"), new Date(), new Date());
    expect(await counts(app, t)).toEqual(only({ fresh: 5 }));

    app.write({ "include/value.h": "#define VALUE 2\n" });
    fs.utimesSync(app.path("include/value.h"), 1000, 1000);
    expect(await reasons(app, t)).toEqual([
      `archive core: _build/${target}/debug/obj/core/core/a.c.o changed`,
      "compile core/a.c: include/value.h changed",
      `link app: _build/${target}/debug/lib/libcore.a changed`,
    ]);
    expect(await app.output(`run ${t}`)).toBe("12\n");

    app.write({ "include/value.h": FILES["include/value.h"] });
    expect(await counts(app, t)).toEqual(only({ cached: 3, fresh: 2 }));
    expect(await app.output(`run ${t}`)).toBe("11\n");
    expect(await counts(app, `${t} --rebuild`)).toEqual(only({ ran: 5 }));
  });

  test("a new header that shadows another, or that __has_include asked for, is noticed", async () => {
    const app = project({
      ...FILES,
      "core/b.c":
        '#if __has_include("extra.h")\nint b(void) { return 20; }\n#else\nint b(void) { return 10; }\n#endif\n',
    });
    expect(await app.output(`run ${t}`)).toBe("11\n");
    app.write({ "override/value.h": "#define VALUE 5\n" });
    expect(await app.output(`run ${t}`)).toBe("15\n");
    app.write({ "include/extra.h": "" });
    expect(await app.output(`run ${t}`)).toBe("25\n");
    fs.rmSync(app.path("override/value.h"));
    expect(await app.output(`run ${t}`)).toBe("21\n");
  });
});

test("an edit that leaves the object the same does not relink", async () => {
  const app = project(FILES);
  await app.ok("-c Release");
  app.write({ "core/b.c": `// A comment.\n${FILES["core/b.c"]}` });
  expect(await counts(app, "-c Release")).toEqual(only({ ran: 1, fresh: 4 }));
});

// Guards against https://github.com/xmake-io/xmake/issues/1566
test("a removed source leaves the archive and the build folder", async () => {
  const app = project({ ...FILES, "core/c.c": "int c;" });
  await app.ok("");
  fs.rmSync(app.path("core/c.c"));
  await app.ok("");
  expect(fs.readdirSync(app.path("_build/host/debug/obj/core/core")).sort()).toEqual(["a.c.o", "b.c.o"]);
  fs.rmSync(app.path("core/b.c"));
  const { status, stderr } = await app.build("");
  expect([status, /undefined (?:reference to|symbol:) .?b/.test(stderr)]).toEqual([1, true]);
  expect(fs.existsSync(app.path("_build/host/debug/bin/app"))).toBe(false);
});

test("flags, the environment, outputs, the state and the cache may all change behind its back", async () => {
  const app = project({ ...FILES, "include/value.h": "#ifndef VALUE\n#define VALUE 1\n#endif\n" });
  await app.ok("run");
  expect(await app.output("run", { env: { CFLAGS: "-DVALUE=3" } })).toBe("13\n");
  app.write({ "build.local.yaml": "settings: {defines: [VALUE=4]}" });
  expect(await app.output("run")).toBe("14\n");

  fs.writeFileSync(app.path("_build/host/debug/bin/app"), "spoilt");
  expect(await app.output("run")).toBe("14\n");

  fs.truncateSync(app.path("_build/host/debug/.state.json"), 100);
  fs.rmSync(app.path("_build/host/debug/obj"), { recursive: true });
  const cache = app.env.CROSSWAY_ACTION_CACHE_DIR;
  for (const name of fs.readdirSync(cache, { recursive: true })) {
    const file = `${cache}/${name}`;
    if (fs.statSync(file).isFile() && !fs.readFileSync(file, "latin1").startsWith("{"))
      fs.writeFileSync(file, "spoilt");
  }
  expect(await counts(app)).toEqual(only({ ran: 5 }));
  expect(await app.output("run")).toBe("14\n");
});

test("a library outside the build is an input of the link", async () => {
  const app = project({
    "build.yaml": "products: {app: {sources: main.c, ldflags: -Lvendor, libs: [v]}}",
    "main.c": "int v(void);\nint main(void) { return v(); }",
  });
  const vendor = async (value, target) => {
    const library = project({ "v.c": `int v(void) { return ${value}; }` });
    const { targets } = await library.json(["-t", target]);
    app.write({ "vendor/libv.a": fs.readFileSync(targets[0].products[0].path) });
  };
  for (const target of ["linux-musl-x86_64", "wasm"]) {
    for (const value of [3, 4]) {
      await vendor(value, target);
      expect((await app.build(["run", "-t", target])).status).toBe(value);
    }
  }
  const { status, stderr } = await app.build("-t linux-glibc-arm64");
  expect([status, stderr]).toEqual([1, expect.stringContaining("vendor/libv.a is for wasm32")]);
});

// Guards against https://github.com/ninja-build/ninja/issues/1162
test("a source edited during its compile is compiled again, and the old object is not cached as the new", async () => {
  const app = project({
    "main.c": printing("old"),
    ".new.c": printing("new"),
    ".bin/cc":
      '#!/bin/sh\ncc "$@" || exit\ncase " $* " in *" -c "*) if [ -e .new.c ]; then cat .new.c > main.c; rm .new.c; fi;; esac\n',
  });
  const env = { CC: app.path(".bin/cc") };
  expect(await app.output("run", { env })).toBe("old\n");
  expect(await app.output("run", { env })).toBe("new\n");
  await app.ok("clean");
  expect(await app.output("run", { env })).toBe("new\n");
  app.write({ "main.c": printing("old") });
  expect(await app.output("run", { env })).toBe("old\n");
});

test("another checkout is served from the cache, warnings included, unless a macro holds its path", async () => {
  const files = { "main.c": `#warning mind this\n${printing("x")}` };
  const first = project(files);
  await first.ok("-t wasm");
  const second = project(files, { env: first.env });
  expect((await second.ok("-t wasm")).stderr).toMatch(/compile main.c \(cached\)\nmain.c:1:2: warning: mind this/);

  for (const app of [first, second]) {
    app.write({
      "main.c": "#include <stdio.h>\nint main(void) { puts(HERE); }",
      "build.yaml": `settings: {defines: ['HERE="${app.root}"']}`,
    });
    expect(await app.output("run -t wasm")).toBe(`${app.root}\n`);
  }
});

test("the action cache stays within its size", async () => {
  const app = project({}, { env: { CROSSWAY_CACHE_SIZE: "100k" } });
  for (let round = 0; round < 5; round++) {
    app.write({ "main.c": `char big[20000] = {${round + 1}};\nint main(void) { return 0; }` });
    await app.ok("");
  }
  const bytes = Number.parseInt(
    execFileSync("sh", ["-c", "find . -type f -exec cat {} + | wc -c"], { cwd: app.env.CROSSWAY_ACTION_CACHE_DIR }),
    10,
  );
  expect(bytes).toBeGreaterThan(20_000);
  expect(bytes).toBeLessThanOrEqual(100_000);
});

test("builds at once in one project agree, and only one does the work", async () => {
  const app = project(FILES);
  const results = await Promise.all(Array.from({ length: 8 }, () => counts(app, "-t linux-musl-x86_64")));
  expect(results.map(({ ran }) => ran).sort()).toEqual([0, 0, 0, 0, 0, 0, 0, 5]);
  expect(await app.output("run -t linux-musl-x86_64")).toBe("11\n");
});

test.each([
  ["SIGINT", 130],
  ["SIGTERM", 143],
])("%s ends the build and its compilers, and the next build is right", async (signal, status) => {
  const app = project({
    "main.c": printing("whole"),
    ".slow": "",
    ".bin/cc":
      '#!/bin/sh\ncase " $* " in *" -c "*) if [ -e .slow ]; then sleep 600 & echo $! > .pid; wait; fi;; esac\nexec cc "$@"\n',
  });
  const env = { CC: app.path(".bin/cc") };
  const { child, done } = app.launch("", { env });
  await expect
    .poll(() => fs.existsSync(app.path(".pid")) && fs.readFileSync(app.path(".pid"), "utf8"), { timeout: 60_000 })
    .toMatch(/\n/);
  child.kill(signal);
  expect((await done).status).toBe(status);
  const stat = `/proc/${fs.readFileSync(app.path(".pid"), "utf8").trim()}/stat`;
  await expect
    .poll(() => (fs.existsSync(stat) ? fs.readFileSync(stat, "utf8").split(" ")[2] : "Z"), { timeout: 10_000 })
    .toBe("Z");
  fs.rmSync(app.path(".slow"));
  expect(await app.output("run", { env })).toBe("whole\n");
});

test("an up-to-date build loads only the launcher, and notices every change that a full build would", async () => {
  const app = project({
    "main.c": printing("one"),
    ".spy.cjs":
      'process.on("exit", () => console.error(process.moduleLoadList.includes("NativeModule crypto") ? "full" : "quick"));',
  });
  const env = { NODE_OPTIONS: `--require ${app.path(".spy.cjs")}` };
  const path = async (more = {}) => (await app.ok("-q", { env: { ...env, ...more } })).stderr.trim();
  expect([await path(), await path()]).toEqual(["full", "quick"]);
  const changes = [
    () => app.write({ "sub/new.c": "int n;" }),
    () => fs.rmSync(app.path("sub/new.c")),
    () => app.write({ "build.yaml": "settings: {defines: [A]}" }),
    () => app.write({ "main.c": printing("two") }),
    () => fs.rmSync(app.path("_build/host/debug/bin/demo")),
    () => fs.rmSync(app.path("_build/host/debug/compile_commands.json")),
  ];
  for (const change of changes) {
    change();
    expect([await path(), await path()], String(change)).toEqual(["full", "quick"]);
  }
  expect(await path({ CFLAGS: "-O1" })).toBe("full");
});

test("a build after a sequence of changes gives the bytes of a clean one", async () => {
  await checkRealSequences("host", { seed: 1, numRuns: 1, rounds: 4 });
});

test("a step that rewrites its own input becomes up to date", async () => {
  const app = project({
    "build.yaml": `steps: {tidy: {run: [sed, -i, "s/  */ /g", "{in}"], inputs: notes.txt}}`,
    "notes.txt": "a   b\n",
    "main.c": printing("x"),
  });
  for (const _ of ["changes it", "leaves it the same"]) await app.ok("");
  expect(await counts(app)).toMatchObject({ ran: 0 });
});

test("a generated header is refused to a product that does not use its step", async () => {
  const file = (uses) => `steps: {table: {run: [echo, "int table;"], stdout: table.h}}
products: {app: {sources: main.c, uses: [${uses}]}}`;
  const app = project({
    "build.yaml": file("table"),
    "main.c": '#include "_build/host/debug/gen/table/table.h"\nint main(void) { return table; }',
  });
  await app.ok("");
  app.write({ "build.yaml": file("") });
  expect((await app.build("")).stderr).toMatch(/does not wait for "step table"\nhint: .*"uses"/);
});

test("a second build leaves the programs alone while their tests run, unless the first is killed", async () => {
  const waits = `#include <stdio.h>\n#include <unistd.h>
    int main(void) { fclose(fopen(STARTED, "w")); while (access(STARTED, F_OK) == 0) usleep(20000); }`;
  const app = project({ "tests/waits.c": waits });
  // It outlives a killed command, and ends when its file goes away with the project's folder.
  const defines = [`STARTED="${app.path(".started")}"`];
  app.write({ "build.yaml": JSON.stringify({ settings: { defines } }) });
  const testing = app.launch("test");
  await expect.poll(() => fs.existsSync(app.path(".started")), { timeout: 600_000 }).toBe(true);
  const program = () => fs.readFileSync(app.path("_build/host/debug/bin/waits"));
  const before = program();

  expect((await app.ok("")).stderr, "with nothing to change").not.toContain("waiting");
  app.write({ "tests/waits.c": printing("new") });
  const rival = app.launch("run waits");
  await rival.seen("waiting for another build command that is working on the tests of host");
  expect(program().equals(before)).toBe(true);
  testing.child.kill("SIGKILL");
  expect(await rival.done).toMatchObject({ status: 0, stdout: "new\n" });
  await testing.done;
});

test("a project with many more files than may be open at once builds", async () => {
  const names = Array.from({ length: 400 }, (_, index) => `d${index}/h${index}.h`);
  const app = project({
    ...Object.fromEntries(names.map((name) => [name, "\n"])),
    "main.c": names.map((name) => `#include "${name}"\n`).join("") + printing("all"),
  });
  const limited = ["sh", "-c", 'ulimit -n 96 && exec "$@"', "sh", ...buildCommand, "run"];
  expect(await start(limited, { cwd: app.root, env: app.env }).done).toMatchObject({ status: 0, stdout: "all\n" });
});

test("an action cache that is full or read-only is skipped, and a full build folder is named", async () => {
  const app = project(FILES);
  const { stdout, stderr } = await withOwnMounts(
    app,
    `show() { build run -q "$@" || echo "status $?"; }
    actions=$CROSSWAY_ACTION_CACHE_DIR
    mkdir -p "$actions" _build
    mount -t tmpfs -o size=16k none "$actions"
    mount -t tmpfs -o size=1m none _build
    show
    mount -o remount,ro "$actions"
    rm -r _build/host
    show
    cat /dev/zero > _build/filler 2> /dev/null || echo "char big[99999] = {1};" >> core/b.c
    show
    rm _build/filler
    show`,
  );
  expect(stdout, stderr).toBe("11\n11\nstatus 1\n11\n");
  expect(stderr).toMatch(/no space left on device/i);
  expect(stderr).not.toMatch(/^\s+at /m);
});
