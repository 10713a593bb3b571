import { expect, test } from "vitest";
import { createContext } from "../../src/system/context.ts";
import { hostOf } from "../../src/system/host.ts";
import { resolveTargets } from "../../src/target/resolve.ts";

function runnerOf(host, target, options = {}) {
  const context = createContext({ host: hostOf(...host.split("-")) });
  return resolveTargets(undefined, { targets: [target], ...options }, context)[0].runner;
}

test.each([
  ["linux-x86_64", "linux-glibc-x86_64", "none", undefined],
  ["linux-x86_64", "linux-musl-arm64", "qemu", undefined],
  ["linux-x86_64", "windows-gnu-x86_64", "wine", "wine"],
  ["linux-x86_64", "windows-gnu-arm64", "wine", "wine-arm64"],
  ["linux-x86_64", "wasm", "wasi", undefined],
  ["linux-arm64", "linux-glibc-x86_64", "box64", undefined],
  ["linux-arm64", "windows-gnu-x86_64", "box64", "wine-x86_64"],
  ["linux-arm64", "windows-gnu-arm64", "wine", "wine"],
  ["macos-arm64", "windows-gnu-x86_64", "wine", "wine"],
])("on %s, %s runs with %s", (host, target, name, wine) => {
  const runner = runnerOf(host, target);
  expect([runner.name, runner.packages.wine]).toEqual([name, wine]);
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
