import * as fs from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readBinary } from "../../../src/binary/read.ts";
import { BuildError } from "../../../src/system/errors.ts";
import { compareVersions } from "../../../src/system/units.ts";
import { printing, project } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";

/** A project whose program links a library that was built elsewhere, for `target`, and lies in vendor/. */
async function withVendorLibrary(target, settings) {
  const vendor = project({
    "v.c": "int v(void) { return 5; }",
    "build.yaml": "products: {v: {kind: shared, sources: v.c}}",
  });
  await vendor.ok(`-t ${target}`);
  const app = project({
    "main.c": "int v(void);\nint main(void) { return v(); }",
    "build.yaml": `settings: ${settings}`,
  });
  for (const folder of ["lib", "bin"]
    .map((name) => vendor.path("_build", target, "debug", name))
    .filter(fs.existsSync)) {
    fs.cpSync(folder, app.path("vendor"), { recursive: true });
  }
  return app;
}

async function refusal(app, target) {
  const { status, stderr } = await app.build(`-t ${target}`);
  expect(status, stderr).toBe(1);
  const bin = app.path("_build", target, "debug/bin");
  expect(fs.existsSync(bin) ? fs.readdirSync(bin) : []).toEqual([]);
  return stderr;
}

test("a shared library that the program would not find is named, and the remedy works", async () => {
  const app = await withVendorLibrary("linux-glibc-arm64", "{ldflags: -Lvendor, libs: v}");
  expect(await refusal(app, "linux-glibc-arm64")).toContain(
    "demo needs libv.so, which is neither on linux-glibc-arm64 nor beside",
  );
  expect(await refusal(app, "linux-glibc-x86_64")).toContain("vendor/libv.so is for arm64");
  app.write({ "build.local.yaml": "settings: {ldflags: ['-Wl,-rpath,$ORIGIN/../../../../vendor']}" });
  expect((await app.build("run -t linux-glibc-arm64")).status).toBe(5);
});

test("a program that a flag made for another machine is refused", async () => {
  const app = project({
    "main.c": "void _start(void) {}\nint main(void) { return 0; }",
    "build.yaml": "settings: {cflags: [-m32], ldflags: [-m32, -nostdlib]}",
  });
  expect(await refusal(app, "linux-musl-x86_64")).toMatch(
    /demo was linked for .*(?:i386|x86\b).*, not for linux-musl-x86_64.*Remove the flag/s,
  );
});

// Guards against https://github.com/mstorsjo/llvm-mingw/issues/500
test("a DLL that is not beside the program is named", async () => {
  const app = await withVendorLibrary("windows-gnu-x86_64", "{ldflags: -Lvendor, libs: v}");
  expect(await refusal(app, "windows-gnu-x86_64")).toContain("demo.exe needs v.dll");
});

// Guards against https://github.com/ziglang/zig/issues/24233
test("a symbol from a newer glibc than the profile's is named", async () => {
  const app = project({
    "future.c": "int future(void) { return 0; }",
    "future.map": "GLIBC_2.99 { future; };",
    "main.c": "int future(void);\nint main(void) { return future(); }",
    "build.yaml": `products:
      future: {kind: shared, sources: future.c, ldflags: ['-Wl,--version-script=future.map']}
      app: {sources: main.c, uses: future}`,
  });
  expect(await refusal(app, "linux-glibc-x86_64")).toContain(
    "needs future@GLIBC_2.99, which is newer than the target's glibc 2.36",
  );
});

// Guards against https://github.com/cross-rs/cross/issues/1329
test("a static program that came out with a loader is refused", async () => {
  const app = project({
    "main.c": "void _start(void) {}\nint main(void) { return 0; }",
    "build.yaml": `settings:
      when:
        - {target: linux-musl-x86_64, ldflags: [-nostartfiles, '-Wl,-Bdynamic,-lc,--dynamic-linker=/lib/ld-musl-x86_64.so.1']}`,
  });
  expect(await refusal(app, "linux-musl-x86_64")).toContain("should be static");
});

test("the headers of a damaged program or archive give an answer or a clear error", async () => {
  const { targets } = await project({ "main.c": printing("x"), "part.c": "int part;" }).json(
    "-t linux-glibc-arm64,windows-gnu-x86_64,wasm -c Release",
  );
  const file = join(scratch(), "mutant");
  const isAnswered = () => {
    try {
      readBinary(file);
      return true;
    } catch (error) {
      return error instanceof BuildError;
    }
  };
  const originals = targets.flatMap(({ products }) => products.map(({ path }) => fs.readFileSync(path)));
  expect(originals).toHaveLength(6);
  for (const original of originals) {
    fs.writeFileSync(file, original.subarray(0, 8));
    fs.truncateSync(file, 2 ** 32);
    expect(isAnswered(), "with all but its magic lost").toBe(true);
    const place = fc.oneof(
      fc.nat(Math.min(1023, original.length - 1)),
      fc.nat(original.length - 1),
      fc.nat(Math.min(2047, original.length - 1)).map((back) => original.length - 1 - back),
    );
    const survives = fc.property(
      fc.array(fc.tuple(place, fc.nat(255)), { minLength: 1 }),
      fc.option(place),
      (edits, end) => {
        const bytes = Buffer.from(original);
        for (const [at, byte] of edits) bytes[at] = byte;
        fs.writeFileSync(file, bytes.subarray(0, end ?? undefined));
        return isAnswered();
      },
    );
    fc.assert(survives, { seed: 1, numRuns: 500 });
  }
});

// Guards against https://github.com/ziglang/zig/issues/24233
test("the headers declare only what the oldest glibc has", async () => {
  // Of glibc 2.38, and so newer than the default of 2.36.
  const app = project({ "main.c": "#include <string.h>\nint main(void) { return strlcpy == 0; }" });
  expect((await app.build("-t linux-glibc-x86_64")).stderr).toContain("undeclared identifier 'strlcpy'");
  app.write({
    "main.c": "#define _FILE_OFFSET_BITS 64\n#include <fcntl.h>\nint main(void) { return fcntl(1, F_GETFD); }",
  });
  await app.ok("run -t linux-glibc-x86_64");
  const { versionedImports } = readBinary(app.path("_build/linux-glibc-x86_64/debug/bin/demo"));
  expect(versionedImports).toContainEqual({ symbol: "fcntl64", version: "GLIBC_2.28" });
  expect(versionedImports.filter(({ version }) => compareVersions(version.slice("GLIBC_".length), "2.36") > 0)).toEqual(
    [],
  );
});
