// Sysroots and compilers that were made on another machine.
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readBinary } from "../../../src/binary/read.ts";
import { routeOf } from "../../../src/store/recipe-schema.ts";
import { digestOf } from "../../../src/store/recipes.ts";
import { Store } from "../../../src/store/store.ts";
import { createContext } from "../../../src/system/context.ts";
import { sha256 } from "../../../src/system/hash.ts";
import { project } from "../../support/cli.ts";
import { serveDebianRepository, tarball } from "../../support/debian-repository.ts";
import { packageRoot } from "../../support/portable-programs.ts";
import { scratch, writeFiles } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";

const TARGET = "linux-glibc-arm64";
const LIB = "usr/lib/aarch64-linux-gnu";
const ABSOLUTE = "/lib/aarch64-linux-gnu/libfoo.so.1";

function recipeOf(fields) {
  const route = routeOf(fields);
  return { name: "theirs", description: "", route, imports: [], digest: digestOf(route) };
}

function emptyStore(env = {}) {
  return new Store(createContext({ env: { PATH: process.env.PATH, CROSSWAY_CACHE_DIR: scratch(), ...env } }));
}

// Guards against https://github.com/Ragnaroek/rust-on-raspberry-docker/issues/20
test("an absolute link in the user's sysroot gives its shared library, wherever the sysroot is", async () => {
  const maker = project({
    "build.yaml": `products:
      shared: {kind: shared, sources: foo.c, defines: [KIND=1], ldflags: ["-Wl,-soname,libfoo.so.1"]}
      static: {kind: static, sources: foo.c, defines: [KIND=2]}`,
    "foo.c": 'const char *foo(void) { return KIND == 1 ? "shared" : "static"; }',
  });
  const { products } = (await maker.json(`-t ${TARGET}`)).targets[0];
  const built = (kind) => fs.readFileSync(products.find(({ name }) => name === kind).path);
  const sysroot = join(scratch(), "their root");
  execFileSync("cp", ["-a", await packageRoot("sysroot-glibc-2.36-arm64"), sysroot]);
  writeFiles(sysroot, { [ABSOLUTE]: built("shared"), [`${LIB}/libfoo.a`]: built("static") });
  fs.symlinkSync(ABSOLUTE, join(sysroot, LIB, "libfoo.so"));

  const app = project({
    "build.yaml": "settings: {libs: [foo]}",
    "main.c": "#include <stdio.h>\nconst char *foo(void);\nint main(void) { puts(foo()); }",
  });
  const run = (folder) => app.output(["run", "-t", TARGET, "--sysroot", folder]);
  expect(await run(sysroot)).toBe("shared\n");
  fs.renameSync(sysroot, `${sysroot} 2`);
  expect(await run(`${sysroot} 2`)).toBe("shared\n");
  expect(readBinary(app.path("_build", TARGET, "debug/bin/demo")).needed).toContain("libfoo.so.1");
  expect(fs.readlinkSync(join(`${sysroot} 2`, LIB, "libfoo.so"))).toBe(ABSOLUTE);
});

// Guards against https://github.com/Ragnaroek/rust-on-raspberry-docker/issues/20
test("an absolute link in a package leads to the package's own file, from Debian or imported, after a move too", async () => {
  const files = { [ABSOLUTE]: "theirs", [`${LIB}/libfoo.so`]: { link: ABSOLUTE } };
  const store = emptyStore((await serveDebianRepository([{ name: "libfoo-dev", files }])).env);
  const fetched = await store.ensure(
    recipeOf({ sources: [{ release: "trixie", arch: "amd64", debian: "libfoo-dev" }] }),
  );
  const copy = scratch({ [ABSOLUTE]: "theirs", [`${LIB}/libfoo.a`]: "", "usr/lib/llvm-22/lib/clang/22/a": "" });
  fs.symlinkSync(ABSOLUTE, join(copy, LIB, "libfoo.so"));
  const imported = await store.import("compiler-rt-wasi", copy);
  store.close();
  for (const { root } of [fetched, imported]) {
    fs.renameSync(root, `${root} 2`);
    expect(fs.readFileSync(join(`${root} 2`, LIB, "libfoo.so"), "utf8")).toBe("theirs");
  }
});

// Guards against https://github.com/cross-tools/clang-cross/pull/4
test.each([
  ["libgone.so", ["-L.", "-lgone"]],
  ["/lib/ld-gone.so.1", ["gone.c", "-Wl,--dynamic-linker=/lib/ld-gone.so.1"]],
])("a downloaded compiler that needs %s is named, and not installed", async (lack, flags) => {
  const cwd = scratch({ "gone.c": "int gone;", "cc.c": "extern int gone;\nint main(void) { return gone; }" });
  execFileSync("cc", ["-shared", "-fPIC", "gone.c", "-o", "libgone.so"], { cwd });
  execFileSync("cc", ["cc.c", ...flags, "-o", "cc"], { cwd });
  const archive = tarball({ "top/bin/cc": { content: fs.readFileSync(join(cwd, "cc")), mode: 0o755 } });
  const { url } = await serve({ "cc.tar.gz": archive });
  const sources = [{ url: `${url}/cc.tar.gz`, sha256: sha256(archive), version: "1" }];
  const store = emptyStore();
  await expect(store.ensure(recipeOf({ sources, probes: [["{root}/bin/cc", "--version"]] }))).rejects.toThrow(
    `cc of the package theirs needs ${lack}, which this machine lacks`,
  );
  expect(fs.readdirSync(join(store.context.cache, "store-v1/theirs"))).toEqual([]);
});
