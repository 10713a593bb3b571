import * as fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { installedPackages } from "../../../src/store/receipt.ts";
import { project } from "../../support/cli.ts";
import { ANSWER, coldStart, killTrials, SMALL, until, withOwnMounts } from "../../support/cold-start.ts";
import { scratch, writeFiles } from "../../support/scratch.ts";
import { serve, serveProxy } from "../../support/server.ts";

const packageNamed = (cache, start) => installedPackages(cache).find(({ name }) => name.startsWith(start));

test("the next build is right after a kill in each phase of a first build", async () => {
  const { clean, byPhase, killAt } = await killTrials(await coldStart(), "run");
  expect(clean.stdout).toBe(ANSWER);
  for (const phase of ["download", "unpack", "link"]) {
    expect(await killAt(byPhase[phase].at(phase === "download" ? 1 : -2), 0.4)).toBeDefined();
  }
});

test("prune during a build takes nothing from it, and afterwards takes everything", async () => {
  const { app, server, cache } = await coldStart();
  const pauses = 'case " $* " in *" -c "*sum.c*) : > .paused; until [ -e .go ]; do sleep 0.05; done;; esac';
  app.write({ ".bin/cc": `#!/bin/sh\n${pauses}\nexec cc "$@"\n` });
  writeFiles(cache, { "runners-v1/start-1": "", "environments-v1/host-1/bin/cc": "", "debian-v1/a.index": "" });
  let release;
  server.hook = () => new Promise((resolve) => (release = resolve));
  const { done } = app.launch("run", { env: { CC: app.path(".bin/cc"), CROSSWAY_STALL_MS: "600000" } });
  await until(() => release).toBeDefined();
  expect((await app.ok("package prune --days 0")).stderr).toContain("downloads were kept");
  release();
  await until(() => fs.existsSync(app.path(".paused"))).toBe(true);
  expect((await app.json("package prune --days 0")).removed).toEqual([]);
  expect(fs.readdirSync(join(cache, "environments-v1"))).toEqual(["host-1"]);
  app.write({ ".go": "" });
  expect(await done).toMatchObject({ status: 0, stdout: ANSWER });

  await app.ok("package prune --days 0");
  const left = fs.readdirSync(cache, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  expect(new Set(left.map(({ parentPath }) => parentPath))).toEqual(new Set([join(cache, "locks-v1")]));
});

test("a full disk is named, and the same command works once there is room", async () => {
  const { app } = await coldStart({ cache: scratch() });
  // Too small for the download, then for what it unpacks to. A full cache that has all it needs still serves.
  const { stdout, stderr } = await withOwnMounts(
    app,
    `mount -t tmpfs -o size=100k none "$CROSSWAY_CACHE_DIR"
    for size in 300k 9m; do
      build run || echo "status $?"
      mount -o remount,size=$size "$CROSSWAY_CACHE_DIR"
    done
    build run
    cat /dev/zero > "$CROSSWAY_CACHE_DIR/filler" 2> /dev/null || echo "int more;" >> sum.c
    build run`,
  );
  expect(stdout, stderr).toBe(`status 1\nstatus 1\n${ANSWER}${ANSWER}`);
  expect(stderr).toMatch(
    /Cannot save answer.tar.gz in .*\nhint: The disk is full.*Cannot unpack .*\nhint: The disk is full/s,
  );
});

test("a read-only cache serves what it has and names what it cannot take, and a moved one serves offline", async () => {
  const { app, cache } = await coldStart();
  await app.ok("");
  const { stdout, stderr } = await withOwnMounts(
    app,
    `mount --bind -o ro "$CROSSWAY_CACHE_DIR" "$CROSSWAY_CACHE_DIR"
    build run --rebuild
    build package install ${SMALL} || echo "status $?"`,
  );
  expect(stdout, stderr).toBe(`${ANSWER}status 1\n`);
  expect(stderr).toMatch(/compiler-rt-wasi could not be installed in .*\nhint: The file system is read-only/);
  fs.renameSync(cache, `${cache} 2`);
  expect(await app.output("run --offline", { env: { CROSSWAY_CACHE_DIR: `${cache} 2` } })).toBe(ANSWER);
});

test("a changed file of a package never reaches a program, before its repair or after", async () => {
  const { app, cache } = await coldStart();
  await app.ok("");
  const header = join(packageNamed(cache, "source-answer").root, "include/answer.h");
  fs.writeFileSync(header, "#define HALF 1\nint answer(void);\n");
  fs.appendFileSync(app.path("sum.c"), "int more;\n");
  const { status, stderr } = await app.build("run");
  expect([status, stderr]).toEqual([
    1,
    expect.stringContaining("source-answer is damaged: include/answer.h was changed"),
  ]);
  await app.ok(/`build (package repair \S+)`/.exec(stderr)[1]);
  expect(await app.output("run")).toBe(ANSWER);
});

test("a package that was imported from a read-only tree can be removed", async () => {
  const { app, cache } = await coldStart();
  app.write({ "kept/usr/lib/llvm-22/lib/clang/22/builtins.a": "" });
  const { stdout, stderr } = await withOwnMounts(
    app,
    `chmod -R a-w kept
    build package install ${SMALL} --import-directory kept > /dev/null
    chmod -R u+w kept
    chmod -R a-w "$CROSSWAY_CACHE_DIR"/store-v1/*/*/root
    build package remove ${SMALL}`,
  );
  expect(stdout, stderr).toBe(`${SMALL}: removed\n`);
  expect(fs.readdirSync(join(cache, "store-v1"))).toEqual([]);
});

test("the login of a proxy or mirror reaches no message and no file", async () => {
  const { app, cache, debian } = await coldStart();
  const proxy = await serveProxy({ login: "me:s3cret" });
  const withLogin = (url) => url.replace("//", "//me:s3cret@");
  const env = {
    http_proxy: withLogin(proxy.url),
    no_proxy: "",
    NO_PROXY: "",
    CROSSWAY_DEBIAN_MIRROR: withLogin(debian.server.url),
  };
  app.write({ "build.lock": '{"format": 1, "dependencies": {}, "packages": {}}' });
  const said = [];
  for (const command of [`package install ${SMALL} -v`, "run -v", "run -v"])
    said.push((await app.ok(command, { env })).stderr);
  expect(new Set(proxy.requests.map(({ target }) => target.split(".").at(-1)))).toContain("deb");
  const files = [cache, app.root]
    .flatMap((folder) => fs.readdirSync(folder, { recursive: true, withFileTypes: true }))
    .flatMap((entry) => (entry.isFile() ? join(entry.parentPath, entry.name) : []));
  expect(files.join()).toMatch(/receipt.json/);
  expect(files.join()).toMatch(/replays-v1/);
  expect(files.filter((file) => fs.readFileSync(file).includes("s3cret"))).toEqual([]);
  expect(said.join()).not.toContain("s3cret");
});

test.each([{ silent: true }, { status: 503 }])(
  "a git server that fails (%j) ends the build with its address",
  async (fault) => {
    const { url } = await serve({}, { hook: () => fault });
    const demo = project(
      { "main.c": "int main(void) {}", "build.yaml": `dependencies: {one: {git: "${url}/one", ref: v1}}` },
      { env: { CROSSWAY_CACHE_DIR: scratch(), CROSSWAY_STALL_MS: "1000", CROSSWAY_RETRY_MS: "1" } },
    );
    const { status, stderr } = await demo.build("");
    expect([status, stderr]).toEqual([1, expect.stringContaining(`git could not fetch ${url}/one`)]);
  },
);
