import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { echoOf, openStore, probeProject, runLaunch, runnerFor } from "../support/runners.ts";
import { scratch } from "../support/scratch.ts";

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

test("four first users of the user's own Wine share one prefix, and leave the home folder alone", async () => {
  const runnerPath = join((await openStore().ensure("wine")).root, "usr/lib/wine/wine64");
  const env = { CROSSWAY_CACHE_DIR: scratch(), HOME: scratch() };
  const open = async () => (await runnerFor("windows-gnu-x86_64", { runner: "wine", runnerPath, env })).launch();
  const launches = await Promise.all([open(), open(), open(), open()]);
  const echo = (launch) => runLaunch({ ...launch, env: { ...launch.env, ...env } }, ["cmd", "/c", "echo hello"]);
  const results = await Promise.all(launches.map(echo));
  await stopServer(launches[0]);
  for (const result of results) expect(result).toMatchObject({ status: 0, stdout: "hello\r\n", stderr: "" });
  expect(new Set(launches.map((launch) => launch.env.WINEPREFIX)).size).toBe(1);
  expect(readdirSync(env.HOME)).toEqual([]);
});
