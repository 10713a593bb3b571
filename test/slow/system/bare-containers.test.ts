import { chmodSync, mkdirSync, readdirSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { cacheFolder } from "../../../src/system/host.ts";
import { buildCommand, checkout, printing, project } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";

const STRANGER = 54321;
const CACHE = `crossway-cache-${STRANGER}`;
const SHARED_CACHE = { CROSSWAY_CACHE_DIR: cacheFolder(process.env) };
const HELLO = { "main.c": printing("hello") };
const NO_HOME = { HOME: undefined, XDG_CACHE_HOME: undefined, CROSSWAY_CACHE_DIR: undefined, USER: undefined };

/**
 * A project whose commands run as a user with no entry and no HOME. TMPDIR is `tmp` and /var/tmp is `varTmp`. The
 * `options` are those of the mounts of TMPDIR, /tmp and /var/tmp, and do not apply to the project or to Crossway.
 */
function inContainer(files, env = {}, options = ["exec", "exec", "exec"]) {
  const [tmp, varTmp] = [scratch(), scratch()];
  const script = `for folder in "$1" "\${PWD%/*}" "$TMPDIR"; do mount --bind "$folder" "$folder"; done; shift
    mount --bind "$1" /var/tmp; mount --rbind /tmp /tmp; cd "$PWD"
    for folder in "$TMPDIR" /tmp /var/tmp; do shift; mount -o "remount,bind,$1" "$folder"; done; shift
    exec unshare --map-user=${STRANGER} --map-group=${STRANGER} "$@"`;
  const command = ["unshare", "-Urm", "sh", "-ec", script, "sh", checkout, varTmp, ...options, ...buildCommand];
  return { ...project(files, { command, env: { ...NO_HOME, TMPDIR: tmp, ...env } }), tmp, varTmp };
}

describe("with no home folder", () => {
  test.each(["unset", "read-only"])("the cache is a private temporary folder where HOME is %s", async (kind) => {
    const HOME = kind === "unset" ? undefined : scratch();
    if (HOME) chmodSync(HOME, 0o555);
    const demo = inContainer(HELLO, { HOME });
    const { stdout, stderr } = await demo.ok("run");
    expect([stdout, stderr]).toEqual(["hello\n", expect.stringContaining(`so the cache is ${demo.tmp}/${CACHE};`)]);
    expect(statSync(join(demo.tmp, CACHE)).mode & 0o777).toBe(0o700);
    expect(readdirSync(join(demo.tmp, CACHE))).toContain("replays-v1");
  });

  test.each(["open to others", "a link"])("a temporary cache that is %s is passed over", async (kind) => {
    const demo = inContainer(HELLO, {}, ["exec", "noexec", "exec"]);
    const planted = join(demo.tmp, CACHE);
    if (kind === "a link") symlinkSync(scratch(), planted);
    else mkdirSync(planted, 0o755);
    expect((await demo.ok("")).stderr).toContain(`so the cache is /var/tmp/${CACHE};`);
    expect(readdirSync(planted)).toEqual([]);
  });

  test("and nowhere for a cache, help works and a build names the remedy", async () => {
    const demo = inContainer(HELLO, {}, ["ro", "noexec", "noexec"]);
    expect(await demo.output("--version")).toMatch(/\d\.\d/);
    expect(await demo.build("")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^error: this user has no home folder.*\nhint: Set CROSSWAY_CACHE_DIR.*\n$/),
    });
  });

  test("a prefix that starts with ~ is wrong usage", async () => {
    const result = await inContainer(HELLO).build("install --prefix=~/.local");
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining("this user has no home folder") });
  });
});

describe("with no home folder, and every temporary folder mounted noexec", () => {
  const bare = (files, env) => inContainer(files, { ...SHARED_CACHE, ...env }, ["noexec", "noexec", "noexec"]);

  test.each(["linux-glibc-arm64", "windows-gnu-x86_64", "wasm32-wasi", "wasm32-emscripten"])(
    "a program for %s runs",
    async (target) => expect(await bare(HELLO).output(`run --target ${target}`)).toBe("hello\n"),
  );

  test("the store's autotools build a project, which is tested and installed", async () => {
    const files = {
      "configure.ac": "AC_INIT([x],[1])\nAM_INIT_AUTOMAKE([foreign])\nAC_PROG_CC\nAC_OUTPUT(Makefile)\n",
      "Makefile.am": "bin_PROGRAMS = hello\nTESTS = hello\n",
      "hello.c": printing("hello"),
    };
    const demo = bare(files, { CROSSWAY_BUILD_TOOLS: "store" });
    expect((await demo.ok("test --config Release")).stderr).toContain("pass host hello");
    await demo.ok(["install", "--prefix", demo.path("../prefix")]);
    expect(readdirSync(demo.path("../prefix/bin"))).toEqual(["hello"]);
    expect(readdirSync(demo.tmp)).toEqual([]);
  });

  test("dist --verify runs the project's own generator in its second build", async () => {
    const demo = bare({
      Makefile: [
        "hello: hello.c\n\t$(CC) $(CFLAGS) -o $@ hello.c",
        "hello.c: write.c\n\t$(CC) -o write write.c && ./write >$@",
        "install: hello\n\tinstall -D hello $(DESTDIR)$(PREFIX)/bin/hello\n",
      ].join("\n"),
      "write.c": printing("int main(void) { return 0; }"),
    });
    await demo.ok("dist --verify");
  });
});

test("a cache that is mounted noexec is named as the cause", async () => {
  const tools = scratch({ "bin/cmake": "#!/bin/sh\n" });
  chmodSync(join(tools, "bin/cmake"), 0o755);
  const demo = inContainer({}, { CROSSWAY_CACHE_DIR: "/var/tmp/cache" }, ["exec", "exec", "noexec"]);
  expect(await demo.build(["package", "install", "cmake", "--import-directory", tools])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/does not let programs run\nhint: .*noexec/),
  });
});

test("so is a noexec folder that Crossway itself is installed in", async () => {
  const script = 'mount --bind -o noexec "$0" "$0"; exec "$@"';
  const command = ["unshare", "-Urm", "sh", "-ec", script, checkout, ...buildCommand];
  expect(await project(HELLO, { command }).build("")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^error: cannot load a part of Crossway.*\nhint: .*noexec/),
  });
});
