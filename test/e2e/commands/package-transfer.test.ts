import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { project } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";

it("takes a locked project to an empty cache with no network, with a runtime built from source and a git dependency", async () => {
  const library = scratch({
    "build.yaml": "products: {answer: {sources: [a.c]}}",
    "a.c": "int answer(void) { return 42; }",
  });
  const git = (...args) =>
    execFileSync("git", ["-c", "user.name=t", "-c", "user.email=t@example.org", ...args], { cwd: library });
  for (const args of [
    ["init", "-qb", "main"],
    ["add", "."],
    ["commit", "-qm", "First"],
  ])
    git(...args);
  const demo = project({
    "build.yaml": `targets: [linux-musl-x86_64]
dependencies: {answer: {git: "${library}", ref: main}}
products: {asks: {sources: [asks.cpp], uses: [answer]}}
tests: {asks: {stdout: "42"}}`,
    "asks.cpp": `#include <cstdio>
extern "C" int answer();
int main() { try { throw answer(); } catch (int value) { std::printf("%d", value); } }`,
  });
  await demo.ok("package lock");
  const file = join(scratch(), "all packages.tar.gz");
  const exported = await demo.json(["package", "export", file, "-t", "all", "--locked"]);
  const names = exported.packages.map(({ name }) => name);
  expect(names).toEqual(
    expect.arrayContaining(["libcxx-musl-x86_64", "llvm", "patchelf", "source-answer", "sysroot-musl-x86_64"]),
  );
  expect(names.filter((name) => /runtimes-source|wine|wasi|arm64/.test(name))).toEqual([]);
  expect(await demo.json(["package", "export", file, "-t", "all", "--if-changed"])).toMatchObject({ written: false });
  rmSync(library, { recursive: true });

  const cache = join(scratch(), "another cache");
  const there = { env: { CROSSWAY_CACHE_DIR: cache } };
  await demo.ok(["package", "import", file, "--offline"], there);
  expect(readdirSync(join(cache, "store-v1")).sort()).toEqual(names.toSorted());
  const { targets } = await demo.json("test -t all --offline --locked", there);
  expect(targets).toMatchObject([{ ok: true, tests: [{ status: "passed" }] }]);
  await demo.ok("package verify --offline", there);
});

it("neither overwrites nor imports a file that is no export", async () => {
  const demo = project({ "main.c": "int main(void) {}" });
  expect(await demo.build("package export main.c")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/not an earlier export/),
  });
  expect(readFileSync(demo.path("main.c"), "utf8")).toBe("int main(void) {}");
  expect((await demo.build("package import main.c")).stderr).toMatch(/not written by/);
  expect((await demo.build("package import absent")).status).toBe(2);
});
