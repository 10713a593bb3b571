import { expect, test } from "vitest";
import { loadProject } from "../../../src/project/load/load.ts";
import { CrashWatch } from "../../../src/runner/crash.ts";
import { runTest } from "../../../src/runner/run-test.ts";
import { createContext } from "../../../src/system/context.ts";
import { hostOf } from "../../../src/system/host.ts";
import { resolveTargets } from "../../../src/target/resolve.ts";
import { scratch } from "../../support/scratch.ts";

function runnerOf(host, target, options = {}, folder = undefined) {
  const context = createContext({ host: hostOf(...host.split("-")) });
  return resolveTargets(folder && loadProject(folder, context.witness), { targets: [target], ...options }, context)[0]
    .runner;
}

test.each([
  ["linux-x86_64", "linux-glibc-x86_64", "none", undefined],
  ["linux-x86_64", "linux-musl-arm64", "qemu", undefined],
  ["linux-x86_64", "windows-gnu-x86_64", "wine", "wine"],
  ["linux-x86_64", "windows-gnu-arm64", "wine", "wine-arm64"],
  ["linux-x86_64", "wasm", "wasi", undefined],
  ["linux-arm64", "linux-glibc-x86_64", "box64", undefined],
  ["linux-arm64", "linux-musl-x86_64", "qemu", undefined],
  ["linux-arm64", "windows-gnu-x86_64", "box64", "wine-x86_64"],
  ["linux-arm64", "windows-gnu-arm64", "wine", "wine"],
  ["macos-arm64", "windows-gnu-x86_64", "wine", "wine"],
])("on %s, %s runs with %s", (host, target, name, wine) => {
  const runner = runnerOf(host, target);
  expect([runner.name, runner.packages.wine]).toEqual([name, wine]);
});

test("on arm64, auto leaves a static glibc program to qemu, and box64 still serves on request", () => {
  const profiles = "profiles: {whole: {extends: linux-glibc-x86_64, linkage: static}}";
  const folder = scratch({ "build.yaml": profiles, "main.c": "int main(void) {}" });
  expect(runnerOf("linux-arm64", "whole", {}, folder).name).toBe("qemu");
  expect(runnerOf("linux-arm64", "whole", { runner: "box64" }, folder).name).toBe("box64");
});

test.each([
  [
    134,
    "Caused by:\n    2: wasm trap: out of bounds memory access\n",
    /^crashed: wasm trap: out of bounds memory access$/,
  ],
  [3, "Caused by:\n    2: wasm trap: integer divide by zero\r\n", /^crashed: wasm trap: integer divide by zero$/],
  [
    1,
    "at offset 9: legacy_exceptions feature required for try instruction",
    /^could not start: .* setjmp .*--runner wasi/,
  ],
])("wasmtime's status %i and its message are explained", (code, stderr, verdict) => {
  expect(new CrashWatch({ argv: [], env: {} }).verdict({ code, signal: null }, stderr)).toMatch(verdict);
});

test("a module that wasmtime refuses does not pass a test that expects status 1", async () => {
  const standIn = { argv: ["/bin/sh", "-c", "echo legacy_exceptions feature required >&2; exit 1"], env: {} };
  const expectation = { name: "refuses", args: [], cwd: scratch(), env: {}, exitCode: 1, timeout: 30 };
  expect(await runTest(expectation, standIn, createContext())).toMatchObject({ status: "failed" });
});

test("box64 is refused for arm64 programs", () => {
  expect(() => runnerOf("linux-x86_64", "linux-glibc-arm64", { runner: "box64" })).toThrow(/box64 cannot run/);
});

test.each([
  ["linux-glibc-arm64", "qemu"],
  ["linux-glibc-x86_64", "box64"],
  ["windows-gnu-x86_64", "box64"],
  ["windows-gnu-x86_64", "wine"],
  ["wasm", "wasmtime"],
])("for %s, --runner-path replaces the package %s and nothing else", (target, runner) => {
  const stored = runnerOf("linux-x86_64", target, { runner });
  const own = runnerOf("linux-x86_64", target, { runner, runnerPath: process.execPath });
  expect(own.command).toEqual([process.execPath, ...stored.command.slice(1)]);
  expect(Object.keys(own.packages)).toEqual(Object.keys(stored.packages).filter((role) => role !== runner));
  expect(JSON.stringify(own.env)).not.toContain(`{${runner}`);
});

test("--remote chooses ssh for a Unix target, and is refused with any other or with another runner", () => {
  const remote = { remote: "pi@board" };
  for (const target of ["host", "linux-musl-armv6", "macos-arm64", "freebsd-x86_64"])
    expect(runnerOf("linux-x86_64", target, remote).name).toBe("ssh");
  for (const target of ["wasm", "windows-gnu-x86_64", "baremetal-cortex-m0"])
    expect(() => runnerOf("linux-x86_64", target, remote)).toThrow("needs a Unix machine");
  expect(() => runnerOf("linux-x86_64", "host", { ...remote, runner: "qemu" })).toThrow("contradicts --runner qemu");
  expect(() => runnerOf("linux-x86_64", "host", { remote: "-oProxyCommand=x" })).toThrow("names no machine");
});
