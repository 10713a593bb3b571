import { describe, expect, test } from "vitest";
import { readBinary } from "../../../src/binary/read.ts";
import { example } from "../../support/cli.ts";

const PLATFORMS = {
  "linux-glibc-x86_64": "Linux on x86_64",
  "linux-glibc-arm64": "Linux on arm64",
  "linux-musl-x86_64": "Linux on x86_64",
  "linux-musl-arm64": "Linux on arm64",
  "windows-gnu-x86_64": "Windows on x86_64",
  "windows-gnu-arm64": "Windows on arm64",
  "windows-msvc-x86_64": "Windows on x86_64",
  "windows-msvc-arm64": "Windows on arm64",
  "wasm32-wasi": "WebAssembly",
};
const passed = (result) => result.targets.map(({ name, tests }) => `${name} ${tests.map(({ status }) => status)}`);

describe("the examples", () => {
  test("a bare folder is built, tested and run on all nine standard targets", async () => {
    const hello = example("hello");
    const result = await hello.json("test -t all");
    expect(passed(result).sort()).toEqual(
      Object.keys(PLATFORMS)
        .map((name) => `${name} passed`)
        .sort(),
    );
    for (const [target, platform] of Object.entries(PLATFORMS)) {
      const { stdout, stderr } = await hello.ok(["run", "-q", "-t", target, "--", "a user"]);
      expect([stdout.trim(), stderr]).toEqual([`Hello, a user, from ${platform}`, ""]);
    }
    for (const arch of ["x86_64", "arm64"]) {
      expect(readBinary(hello.path(`_build/linux-musl-${arch}/debug/bin/hello`))).toMatchObject({
        loader: undefined,
        needed: [],
      });
    }
  });

  test("a build.yaml with every kind of library passes its tests on the host and on its own targets", async () => {
    const result = await example("libraries").json("test -t host,all -c Release");
    expect(result.targets).toHaveLength(5);
    for (const { name, tests, error } of result.targets) {
      expect(
        tests.map(({ status }) => status),
        `${name}: ${error?.message}`,
      ).toEqual(["passed", "passed"]);
    }
  });

  // Guards against https://github.com/cross-rs/cross/issues/1329
  // and https://github.com/mstorsjo/llvm-mingw/issues/500
  test("C++ with threads, exceptions, iostreams and <filesystem> runs on every Linux and windows-gnu target", async () => {
    const words = example("cxx");
    const result = await words.json("test -t host,all");
    expect(result.targets).toHaveLength(7);
    expect(passed(result)).toEqual(result.targets.map(({ name }) => `${name} passed`));
    for (const arch of ["x86_64", "arm64"]) {
      const { needed } = readBinary(words.path(`_build/windows-gnu-${arch}/debug/bin/count.exe`));
      expect(needed.filter((name) => !/^(?:api-ms-win-|kernel32|msvcrt)/i.test(name))).toEqual([]);
    }
    const musl = words.path("_build/linux-musl-x86_64/debug/bin/count");
    expect(readBinary(musl)).toMatchObject({ loader: undefined, needed: [] });
  });
});
