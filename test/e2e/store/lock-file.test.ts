import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { RecipeBook } from "../../../src/store/recipes.ts";
import { hostOf } from "../../../src/system/host.ts";
import { Witness } from "../../../src/system/witness.ts";
import { printing, project } from "../../support/cli.ts";
import { serveDebianRepository } from "../../support/debian-repository.ts";
import { gitRepository } from "../../support/git-repository.ts";
import { scratch } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";

const SMALL = "compiler-rt-wasi";
const FILE = "usr/lib/llvm-22/lib/clang/22/builtins.a";
const EMPTY_LOCK = '{"format": 1, "dependencies": {}, "packages": {}}';

/** A tiny package under each name that the recipes ask Debian for. */
function standIns(version) {
  const recipes = ["x86_64", "arm64"].flatMap((arch) => new RecipeBook(hostOf("linux", arch), new Witness({})).all());
  const sources = recipes.flatMap(({ route }) => route?.sources ?? []).filter(({ release }) => release);
  const packages = sources.flatMap(({ debian, debianSource, release, arch = "source" }) =>
    (debian ?? [debianSource]).map((name) => ({ name, release, arch, version, files: { [FILE]: version } })),
  );
  return [...new Map(packages.map((one) => [`${one.name} ${one.release} ${one.arch}`, one])).values()];
}

test("the lock pins every host's packages from indexes alone, and is obeyed after a point release", async () => {
  const debian = await serveDebianRepository(standIns("1-1"));
  const cache = scratch();
  const files = { "main.cpp": printing("hi"), "build.yaml": "{targets: wasm, defaultTarget: wasm}" };
  const demo = project(files, { env: { ...debian.env, CROSSWAY_CACHE_DIR: cache } });
  const text = () => readFileSync(demo.path("build.lock"), "utf8");
  await demo.ok("package lock");
  const first = text();
  const { packages } = JSON.parse(first);
  expect(Object.keys(packages)).toEqual(Object.keys(packages).sort());
  expect(Object.keys(packages)).toEqual(expect.arrayContaining(["llvm", SMALL, "sysroot-wasi"]));
  expect(Object.keys(packages.llvm).join()).toMatch(/archive.*amd64.*arm64/);
  for (const host of ["aarch64-pc-windows", "x86_64-pc-windows"]) expect(first).toContain(host);
  expect(first).not.toContain("127.0.0.1");
  expect(debian.server.requests.filter(({ path }) => path.includes("pool/"))).toEqual([]);
  expect(existsSync(join(cache, "store-v1"))).toBe(false);

  await debian.publish(standIns("2-1"));
  expect((await demo.json("package lock --locked")).changed).toEqual([]);
  expect((await demo.build(`package install ${SMALL} --offline`)).stderr).toMatch(/wasm32 1-1 is not in the cache/);
  const installed = async () => {
    const [{ path }] = (await demo.json(`package install ${SMALL} --locked`)).packages;
    return readFileSync(join(path, FILE), "utf8");
  };
  expect(await installed()).toBe("1-1");
  expect(debian.snapshot.requests.length).toBeGreaterThan(0);
  expect((await demo.build("package install qemu --locked")).stderr).toContain("build.lock lacks the package qemu");
  expect(text()).toBe(first);

  expect((await demo.json(`package lock --update ${SMALL}`)).changed).toEqual([SMALL]);
  expect(await installed()).toBe("2-1");
});

test("a branch stays at its locked commit until it is updated", async () => {
  const debian = await serveDebianRepository(standIns("1-1"));
  const repository = gitRepository({ "value.h": "#define VALUE 1\n" });
  const server = await serve(join(repository.folder, ".git"));
  const at = (ref) => ({
    "build.yaml": stringify({ targets: "host", dependencies: { value: { git: server.url, ref } } }),
  });
  const main = '#include <stdio.h>\n#include <value.h>\nint main(void) { printf("%d", VALUE); return 0; }\n';
  const demo = project({ "main.c": main, ...at("main") }, { env: { ...debian.env, CROSSWAY_CACHE_DIR: scratch() } });
  const teammate = { env: { CROSSWAY_CACHE_DIR: scratch() } };
  expect((await demo.build("run --locked")).stderr).toContain("there is no build.lock");
  await demo.ok("package lock");
  repository.commit({ "value.h": "#define VALUE 2\n" });

  server.requests.length = 0;
  expect((await demo.build("run --offline", teammate)).stderr).toContain(`commit ${repository.first.slice(0, 12)} of`);
  expect(server.requests).toEqual([]);
  expect(await demo.output("run --locked", teammate)).toBe("1");
  await demo.ok("package lock --update value");
  expect(await demo.output("run --locked", teammate)).toBe("2");

  demo.write(at("v1"));
  expect((await demo.build("run --locked")).stderr).toContain("has another version of the dependency value");
  expect(await demo.output("run")).toBe("1");
  expect(JSON.parse(readFileSync(demo.path("build.lock"), "utf8")).dependencies.value.commit).toBe(repository.first);
});

test("a build adds the packages that it uses, unless --locked", async () => {
  const demo = project({ "main.c": printing("hi"), "build.lock": EMPTY_LOCK });
  const refused = await demo.build("compile -t linux-musl-arm64 --locked");
  expect([refused.status, refused.stderr]).toEqual([1, expect.stringContaining("build.lock lacks the package llvm")]);
  await demo.ok("compile -t linux-musl-arm64");
  expect(JSON.parse(readFileSync(demo.path("build.lock"), "utf8")).packages).toHaveProperty("sysroot-musl-arm64");
  await demo.ok("compile -t linux-musl-arm64 --locked --offline");
});
