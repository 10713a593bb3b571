import * as fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { freshRepository, newUser, npmInstall, succeed } from "../../support/new-user.ts";
import { scratch } from "../../support/scratch.ts";

test("installed from a tarball, it cross-compiles and runs a project from an empty cache for a user with no root", async () => {
  const [repository, prefix] = [freshRepository(), scratch()];
  const tarball = (await succeed(["npm", "pack", "--silent"], { cwd: repository })).trim().split("\n").at(-1);
  await npmInstall(prefix, join(repository, tarball));
  fs.rmSync(repository, { recursive: true });
  const { home, run } = newUser(prefix);

  await run("build compile --target windows-gnu-x86_64");
  expect(fs.readdirSync(join(home, ".cache/crossway/store-v1")).sort()).toEqual([
    "compiler-rt-windows",
    "llvm",
    "sysroot-mingw-x86_64",
  ]);
  expect(await run("build run --target linux-glibc-arm64 --runner qemu -- some args")).toBe(
    "Hello, some, from Linux on arm64\n",
  );
  const table = await run("crossway test --target linux-musl-arm64,windows-gnu-x86_64,wasm");
  expect(table.match(/ passed$/gm)).toHaveLength(3);
  expect(fs.readdirSync(home).sort()).toEqual([".cache", "hello"]);
});
