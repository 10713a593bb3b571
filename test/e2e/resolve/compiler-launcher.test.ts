import { execFileSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { project } from "../../support/cli.ts";
import { debianTool } from "../../support/debian-tool.ts";
import { freePort, RUN, redis, SOURCES, sccacheMachine, serve, WITH_REDIS } from "../../support/launchers.ts";
import { scratch } from "../../support/scratch.ts";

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

test.each(KINDS)(
  "with sccache and Redis, a second machine's build by %s comes from the shared cache",
  async (_, files) => {
    const [sccache, server] = await Promise.all([debianTool("sccache", "sccache", WITH_REDIS), redis()]);
    const app = project(files);
    const onNewMachine = async () => {
      forget(app);
      const machine = await sccacheMachine(sccache, server.port);
      expect(await machine.run(app)).toMatchObject({
        status: 0,
        stdout: "7\n",
        stderr: expect.not.stringContaining("warning"),
      });
      return machine.hits();
    };
    expect(await onNewMachine()).toBe(0);
    expect(await onNewMachine()).toBeGreaterThanOrEqual(2);
  },
);

test("an sccache that was built without Redis draws a warning, and the build goes on", async () => {
  const machine = await sccacheMachine(await debianTool("sccache"), await freePort());
  const { stdout, stderr } = await machine.run(project(SOURCES));
  expect(stderr).toMatch(/warning: .* was built without Redis, so SCCACHE_REDIS_ENDPOINT has no effect/);
  expect(stdout).toBe("7\n");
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
