import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { project } from "../support/cli.ts";
import { debianTool } from "../support/debian-tool.ts";
import { scratch } from "../support/scratch.ts";

const RUN = "run -t linux-glibc-arm64";
const SOURCES = {
  "value.h": "#define VALUE 7\n",
  "value.c": '#include "value.h"\nint value(void) { return VALUE; }\n',
  "main.c": '#include <stdio.h>\nint value(void);\nint main(void) { printf("%d\\n", value()); }\n',
};
const KINDS = [
  ["our engine", SOURCES],
  [
    "CMake",
    {
      ...SOURCES,
      "CMakeLists.txt": "cmake_minimum_required(VERSION 3.16)\nproject(demo C)\nadd_executable(demo main.c value.c)\n",
    },
  ],
];

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

const answers = (port) =>
  new Promise((resolve) => {
    const socket = connect(port, "127.0.0.1", () => resolve(socket.destroy() && true)).on("error", () =>
      resolve(false),
    );
  });

/** Starts a server on a free loopback port. It ends with the test, or at `stop()`. */
async function serve(commandFor) {
  const port = await freePort();
  const [[program, ...args], env] = commandFor(port);
  const child = spawn(program, args, {
    env: { ...process.env, ...env },
    stdio: "ignore",
    detached: true,
    cwd: scratch(),
  });
  const stop = async () => {
    if (child.exitCode === null && child.signalCode === null)
      await once(process.kill(-child.pid, "SIGKILL") && child, "exit");
  };
  onTestFinished(stop);
  await expect.poll(() => answers(port), { timeout: 60_000 }).toBe(true);
  return { port, stop };
}

async function redis() {
  const program = await debianTool("redis-server", "redis-server", { bound: "redis-check-rdb" });
  return serve((port) => [[program, "--bind", "127.0.0.1", "--port", `${port}`, "--save", ""]]);
}

/** The same checkout as another machine has it: nothing built, and nothing in Crossway's own action cache. */
function forget(app) {
  for (const folder of [app.path("_build"), app.env.CROSSWAY_ACTION_CACHE_DIR])
    rmSync(folder, { recursive: true, force: true });
}

test.each(KINDS)(
  "with ccache and Redis, a second machine's build by %s comes from the shared cache",
  async (_, files) => {
    const [ccache, server] = await Promise.all([debianTool("ccache"), redis()]);
    const app = project({ ...files, "build.yaml": `launcher: ${JSON.stringify(ccache)}` });
    const onNewMachine = async () => {
      forget(app);
      const env = {
        CCACHE_DIR: scratch(),
        CCACHE_REMOTE_STORAGE: `redis://127.0.0.1:${server.port}`,
        CCACHE_COMPILERCHECK: "content",
      };
      expect(await app.output(RUN, { env })).toBe("7\n");
      return Number(
        /^remote_storage_hit\t(\d+)/m.exec(execFileSync(ccache, ["--print-stats"], { env, encoding: "utf8" }))[1],
      );
    };
    expect(await onNewMachine()).toBe(0);
    expect(await onNewMachine()).toBeGreaterThanOrEqual(2);
    await server.stop();
    expect(await onNewMachine()).toBe(0);
  },
);

// Debian builds sccache without Redis, so here the machines share a folder.
test.each(KINDS)("with sccache, a second machine's build by %s comes from the shared cache", async (_, files) => {
  const [sccache, settings] = [await debianTool("sccache"), { SCCACHE_DIR: scratch() }];
  const app = project(files);
  const onNewMachine = async () => {
    forget(app);
    const daemon = await serve((port) => [
      [sccache],
      { ...settings, SCCACHE_SERVER_PORT: port, SCCACHE_START_SERVER: "1", SCCACHE_NO_DAEMON: "1" },
    ]);
    const env = { ...settings, SCCACHE_SERVER_PORT: `${daemon.port}` };
    expect(await app.output([...RUN.split(" "), "--launcher", sccache], { env })).toBe("7\n");
    const { stats } = JSON.parse(
      execFileSync(sccache, ["--show-stats", "--stats-format=json"], { env, encoding: "utf8" }),
    );
    await daemon.stop();
    return stats.cache_hits.counts["C/C++"] ?? 0;
  };
  expect(await onNewMachine()).toBe(0);
  expect(await onNewMachine()).toBeGreaterThanOrEqual(2);
});

test.each(KINDS)("with distcc, %s compiles on a distccd, and locally once that is down", async (_, files) => {
  const [distcc, distccd] = await Promise.all([debianTool("distcc"), debianTool("distcc", "distccd")]);
  const log = join(scratch(), "log");
  // Started by root, distccd becomes a user who cannot read the store.
  const notRoot = process.getuid() === 0 ? ["unshare", "--map-user=1000", "--map-group=1000"] : [];
  const daemon = await serve((port) => [
    [
      ...notRoot,
      distccd,
      "--daemon",
      "--no-detach",
      "--listen=127.0.0.1",
      "--allow=127.0.0.1",
      `--port=${port}`,
      "--jobs=2",
      "--enable-tcp-insecure",
      "--log-level=info",
      `--log-file=${log}`,
    ],
  ]);
  const app = project(files, { env: { DISTCC_HOSTS: `127.0.0.1:${daemon.port}`, DISTCC_DIR: scratch() } });
  const run = [...RUN.split(" "), "--launcher", distcc];
  expect(await app.output(run)).toBe("7\n");
  expect(readFileSync(log, "utf8")).toMatch(/COMPILE_OK .*value\.c/);
  await daemon.stop();
  app.write({ "value.h": "#define VALUE 8\n" });
  expect(await app.output(run)).toBe("8\n");
});

test("a launcher that is missing is a clear error, and --launcher none builds without it", async () => {
  const app = project({ ...SOURCES, "build.yaml": "launcher: no-such-cache" });
  const { status, stderr } = await app.build("");
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining('build.yaml:1:11: the launcher "no-such-cache" is not on the PATH'),
  ]);
  expect(await app.output("run --launcher none")).toBe("7\n");
});
