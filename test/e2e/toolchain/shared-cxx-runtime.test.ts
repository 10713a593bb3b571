import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readBinary } from "../../../src/binary/read.ts";
import { project } from "../../support/cli.ts";
import { AGREED, installedOutput, withCxxLibrary } from "../../support/shared-cxx.ts";

const WINDOWS = "windows-gnu-x86_64";
const MUSL = "linux-musl-arm64";

const runtimesOf = (file: string): string[] => readBinary(file).needed.filter((name) => name.includes("c++"));

test.each([WINDOWS, MUSL])("a program and its shared library have one C++ runtime on %s", async (target) => {
  const app = withCxxLibrary("engine");
  expect(await app.output(`run -t ${target}`)).toBe(AGREED);
  expect(await installedOutput(app, target)).toBe(AGREED);
});

test.each([WINDOWS, MUSL])("so have those that CMake builds for %s", async (target) => {
  const { targets } = await withCxxLibrary("cmake").json(`test -t ${target}`);
  expect(targets[0].tests).toMatchObject([{ status: "passed" }]);
});

test("a program whose DLLs are all C stays without a runtime DLL, and so does a link that asks for that", async () => {
  const app = project({
    "c.c": "int five(void) { return 5; }",
    "main.cpp": 'extern "C" int five();\nint main() { try { throw five(); } catch (int n) { return n - 5; } }',
    "own.cpp": "void own() { throw 1; }",
    "build.yaml": `products:
      c: {kind: shared, sources: c.c}
      own: {kind: shared, sources: own.cpp, ldflags: [-static-libstdc++]}
      app: {sources: main.cpp, uses: c}`,
  });
  await app.ok(`-t ${WINDOWS}`);
  await app.ok(`run -t ${WINDOWS}`);
  expect(readdirSync(app.path("_build", WINDOWS, "debug/bin")).sort()).toEqual(["app.exe", "c.dll", "own.dll"]);
  const exec = (line: string) => app.ok(["exec", "-t", WINDOWS, "--", "sh", "-ec", line]);
  await exec(`$CC -c c.c; $CXX -shared c.o -o c.dll -Wl,--out-implib,libc5.dll.a; $CXX main.cpp -L. -lc5 -o app.exe
    $CXX -shared -static-libstdc++ own.cpp -o own.dll; "$CROSSWAY_RUN" app.exe`);
  expect(["app.exe", "c.dll", "own.dll"].flatMap((name) => runtimesOf(app.path(name)))).toEqual([]);
  expect(readdirSync(app.root)).not.toContain("libc++.dll");

  app.write({ "libc++.dll": "the user's" });
  await exec("$CXX -shared-libgcc main.cpp c.o -o app.exe");
  expect(runtimesOf(app.path("app.exe"))).toEqual(["libc++.dll"]);
  expect(readFileSync(app.path("libc++.dll"), "utf8")).toBe("the user's");
});
