import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { Header } from "tar";
import { expect, test } from "vitest";
import { sha256 } from "../../../src/system/hash.ts";
import { buildCommand, printing, project, start } from "../../support/cli.ts";
import { ANSWER, coldStart, expectSound, SMALL, until, withOwnMounts } from "../../support/cold-start.ts";
import { tarball } from "../../support/debian-repository.ts";
import { scratch } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";

// Guards against https://github.com/ziglang/zig/issues/13160
test("eight projects share one empty store, though the one that downloads is killed", async () => {
  const { app, newProject, server, cache } = await coldStart();
  server.hook = ({ count }) => count === 1 && { stallAfter: 50_000 };
  const first = app.launch("run", { env: { CROSSWAY_STALL_MS: "600000" } });
  await until(() => server.requests).toHaveLength(1);
  const others = Array.from({ length: 7 }, () => newProject().launch("run"));
  await Promise.all(others.map(({ seen }) => seen("waiting for another build command")));
  first.child.kill("SIGKILL");
  const results = await Promise.all([...others.map(({ done }) => done), app.build("run")]);
  expect(results.map(({ stdout, stderr }) => stdout || stderr)).toEqual(Array(8).fill(ANSWER));
  expect(server.requests.map(({ headers }) => headers.range)).toEqual([undefined, "bytes=50000-"]);
  expect(results.filter(({ stderr }) => stderr.includes("answer.c"))).toHaveLength(1);
  await expectSound(cache);
});

test("eight builds of one project share one empty store", async () => {
  const { app, server, cache } = await coldStart();
  expect(await Promise.all(Array.from({ length: 8 }, () => app.output("run")))).toEqual(Array(8).fill(ANSWER));
  expect(server.requests).toHaveLength(1);
  await expectSound(cache, app.path("_build"));
});

test("builds and installs are right while prune runs without a pause", async () => {
  const { app, newProject, cache } = await coldStart();
  let [isDone, removed] = [false, 0];
  const pruning = async () => {
    while (!isDone) removed += JSON.parse(await app.output("package prune --days 0 --json")).removed.length;
  };
  const building = async () => {
    for (let round = 0; round < 6; round++) {
      await Promise.all([app.ok(`package install ${SMALL}`), expect(newProject().output("run")).resolves.toBe(ANSWER)]);
    }
  };
  await Promise.all([pruning(), building().finally(() => (isDone = true))]);
  expect(removed).toBeGreaterThan(0);
  await expectSound(cache);
});

test("a build folder on a disk of any size gives the right program or says that the disk is full", async () => {
  const { app } = await coldStart();
  await app.ok("");
  const { stdout, stderr } = await withOwnMounts(
    app,
    `mount -t tmpfs -o size=4k none _build
    for size in 8 16 20 24 32 40 48 64 999; do
      if build run --rebuild > .said 2>&1; then tail -n 1 .said; else grep -q "^hint: The disk" .said && echo full || cat .said; fi
      mount -o remount,size=\${size}k _build
    done
    build run`,
  );
  expect(stdout, stderr).toMatch(/^(?:full\n)+(?:42\n)+$/);
});

test("a real toolchain serves from a read-only cache, and its damage stops our engine and Make alike", async () => {
  const target = "-t linux-musl-arm64 --offline";
  const cache = scratch();
  const env = { CROSSWAY_CACHE_DIR: cache };
  const { packages } = await project().json("package install linux-musl-arm64");
  for (const { name, path } of packages) {
    fs.mkdirSync(join(cache, "store-v1", name), { recursive: true });
    execFileSync("cp", ["-r", dirname(path), join(cache, "store-v1", name)]);
  }
  const app = project({ "main.c": printing("whole") }, { env });
  expect(await app.output(`run ${target}`)).toBe("whole\n");
  const script = `mount --bind -o ro "$CROSSWAY_CACHE_DIR" "$CROSSWAY_CACHE_DIR"\nbuild run --rebuild ${target}`;
  expect(await withOwnMounts(app, script)).toMatchObject({ status: 0, stdout: "whole\n" });

  const [{ path: sysroot }] = (await app.json("package info sysroot-musl-arm64")).packages;
  const made = project({ "main.c": printing("whole"), Makefile: "main: main.c\n" }, { env });
  const damages = {
    "was changed": (header) => fs.appendFileSync(header, '#define puts(text) puts("wrong")\n'),
    "is missing": (header) => fs.rmSync(header),
  };
  for (const [problem, damage] of Object.entries(damages)) {
    damage(join(sysroot, "usr/include/stdio.h"));
    for (const user of [app, made]) {
      const { status, stderr } = await user.build(`compile --rebuild ${target}`);
      expect([status, stderr]).toEqual([1, expect.stringContaining(`is damaged: usr/include/stdio.h ${problem}`)]);
    }
  }
});

test("an archive past the limit on unpacked size is refused within 500 MB of memory and 20 s of processor time", async () => {
  const header = new Header({ path: "zeros", type: "File", size: 100e9, mode: 0o644 });
  const folder = new Header({ path: "same/", type: "Directory", size: 0, mode: 0o755 });
  for (const one of [header, folder]) one.encode();
  // One gzip stream may follow another, so this is made without making what it unpacks to.
  const zeros = Array(200).fill(gzipSync(Buffer.alloc(5e6)));
  const bombs = {
    stated: Buffer.concat([gzipSync(header.block), ...zeros]),
    trailing: Buffer.concat([tarball({ "a.h": "" }), ...zeros]),
    members: Buffer.concat(Array(60).fill(gzipSync(Buffer.concat(Array(10_000).fill(folder.block))))),
  };
  const { url } = await serve(bombs);
  const demo = project({ "main.c": "int main(void) {}" }, { env: { CROSSWAY_CACHE_DIR: scratch() } });
  for (const [name, bomb] of Object.entries(bombs)) {
    demo.write({ "build.yaml": `dependencies: {one: {url: "${url}/${name}", sha256: "${sha256(bomb)}"}}` });
    const capped = ["prlimit", "--data=500000000", "--cpu=20", ...buildCommand];
    const { status, stderr } = await start(capped, { cwd: demo.root, env: demo.env }).done;
    expect([status, stderr]).toEqual([1, expect.stringMatching(/expands to more than .*, the limit for its size/)]);
  }
});
