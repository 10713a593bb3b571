import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { printing, project } from "../../support/cli.ts";
import { scratch, writeFiles } from "../../support/scratch.ts";

const MUSL = "-t linux-musl-x86_64";
const actions = async (app, args = "") => (await app.json(args)).targets[0].actions;

test("files that the assembler includes are inputs, at any depth", async () => {
  const app = project({
    "main.c": "#include <stdio.h>\nextern char blob[];\nint main(void) { puts(blob); }",
    "blob.s": '.data\n.globl blob\nblob:\n.include "parts/text.inc"\n.byte 0\n',
    "parts/text.inc": '.incbin "parts/text.bin"\n',
    "parts/text.bin": "one",
  });
  expect(await app.output("run -t linux-musl-arm64")).toBe("one\n");
  app.write({ "parts/text.bin": "two" });
  expect(await app.output("run -t linux-musl-arm64")).toBe("two\n");
});

test("a result that holds the time, or that came with side files, is not taken from the cache", async () => {
  const app = project({
    "main.c": "const char *when = __TIME__;\nint main(void) { return 0; }",
    "other.c": "int other;",
  });
  for (const config of ["Debug", "Coverage"]) await app.ok(`-c ${config}`);
  await app.ok("clean");
  expect((await app.ok("")).stderr).toMatch(/^(?=.*compile main.c\n)(?=.*compile other.c \(cached\))/s);
  await app.ok("-c Coverage");
  expect(fs.readdirSync(app.path("_build/host/coverage/obj/demo-lib"))).toContain("other.c.gcno");
});

test("a link that writes a map file becomes up to date", async () => {
  const app = project({ "main.c": printing("x"), "build.yaml": "settings: {ldflags: ['-Wl,-Map,app.map']}" });
  await app.ok("");
  expect(await actions(app)).toMatchObject({ ran: 0, cached: 0 });
});

test("a library of the user's own sysroot is an input, though the linker does not list it", async () => {
  const app = project({ "main.c": printing("x") });
  const { packages } = await app.json("package install sysroot-wasi");
  fs.cpSync(packages[0].path, app.path(".sysroot"), { recursive: true, verbatimSymlinks: true });
  await app.ok("-t wasm --sysroot .sysroot");
  fs.writeFileSync(app.path(".sysroot/lib/wasm32-wasip1/libc.a"), "!<arch>\n");
  expect((await app.build("-t wasm --sysroot .sysroot")).stderr).toContain("undefined symbol");
});

test("-C through a link follows the link when it is turned", async () => {
  const app = project({ "v1/main.c": printing("one"), "v2/main.c": printing("two") });
  for (const [folder, said] of [
    ["v1", "one\n"],
    ["v2", "two\n"],
  ]) {
    fs.rmSync(app.path("current"), { force: true });
    fs.symlinkSync(folder, app.path("current"));
    for (const _ of ["builds", "replays"]) expect(await app.output("-C current run")).toBe(said);
  }
});

test("the last of two options wins, on either side of the command", async () => {
  expect((await project({ "main.c": printing("x") }).json("-c Release compile -c Debug")).targets[0].config).toBe(
    "Debug",
  );
});

const SHOWS_VALUE = '#include <stdio.h>\n#include <sub/value.h>\nint main(void) { printf("%d\\n", VALUE); }';

/** Expects the program's output, and that the build after it has nothing to do. */
async function settlesOn(app, said, args = "", options = {}) {
  expect(await app.output(`run ${args}`, options)).toBe(`${said}\n`);
  expect((await app.json(args, options)).targets[0].actions).toMatchObject({ ran: 0, cached: 0 });
}

describe("a file that only a flag names is an input:", () => {
  test("a response file, and the one that it names", async () => {
    const app = project({
      "main.c": '#include <stdio.h>\nint main(void) { printf("%d\\n", VALUE); }',
      "build.yaml": "settings: {cflags: ['@outer']}",
      outer: '"@inner flags"',
      "inner flags": "-DVALUE=1",
    });
    await settlesOn(app, 1, MUSL);
    app.write({ "inner flags": "-DVALUE=2" });
    await settlesOn(app, 2, MUSL);
  });

  test("a sanitizer's list", async () => {
    const app = project({
      "main.c": "int main(int count, char **words) { volatile int most = 2147483647; return most + count == 0; }",
      "build.yaml": "settings: {cflags: [-fsanitize=undefined, -fsanitize-trap=all, -fsanitize-ignorelist=spared]}",
      spared: "fun:other\n",
    });
    expect((await app.build(`run ${MUSL}`)).status).not.toBe(0);
    app.write({ spared: "fun:main\n" });
    await app.ok(`run ${MUSL}`);
  });

  test("a profile, also one that gcc finds in a folder and did without before", async () => {
    const source =
      "int main(int count, char **words) { int sum = 0; while (count++ < 9999) sum += count % 7; return !sum; }";
    const app = project({ "main.c": source, "build.yaml": "settings: {cflags: [-O2, -fprofile-use=.counts]}" });
    await app.ok("");
    const object = "_build/host/debug/obj/demo/main.c.o";
    const without = fs.readFileSync(app.path(object));
    // Trained behind the build's back, so that only the profile is new.
    const train = `cc -O2 -fprofile-generate=.counts -c main.c -o ${object} && cc -fprofile-generate ${object} -o .train && ./.train`;
    execFileSync("sh", ["-c", train], { cwd: app.root });
    fs.writeFileSync(app.path(object), without);
    expect((await app.ok("-v")).stderr).toMatch(/compile main.c: .counts\/.*main.c.gcda appeared/);
    expect(fs.readFileSync(app.path(object)).equals(without)).toBe(false);
  });

  test("a linker's list of symbols, where the linker lists nothing that it read", async () => {
    const app = project({
      "main.c": "int absent(void);\nint main(int count, char **words) { return count > 9 && absent(); }",
      "build.yaml": "settings: {ldflags: ['-Wl,--allow-undefined-file=imports']}",
      imports: "absent\n",
    });
    await app.ok("-t wasm");
    app.write({ imports: "other\n" });
    expect((await app.build("-t wasm")).stderr).toContain("undefined symbol: absent");
  });

  test("but not one that the command writes", async () => {
    const flags = "{cflags: [-fopt-info-all=notes, '-Wa,-al=listing'], ldflags: [-Xlinker, -Map, -Xlinker, map]}";
    const app = project({ "main.c": printing("x"), "build.yaml": `settings: ${flags}` });
    await settlesOn(app, "x");
    expect(fs.readdirSync(app.root)).toEqual(expect.arrayContaining(["notes", "listing", "map"]));
  });
});

test("a file that a macro hands to .incbin is an input", async () => {
  const app = project({
    "embed.h": '#define EMBED(file) __asm__(".data\\n.globl blob\\nblob: .incbin \\"" file "\\"\\n.byte 0\\n.text")\n',
    "main.c":
      '#include <stdio.h>\n#include "embed.h"\nEMBED("text");\nextern char blob[];\nint main(void) { puts(blob); }',
    text: "one",
  });
  await settlesOn(app, "one", MUSL);
  app.write({ text: "two" });
  await settlesOn(app, "two", MUSL);
});

describe("a header that appears outside the project is noticed", () => {
  const defining = (value) => `#define VALUE ${value}\n`;

  test("in a folder that a flag names, and not one of another name", async () => {
    const outside = scratch({ "late/sub/value.h": defining(1) });
    const settings = { cflags: [`-I${outside}/early`, "-isystem", `${outside}/late`] };
    const app = project({ "main.c": SHOWS_VALUE, "build.yaml": JSON.stringify({ settings }) });
    await settlesOn(app, 1, MUSL);
    writeFiles(outside, { "early/sub/other.h": "" });
    expect(await actions(app, MUSL)).toMatchObject({ ran: 0, cached: 0 });
    writeFiles(outside, { "early/sub/value.h": defining(2) });
    await settlesOn(app, 2, MUSL);
    writeFiles(outside, { "early/bits/alltypes.h": "#error hides the one in the sysroot\n" });
    expect((await app.build(`run ${MUSL}`)).stderr).toContain("hides the one in the sysroot");
  });

  test("in a folder that the compiler searches by itself, or that CPATH names", async () => {
    const outside = scratch({ "late/sub/value.h": defining(1) });
    const cc = `#!/bin/sh\nexec cc -isystem ${outside}/early -isystem ${outside}/late "$@"\n`;
    const app = project({ "main.c": SHOWS_VALUE, ".bin/cc": cc });
    const options = { env: { CC: app.path(".bin/cc"), CPATH: `${outside}/earliest` } };
    await settlesOn(app, 1, "", options);
    writeFiles(outside, { "early/sub/value.h": defining(2) });
    await settlesOn(app, 2, "", options);
    writeFiles(outside, { "earliest/sub/value.h": defining(3) });
    await settlesOn(app, 3, "", options);
  });

  test("beside the file that includes it", async () => {
    const source = join(scratch({ "main.c": SHOWS_VALUE.replace("<sub/value.h>", '"value.h"') }), "main.c");
    const products = { app: { sources: [source], include: ["inc"] } };
    const app = project({ "inc/value.h": defining(1), "build.yaml": JSON.stringify({ products }) });
    await settlesOn(app, 1, MUSL);
    writeFiles(dirname(source), { "value.h": defining(2) });
    await settlesOn(app, 2, MUSL);
  });
});

test("a header that a hook puts in front of another is used in the same build", async () => {
  const app = project({
    "main.c": SHOWS_VALUE,
    "late/sub/value.h": "#define VALUE 1\n",
    "build.yaml": `before: test ! -e .next || { mkdir -p early/sub; cp .next early/sub/value.h; }
settings: {include: [early, late]}`,
  });
  expect(await app.output("run")).toBe("1\n");
  app.write({ ".next": "#define VALUE 2\n" });
  expect(await app.output("run")).toBe("2\n");
});

test("GNU ld's list is read as it is written: with spaces, and with files that link-time optimisation removed", async () => {
  const app = project({ "a $#b.c": '#include <stdio.h>\nint v(void);\nint main(void) { printf("%d\\n", v()); }' });
  const folder = scratch({ "libv.a": 'INPUT("real v.a")' });
  // The script names the archive, so only the linker can tell of it.
  const options = { env: { CFLAGS: "-flto", LDFLAGS: `-L${folder}` } };
  app.write({ "build.yaml": "settings: {libs: [v]}" });
  for (const value of [1, 2]) {
    const make = `echo 'int v(void) { return ${value}; }' | cc -x c -c - -o v.o && ar rcs 'real v.a' v.o`;
    execFileSync("sh", ["-c", make], { cwd: folder });
    await settlesOn(app, value, "", options);
  }
});

test("a header whose name is not UTF-8 cannot be watched, so what reads it is always compiled", async () => {
  const name = Buffer.from("caf\xe9.h", "latin1");
  const app = project({ "main.c": Buffer.from(SHOWS_VALUE.replace("<sub/value.h>", '"caf\xe9.h"'), "latin1") });
  for (const value of [1, 2, 3]) {
    fs.writeFileSync(Buffer.concat([Buffer.from(`${app.root}/`), name]), `#define VALUE ${value}\n`);
    expect(await app.output("run")).toBe(`${value}\n`);
  }
});

test("a library that appears earlier among the compiler's own folders is linked", async () => {
  const outside = scratch();
  const app = project({
    "main.c": '#include <stdio.h>\nint v(void);\nint main(void) { printf("%d\\n", v()); }',
    "build.yaml": "settings: {libs: [v]}",
    ".bin/cc": `#!/bin/sh\nexec cc -B${outside}/1/ -B${outside}/2/ "$@"\n`,
  });
  for (const value of [2, 1]) {
    const make = `echo 'int v(void) { return ${value}; }' | cc -x c -c - -o v.o && mkdir ${value} && ar rcs ${value}/libv.a v.o`;
    execFileSync("sh", ["-c", make], { cwd: outside });
    await settlesOn(app, value, "", { env: { CC: app.path(".bin/cc") } });
  }
});

test("a header that appears where the project's list of files does not reach is noticed", async () => {
  const places = {
    '"../.local/a.h"': ".local/a.h",
    "<.hidden/b.h>": "include/.hidden/b.h",
    "<../../c.h>": "../c.h",
    '"../node_modules/d.h"': "node_modules/d.h",
    "<e.h>": "out/e.h",
    NAMED: "src/.f/f.h",
  };
  const probes = Object.keys(places).map((name) => `#if __has_include(${name})\n+ 1\n#endif\n`);
  const app = project({
    "src/main.c": `#include <stdio.h>\n#include "../.pick/value.h"\n#define NAMED ".f/f.h"
      int main(void) { printf("%d\\n", VALUE\n${probes.join("")}); }`,
    "late/.pick/value.h": "#define VALUE 0\n",
    "late/inner/keep": "",
    "include/keep": "",
    "out/CMakeCache.txt": "",
    "build.yaml": "settings: {include: [include], cflags: [-Iout, -Ilate/inner]}",
  });
  await settlesOn(app, 0);
  for (const [at, path] of Object.values(places).entries()) {
    app.write({ [path]: "" });
    expect(await app.output("run"), path).toBe(`${at + 1}\n`);
  }
  app.write({ ".pick/value.h": "#define VALUE 10\n" });
  await settlesOn(app, 16);
});
