import * as fs from "node:fs";
import { expect, test } from "vitest";
import { freshRepository, newUser, npmInstall } from "../../support/new-user.ts";
import { scratch } from "../../support/scratch.ts";

test("installed from a git URL, it builds and runs for a user with no root", async () => {
  const [repository, prefix] = [freshRepository(), scratch()];
  await npmInstall(prefix, `git+file://${repository}`);
  fs.rmSync(repository, { recursive: true });
  const { run } = newUser(prefix);
  expect(await run("build run --target wasm -- git")).toBe("Hello, git, from WebAssembly\n");
});
