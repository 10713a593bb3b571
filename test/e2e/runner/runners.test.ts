import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { buildCommand, project, start } from "../../support/cli.ts";
import {
  AWKWARD,
  echoOf,
  expectAnyArguments,
  kernelAllowsBinfmt,
  openStore,
  probeProject,
  processesWith,
  refusing,
  runLaunch,
  runnerFor,
} from "../../support/runners.ts";
import { scratch } from "../../support/scratch.ts";

const WAYS = {
  native: "-t linux-glibc-x86_64",
  qemu: "-t linux-glibc-arm64",
  "qemu for x86_64": "-t linux-glibc-x86_64 --runner qemu",
  "Wine for x86_64": "-t windows-gnu-x86_64",
  "Wine for arm64": "-t windows-gnu-arm64",
  wasi: "-t wasm",
  custom: "-t linux-musl-x86_64 --runner custom --runner-path env",
};
const EACH_KIND = "linux-musl-x86_64,linux-glibc-arm64,windows-gnu-x86_64,windows-gnu-arm64,wasm";

const ALL_BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));

const resultsOf = ({ targets }) =>
  Object.fromEntries(targets.map(({ name, tests }) => [name, Object.fromEntries(tests.map((one) => [one.name, one]))]));
const inShell = (demo, script) =>
  start(["sh", "-c", script, "sh", ...buildCommand], { cwd: demo.root, env: demo.env }).done;

describe("a program for another target behaves like a local one", () => {
  // Guards against https://github.com/libexif/libexif/pull/68
  // and https://github.com/cross-rs/cross/issues/1041
  test.each(Object.entries(WAYS))("%s passes on arguments, bytes, files, status and signals", async (_name, way) => {
    const demo = probeProject({}, { "sub/é in.bin": ALL_BYTES }, { name: "my project" });
    const words = (...args) => ["run", "-q", ...way.split(" "), "--", ...args];
    const run = (...args) => demo.build(words(...args));

    expect(await run("args", ...AWKWARD)).toMatchObject({ status: 0, stdout: echoOf(AWKWARD), stderr: "" });
    const piped = await inShell(demo, `cat sub/*.bin | "$@" run -q ${way} -- streams | cat > out.bin`);
    expect(piped).toMatchObject({ status: 0, stderr: "to stderr\n" });
    expect(readFileSync(demo.path("out.bin"))).toEqual(ALL_BYTES);
    await demo.ok(words("copy", "é in.bin", "日本.bin"), { cwd: demo.path("sub") });
    expect(readFileSync(demo.path("sub", "日本.bin"))).toEqual(ALL_BYTES);
    expect(await run("exit", "7")).toMatchObject({ status: 7, stdout: "", stderr: "" });

    const crashed = await inShell(
      demo,
      `ulimit -c ${way.includes("arm64") ? "$(ulimit -Hc)" : 0}; "$@" run -q ${way} -- null`,
    );
    expect(crashed.status).not.toBe(0);
    expect(crashed.stderr).toMatch(/^build: probe\S* crashed: /m);
    expect(readdirSync(demo.root).filter((name) => name.includes("core"))).toEqual([]);

    for (const [signal, status] of Object.entries({ SIGINT: 130, SIGTERM: 143 })) {
      const mark = randomUUID();
      const sleeper = demo.launch(words("sleep", mark));
      await sleeper.seen("asleep");
      sleeper.child.kill(signal);
      expect(await sleeper.done).toMatchObject({ status, stderr: "" });
      expect(processesWith(mark)).toEqual([]);
    }
  });

  test.each(["linux-musl-x86_64", "linux-musl-arm64", "windows-gnu-x86_64", "wasm"])(
    "any argument list reaches a program for %s unchanged",
    (target) => expectAnyArguments(target, "auto", 8),
  );

  test("tests that print for ever or leave a daemon are ended whole, under a cap on memory", async () => {
    const mark = randomUUID();
    const floods = Array.from({ length: 12 }, (_, index) => [
      `flood${index}`,
      { run: "probe", args: ["flood"], timeout: 0.3 },
    ]);
    const abandons = (os) => ({ run: "probe", args: ["abandon", `${mark}-${os}`], when: { os } });
    const tests = {
      ...Object.fromEntries(floods.map(([name, flood]) => [name, { ...flood, when: { os: "linux" } }])),
      daemon: abandons("linux"),
      orphan: abandons("windows"),
    };
    const demo = probeProject({ tests }, {}, { env: { NODE_OPTIONS: "--max-old-space-size=96" } });
    const { stdout, stderr } = await demo.build("test --json -j 2 -t linux-musl-x86_64,windows-gnu-x86_64");
    expect(stdout, stderr.slice(-2000)).toMatch(/^\{/);
    const results = resultsOf(JSON.parse(stdout));
    const { daemon, ...flooded } = results["linux-musl-x86_64"];
    expect([daemon.status, results["windows-gnu-x86_64"].orphan.status]).toEqual(["passed", "passed"]);
    expect(Object.values(flooded).map(({ message }) => message)).toEqual(floods.map(() => "timed out after 0.3 s"));
    const printed = Object.values(flooded).map((one) => one.stdout);
    expect(Math.max(...printed.map((text) => text.length))).toBeLessThan(600_000);
    expect(printed.some((text) => /\n\[\d+ bytes left out\]\n/.test(text))).toBe(true);
    await expect.poll(() => processesWith(mark), { timeout: 10_000 }).toEqual([]);
  });

  // Guards against https://github.com/EpicGames/WineResources/pull/1
  // and https://github.com/gauthierpiarrette/highball/pull/102
  // and https://github.com/libexif/libexif/pull/68
  test("crashes, odd statuses, endless tests and longjmp are told apart on every kind of runner", async () => {
    const mark = randomUUID();
    const probe = (args, more) => ({ run: "probe", args, ...more });
    const crashes = ["null", "abort", "assert", "overflow"];
    const tests = {
      ...Object.fromEntries(crashes.map((name) => [name, probe([name])])),
      wraps: probe(["exit", "256"]),
      large: probe(["exit", "3010"], { exitCode: 3010 }),
      text: probe(["say", "a", "0"], { stdout: "a\n" }),
      jumps: probe(["jump"], { stdout: "jumped\n" }),
      env: probe(["env", "GREETING"], { env: { GREETING: "hé ho" }, stdout: "hé ho\n" }),
      family: probe(["family", mark], { timeout: 3 }),
      flood: probe(["flood"], { timeout: 0.5 }),
    };
    const results = resultsOf(await probeProject({ tests }).json(`test -t ${EACH_KIND}`));
    expect(Object.keys(results)).toHaveLength(5);
    for (const [target, ended] of Object.entries(results)) {
      for (const name of crashes) expect.soft(ended[name].message, `${target} ${name}`).toMatch(/^crashed/);
      for (const name of ["large", "text", "jumps", "env"])
        expect.soft(ended[name].message, `${target} ${name}`).toBeFalsy();
      for (const name of ["family", "flood"]) expect.soft(ended[name].message, target).toMatch(/^timed out/);
      // Linux itself keeps only the low byte.
      expect.soft(ended.wraps.status, target).toBe(target.startsWith("linux") ? "passed" : "failed");
    }
    await expect.poll(() => processesWith(mark), { timeout: 10_000 }).toEqual([]);
  });

  test("a Windows program may exit while its other threads are at work", async () => {
    const demo = project({
      "tests/busy.c": `#include <windows.h>
        static volatile LONG started;
        static DWORD WINAPI spin(void *unused) { InterlockedIncrement(&started); while (started) {} return 0; }
        int main(void) {
          for (int count = 0; count < 4; count++) CreateThread(0, 0, spin, 0, 0, 0);
          while (started < 4) Sleep(1);
        }`,
    });
    await demo.ok("test --repeat 5 -t windows-gnu-x86_64,windows-gnu-arm64");
  });

  // Guards against https://github.com/gauthierpiarrette/highball/pull/102
  // and https://github.com/rcore-os/tgoskits/issues/395
  test("the project's shared libraries load before the host's of that name, and a DLL that refuses to start is named", async () => {
    const demo = project({
      "answer.c": `#include <stdlib.h>
        int answer(void) { return 42; }
        #ifdef _WIN32
        int __stdcall DllMain(void *self, unsigned long why, void *more) { return !getenv("REFUSE"); }
        #endif`,
      "main.c": "int answer(void); int main(void) { return answer(); }",
      "build.yaml": JSON.stringify({
        products: { answer: { kind: "shared", sources: ["answer.c"] }, app: { sources: ["main.c"], uses: ["answer"] } },
        tests: { loads: { run: "app", exitCode: 42 }, refuses: { run: "app", exitCode: 42, env: { REFUSE: "1" } } },
      }),
    });
    const targets = `${EACH_KIND.replace("wasm", "linux-musl-arm64")},linux-glibc-x86_64`;
    const results = resultsOf(await demo.json(`test -t ${targets}`));
    expect(Object.keys(results)).toHaveLength(6);
    for (const [target, { loads, refuses }] of Object.entries(results)) {
      expect.soft(loads.status, `${target}: ${loads.message}`).toBe("passed");
      if (target.startsWith("windows")) expect.soft(refuses.message).toMatch(/answer.dll failed to initialise/);
    }
    const env = { LD_LIBRARY_PATH: demo.path("_build/linux-glibc-x86_64/debug/lib") };
    expect(readdirSync(env.LD_LIBRARY_PATH)).toContain("libanswer.so");
    await demo.ok("test loads -t linux-musl-arm64,linux-glibc-arm64", { env });
  });
});

describe("qemu", () => {
  // Guards against https://github.com/NixOS/nixpkgs/issues/119885
  test.each(["here", "under AppArmor"])(
    "%s, a program starts other target programs, and doctor says how",
    async (where) => {
      const command = [...(where === "here" ? [] : await refusing("mount")), ...buildCommand];
      const demo = probeProject(
        {},
        { "call.sh": '#!/bin/sh\nexec env -i "$1" exit 7\n' },
        { name: "it's here", command },
      );
      const run = (...args) => demo.build(["run", "-q", "-t", "linux-glibc-arm64", "--", ...args]);
      expect((await run("ids")).stdout).toBe(`${process.getuid()} ${process.getgid()}\n`);
      const { findings } = await demo.json("doctor");
      const way = where === "here" && (await kernelAllowsBinfmt()) ? "through binfmt_misc" : "through a seccomp filter";
      expect(findings.find(({ subject }) => subject === "child programs").message).toContain(way);
      const self = "_build/linux-glibc-arm64/debug/bin/probe";
      for (const how of [
        ["spawn", "exit", "7"],
        ["exec", self, "exit", "7"],
        ["system", `${self} exit 7`],
        ["exec", "call.sh", self],
      ]) {
        expect((await run(...how)).status, how.join(" ")).toBe(7);
      }
    },
  );

  // Guards against https://github.com/rcore-os/tgoskits/issues/395
  test("a dynamic program is not given the host's library path", async () => {
    const demo = probeProject({ profiles: { dynamic: { extends: "linux-musl-arm64", linkage: "dynamic" } } });
    const env = { LD_LIBRARY_PATH: demo.root };
    expect(await demo.output("run -q -t dynamic -- env LD_LIBRARY_PATH", { env })).toBe("unset\n");
  });

  test.each([
    ["linux-musl-arm64", "sysroot-musl-arm64"],
    ["linux-glibc-x86_64", "sysroot-glibc-2.36-x86_64"],
  ])("%s finds a library outside its sysroot", async (target, sysroot) => {
    const demo = project({
      "z.c": "int answer(void) { return 42; }",
      "main.c": "int answer(void); int main(void) { return answer(); }",
      "build.yaml": JSON.stringify({
        products: {
          z: { kind: "shared", sources: ["z.c"] },
          app: { sources: ["main.c"], uses: ["z"] },
        },
      }),
    });
    const { products } = (await demo.json(`compile -t ${target}`)).targets[0];
    const pathOf = (name) => products.find((one) => one.name === name).path;
    const outside = scratch();
    renameSync(pathOf("z"), join(outside, "libz.so"));
    const runtime = { sysroot: (await openStore().ensure(sysroot)).root, libraryFolders: [outside] };
    const runner = await runnerFor(target, { runner: "qemu", runtime });
    expect(await runLaunch(runner.launch(pathOf("app")))).toMatchObject({ status: 42, stderr: "" });
  });
});

test("a host command starts ELF, PE and wasm programs by their path, with user namespaces or without", async () => {
  const demo = probeProject();
  const { targets } = await demo.json("compile -t linux-musl-arm64,windows-gnu-x86_64,wasm");
  expect(targets).toHaveLength(3);
  const inDocker = await refusing("unshare");
  for (const { name, products } of targets) {
    const runner = await runnerFor(name);
    const launch = await runner.enclose(["sh", "-c", '"$0" args "a b" ""', products[0].path]);
    for (const argv of [launch.argv, [...inDocker, ...launch.argv]]) {
      const { stdout, stderr } = await runLaunch({ ...launch, argv }, [], demo.root);
      expect(stdout, `${name}: ${stderr}`).toBe(echoOf(["a b", ""]));
    }
  }
});

// Guards against https://github.com/ptitSeb/box64/issues/427
test("box64 keeps the status and output of static and dynamic programs, and starts their children", async () => {
  const tests = {
    fails: { run: "probe", args: ["say", "a line", "1"], exitCode: 1, stdout: "a line\n" },
    echoes: { run: "probe", args: ["args", ...AWKWARD], stdout: echoOf(AWKWARD) },
  };
  const demo = probeProject({ tests });
  const { stderr } = await demo.ok("test -t linux-glibc-x86_64,linux-musl-x86_64 --runner box64");
  expect(stderr).toContain("warning: box64 is made for dynamic glibc programs");
  for (const abi of ["glibc", "musl"]) {
    const { status } = await inShell(demo, `"$@" run -q -t linux-${abi}-x86_64 --runner box64 -- say "a line" 1 > out`);
    expect([status, readFileSync(demo.path("out"), "utf8")], abi).toEqual([1, "a line\n"]);
  }
  const child = await demo.build("run -q -t linux-glibc-x86_64 --runner box64 -- spawn exit 7");
  expect(child).toMatchObject({ status: 7, stdout: "", stderr: "" });
});

test("--runner wasmtime starts the user's own or imported copy with wasmtime's options", async () => {
  // A stand-in: it checks the command's shape, and leaves the module to Node.
  const standIn = `#!/bin/sh
    [ "$1" = --version ] && exit
    [ "$1" = run ] || exit 90
    shift
    while case $1 in -C|-S|-W|--dir) ;; *) false ;; esac; do shift 2; done
    exec "$NODE" --no-warnings "$HOST" "$@"\n`;
  const env = { NODE: process.execPath, HOST: join(buildCommand[1], "..", "wasi.cjs") };
  const echo = `#include <stdio.h>
    int main(int count, char **words) { while (*++words) puts(*words); return count == 1 ? 7 : 0; }`;
  const demo = project({ "echo.c": echo, wasmtime: standIn }, { env });
  const printed = await demo.output("run -t wasm --runner wasmtime --runner-path ./wasmtime -- -W x");
  expect(printed).toBe("-W\nx\n");

  const ownCache = { CROSSWAY_CACHE_DIR: scratch() };
  await demo.ok("package install wasmtime --import-directory .", { env: ownCache });
  const { argv } = (await runnerFor("wasm", { runner: "wasmtime", env: ownCache })).launch();
  expect(argv[0]).toContain(ownCache.CROSSWAY_CACHE_DIR);
  const imported = await runLaunch({ argv, env }, ["_build/wasm32-wasi/debug/bin/echo.wasm"], demo.root);
  expect(imported.status).toBe(7);
});

test("setjmp is compiled to the exception instructions that the chosen wasm runner takes", async () => {
  const demo = probeProject();
  const instructionsFor = async (runner) => {
    await demo.ok(`compile -t wasm --runner ${runner}`);
    const [compile] = JSON.parse(readFileSync(demo.path("_build/wasm32-wasi/debug/compile_commands.json"), "utf8"));
    const { stdout } = await start([...compile.arguments, "-S", "-o", "-"], { cwd: compile.directory }).done;
    return [...new Set(stdout.match(/(?<=^\t)try\w*/gm))];
  };
  expect(await instructionsFor("wasmtime")).toEqual(["try_table"]);
  expect(await instructionsFor("auto")).toEqual(["try"]);
});
