import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cacheFolder } from "../../../../src/system/host.ts";
import { tryLock } from "../../../../src/system/lock.ts";
import { project } from "../../../support/cli.ts";
import { scratch, writeFiles } from "../../../support/scratch.ts";

const MAIN = '#include <stdio.h>\n#include "word.h"\nint main(void) { puts(WORD); }\n';
const word = (text) => ({ "word.h": `#define WORD "${text}"\n` });

/** Only the full path writes the build's log. */
function withPathTaken(demo) {
  const stamp = () => statSync(demo.path("_build/host/debug/logs/build.log"), { throwIfNoEntry: false })?.ctimeMs;
  const take = async (args, options) => {
    const before = stamp();
    const { stdout } = await demo.ok(args, options);
    return [stamp() === before ? "short" : "full", stdout.trim()];
  };
  /** A first use of the store, or a file that is too new to trust, puts the short path off by one command. */
  const settle = (args, options) =>
    expect.poll(async () => (await take(args, options))[0], { timeout: 120_000, interval: 1 }).toBe("short");
  return { take, settle };
}

test("a CMake project with nothing to do only asks Ninja, and no change escapes that", async () => {
  const lists = (more = "") =>
    `cmake_minimum_required(VERSION 3.16)\nproject(demo NONE)\nadd_custom_command(OUTPUT out DEPENDS in COMMAND cat \${CMAKE_SOURCE_DIR}/in >out COMMAND echo \${OPTION}${more} >>out)\nadd_custom_target(made ALL DEPENDS out)\n`;
  const [tools, secret] = [scratch(), `secret-${Math.random()}`];
  const env = { PATH: `${tools}:${process.env.PATH}`, SOME_TOKEN: secret };
  const demo = project({ "CMakeLists.txt": lists(), in: "one " }, { env });
  const { take, settle } = withPathTaken(demo);
  const folder = demo.path("_build/host/debug");
  const noticed = async (change, made, options) => {
    await settle("compile");
    await change();
    expect([(await take("compile", options))[0], readFileSync(join(folder, "build/out"), "utf8").trim()]).toEqual([
      "full",
      made,
    ]);
  };
  await noticed(() => demo.write({ in: "two " }), "two");
  await noticed(() => demo.write({ "CMakeLists.txt": lists("!") }), "two !");
  await noticed(() => demo.write({ "build.yaml": "cmake: [-DOPTION=on]" }), "two on!");
  await noticed(() => rmSync(join(folder, "build/out")), "two on!");
  await noticed(() => rmSync(join(folder, "toolchain/bin/host-cc")), "two on!");
  await noticed(() => demo.ok("compile --offline"), "two on!");
  expect(readFileSync(join(folder, "build/CMakeCache.txt"), "utf8")).not.toContain("CROSSWAY_OFFLINE");
  await noticed(() => chmodSync(join(writeFiles(tools, { ninja: "#!/bin/sh\n" }), "ninja"), 0o755), "two on!");
  await noticed(() => {}, "two on!", { env: { CFLAGS: "-DOTHER" } });

  // The store's tools leave their receipts among the notes, so a package that is replaced or removed shows.
  await settle("compile", { env: { CROSSWAY_BUILD_TOOLS: "store" } });
  const replays = join(cacheFolder(process.env), "replays-v1");
  const records = readdirSync(replays).filter((name) => name.endsWith(".json"));
  const own = records
    .map((name) => readFileSync(join(replays, name), "utf8"))
    .filter((text) => text.includes(demo.root));
  expect(own.join()).toMatch(/store-v1\/ninja\/\w+\/receipt\.json/);
  expect(own.join()).not.toContain(secret);
});

test("a Makefile with nothing to do only asks make, follows the source, and waits for another command", async () => {
  const Makefile = "app: main.c word.h $(EXTRA)\n\t$(CC) -o app main.c\nextra:\n\ttouch extra\n";
  const demo = project({ Makefile, "main.c": MAIN, ...word("one"), "sub/a": "" });
  symlinkSync("sub/a", demo.path("link"));
  const { take, settle } = withPathTaken(demo);
  const copy = demo.path("_build/host/debug/build");
  const noticed = async (change, options) => {
    await settle("run");
    change();
    const [path, said] = await take("run", options);
    expect(path).toBe("full");
    return said;
  };
  const backdate = () => utimesSync(join(demo.write(word("two")), "word.h"), 1, 1);
  expect(await noticed(backdate)).toBe("two");
  await noticed(() => demo.write({ "sub/b": "new" }));
  await noticed(() => rmSync(demo.path("link")) ?? symlinkSync("sub/b", demo.path("link")));
  expect(readFileSync(join(copy, "link"), "utf8")).toBe("new");
  // Crossway never reads this variable, but make does.
  await noticed(() => {}, { env: { EXTRA: "extra" } });
  expect(existsSync(join(copy, "extra"))).toBe(true);

  await settle("run");
  expect(await take("run")).toEqual(["short", "two"]);
  const held = tryLock(demo.path("_build/.locks/host"));
  const waiting = demo.launch("run");
  await waiting.seen("waiting for another build command").finally(() => held.release());
  expect(await waiting.done).toMatchObject({ status: 0, stdout: "two\n" });
});
