import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { constants } from "node:os";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { buildCommand, project, start } from "../../support/cli.ts";
import { debianTool } from "../../support/debian-tool.ts";
import {
  AWKWARD,
  echoOf,
  expectAnyArguments,
  openStore,
  probeProject,
  processesWith,
  refusing,
  runLaunch,
  runnerFor,
} from "../../support/runners.ts";
import { scratch } from "../../support/scratch.ts";

async function stopServer({ wine, env }) {
  for (const option of ["-k", "-w"]) await runLaunch({ argv: wine.server, env }, [option]);
  rmSync(join(wine.folder, "last-used"), { force: true });
}

test("a Windows arm64 program starts cleanly 100 times in a row, from a new prefix and cold servers", async () => {
  const { targets } = await probeProject().json("compile -t windows-gnu-arm64");
  const runnerPath = join((await openStore().ensure("wine-arm64")).root, "usr/lib/wine/start-wine");
  // As the user's own copy it gets a new prefix, whose server no other test shares.
  const options = { runner: "wine", runnerPath, env: { CROSSWAY_CACHE_DIR: scratch() } };
  for (let round = 0; round < 5; round++) {
    const launch = (await runnerFor("windows-gnu-arm64", options)).launch(targets[0].products[0].path);
    try {
      for (let count = 0; count < 20; count++) {
        expect(await runLaunch(launch, ["args", "a"])).toMatchObject({ status: 0, stdout: echoOf(["a"]), stderr: "" });
      }
    } finally {
      await stopServer(launch);
    }
  }
});

// Guards against https://github.com/mstorsjo/msvc-wine/issues/47
// and https://github.com/mesonbuild/meson/pull/16141
test("four first commands make one Wine prefix, leave the home folder alone, and do not wait for Wine's server", async () => {
  const real = join((await openStore().ensure("wine")).root, "usr/lib/wine");
  const own = scratch({
    wine: `#!/bin/sh\necho "$1" >> "$0.log"\nexec '${real}/wine64' "$@"\n`,
    wineserver: `#!/bin/sh\nexec '${real}/wineserver' "$@"\n`,
  });
  const runnerPath = join(own, "wine");
  const env = { HOME: scratch(), CROSSWAY_CACHE_DIR: openStore().context.cache };
  const demo = probeProject({}, {}, { env });
  const run = `run -q -t windows-gnu-x86_64 --runner wine --runner-path ${runnerPath} -- say hello 0`;
  const piped = () =>
    start(["sh", "-c", `"$@" ${run} 2>&1 | cat`, "sh", ...buildCommand], { cwd: demo.root, env: demo.env }).done;
  await demo.ok("compile -t windows-gnu-x86_64");
  const results = await Promise.all([piped(), piped(), piped(), piped()]);
  const launch = (await runnerFor("windows-gnu-x86_64", { runner: "wine", runnerPath })).launch();
  onTestFinished(async () => {
    await stopServer(launch);
    rmSync(join(launch.wine.folder, ".."), { recursive: true });
  });
  for (const { stdout } of results) expect(stdout).toMatch(/hello\r\n$/);
  expect(readFileSync(join(own, "wine.log"), "utf8").match(/^wineboot$/gm)).toHaveLength(1);
  expect(readdirSync(env.HOME)).toEqual([]);

  // A server that never ends would hold for ever any pipe that it had.
  await stopServer(launch);
  await start(["sh", "-c", '"$0" -p >/dev/null 2>&1', ...launch.wine.server], {
    env: { WINEPREFIX: launch.env.WINEPREFIX },
  }).done;
  expect((await piped()).stdout).toBe("hello\r\n");
});

test("a Windows program runs through Wine under box64, with its arguments, status and crash", async () => {
  const demo = probeProject({ tests: { crashes: { run: "probe", args: ["null"], timeout: 600 } } });
  const way = ["-q", "-t", "windows-gnu-x86_64", "--runner", "box64"];
  const run = (...args) => demo.build(["run", ...way, "--", ...args]);
  expect(await run("args", ...AWKWARD)).toMatchObject({ status: 0, stdout: echoOf(AWKWARD) });
  expect(await run("say", "a line", "7")).toMatchObject({ status: 7, stdout: "a line\r\n", stderr: "" });
  const [crashed] = (await demo.json(["test", ...way])).targets[0].tests;
  expect(crashed).toMatchObject({
    message: "crashed: access violation",
    stdout: "",
    stderr: expect.not.stringContaining("BOX64"),
  });
});

test.each([
  ["windows-gnu-x86_64", "box64", 5],
  ["linux-glibc-x86_64", "box64", 25],
  ["windows-gnu-arm64", "wine", 25],
])("any argument list reaches a program for %s unchanged through %s", expectAnyArguments);

// Guards against https://github.com/gauthierpiarrette/highball/pull/102
test("a DLL whose static initialiser throws fails its test, with a reason", async () => {
  const demo = project({
    "answer.cpp": `static int refuse() { throw 1; }
      static int value = refuse();
      extern "C" int answer() { return value; }`,
    "main.c": "int answer(void); int main(void) { return answer(); }",
    "build.yaml": JSON.stringify({
      products: { answer: { kind: "shared", sources: ["answer.cpp"] }, app: { sources: ["main.c"], uses: ["answer"] } },
      tests: { loads: { run: "app" } },
    }),
  });
  const [loads] = (await demo.json("test -t windows-gnu-x86_64")).targets[0].tests;
  expect(loads).toMatchObject({ status: "failed", message: "could not start: answer.dll failed to initialise" });
});

test.each(["SIGINT", "SIGTERM"])(
  "%s ends the tests that sleep under qemu and Wine, and their children",
  async (signal) => {
    const mark = randomUUID();
    const demo = probeProject({ tests: { sleeps: { run: "probe", args: ["family", mark], timeout: 600 } } });
    const { child, done } = demo.launch("test -j 2 -t linux-glibc-arm64,windows-gnu-x86_64");
    const sleepers = () => processesWith(`sleep\0${mark}`).length;
    await expect.poll(sleepers, { timeout: 900_000 }).toBeGreaterThanOrEqual(2);
    child.kill(signal);
    expect((await done).status).toBe(128 + constants.signals[signal]);
    await expect.poll(() => processesWith(mark), { timeout: 10_000 }).toEqual([]);
  },
);

/** An X server of the test's own. Gives its name for DISPLAY. */
async function virtualDisplay() {
  const [xvfb, xkbcomp] = await Promise.all([
    debianTool("xvfb", "Xvfb", { skip: ["libgl1-mesa-dri", "libglx-mesa0"] }),
    debianTool("x11-xkb-utils", "xkbcomp"),
  ]);
  // Xvfb runs xkbcomp from a folder that is compiled in. With that name emptied, it looks on the PATH.
  const copy = join(scratch({ "usr/bin/Xvfb": "#!" }), "usr/bin/Xvfb");
  symlinkSync(join(xvfb, "../../lib"), join(copy, "../../lib"));
  writeFileSync(copy, readFileSync(xvfb, "latin1").replace("\0/usr/bin\0", "\0\0usr/bin\0"), {
    encoding: "latin1",
    mode: 0o755,
  });
  const options = ["-displayfd", "1", "-nolisten", "tcp", "-xkbdir", join(xvfb, "../../share/X11/xkb")];
  const server = start([copy, ...options], { env: { PATH: dirname(xkbcomp) } });
  onTestFinished(() => server.child.kill());
  const ended = server.done.then(({ stderr }) => Promise.reject(new Error(stderr)));
  const [number] = await Promise.race([once(server.child.stdout, "data"), ended]);
  return `:${number.trim()}`;
}

// Guards against https://github.com/EpicGames/WineResources/pull/1
test("with a display or without, a crash of a console or gui program opens no dialog", async () => {
  const programs = ["probe", "windowed"];
  const crashes = programs.flatMap((run) =>
    ["null", "abort", "assert"].map((how) => [`${run}-${how}`, { run, args: [how], timeout: 60 }]),
  );
  const products = { windowed: { kind: "gui", sources: ["probe.c"] } };
  const demo = probeProject({ products, tests: Object.fromEntries(crashes) });
  for (const DISPLAY of ["", await virtualDisplay()]) {
    const { targets } = await demo.json("test -t windows-gnu-x86_64", { env: { DISPLAY } });
    const ended = targets[0].tests.map(({ name, message }) => `${name} ${message}`);
    expect(ended, DISPLAY).toEqual(crashes.map(([name]) => expect.stringMatching(`^${name} crashed`)));
  }
});

test("where the kernel refuses both namespaces and tracing, the run goes on and doctor explains the limit", async () => {
  const demo = probeProject({}, {}, { command: [...(await refusing("unshare", "ptrace")), ...buildCommand] });
  expect(await demo.build("run -q -t linux-glibc-arm64 -- exit 7")).toMatchObject({ status: 7, stderr: "" });
  expect((await demo.build("run -q -t linux-glibc-arm64 -- spawn exit 7")).status).not.toBe(7);
  const { findings } = await demo.json("doctor");
  expect(findings.find(({ subject }) => subject === "child programs")).toMatchObject({
    status: "limit",
    message: expect.stringMatching(/Exec format error.*ptrace/),
    remedy: expect.stringContaining("Allow user namespaces"),
  });
});
