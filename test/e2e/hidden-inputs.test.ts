import * as fs from "node:fs";
import { expect, test } from "vitest";
import { printing, project } from "../support/cli.ts";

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

test("a link that writes a map file settles", async () => {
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
