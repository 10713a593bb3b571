import { expect, test } from "vitest";
import { project } from "../../support/cli.ts";
import { debianTool } from "../../support/debian-tool.ts";
import { redis, SOURCES, sccacheMachine, WITH_REDIS } from "../../support/launchers.ts";

test("a running sccache compiles locally once Redis is down, and a new one says that it cannot start", async () => {
  const [sccache, server] = await Promise.all([debianTool("sccache", "sccache", WITH_REDIS), redis()]);
  const app = project(SOURCES);
  const machine = await sccacheMachine(sccache, server.port);
  expect((await machine.run(app)).stdout).toBe("7\n");
  await server.stop();
  app.write({ "value.h": "#define VALUE 8\n" });
  expect(await machine.run(app)).toMatchObject({ status: 0, stdout: "8\n" });
  app.write({ "value.h": "#define VALUE 9\n" });
  const refused = await (await sccacheMachine(sccache, server.port)).run(app);
  expect(refused).toMatchObject({ status: 1, stderr: expect.stringMatching(/sccache: error: .*startup/) });
});
