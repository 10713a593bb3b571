import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { PAGES, withTables } from "../../../ci/tables-text.ts";
import { loadProject } from "../../../src/project/load/load.ts";
import { createContext } from "../../../src/system/context.ts";
import { hostOf } from "../../../src/system/host.ts";
import { resolveTargets } from "../../../src/target/resolve.ts";
import { checkout } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";

/** As a Linux x86_64 machine with no compiler of its own resolves them. */
function resolved(options, { yaml, env = {}, onEvent } = {}) {
  const context = createContext({ host: hostOf("linux", "x86_64"), env: { PATH: "", ...env }, onEvent });
  const project = yaml && loadProject(scratch({ "build.yaml": yaml, "main.c": "int main() {}" }), context.witness);
  return resolveTargets(project, { ...options, targets: options.targets && [options.targets].flat() }, context);
}

const names = (...args) => resolved(...args).map(({ name }) => name);

function refusal(...args) {
  try {
    resolved(...args);
  } catch (error) {
    expect(error.exitCode, error.stack).toBe(2);
    return `${error.message}\n${error.hint}`;
  }
  throw new Error("it was accepted");
}

describe("selection", () => {
  test("a target that the project misspells is shown in its file", () => {
    const yaml = "targets:\n  - wasm\n  - linux-mulsl-arm64\ndefaultTarget: wams";
    expect(refusal({ targets: "all" }, { yaml })).toMatch(/^build.yaml:3:5: unknown target.*\n.*"linux-musl-arm64"/);
    expect(refusal({}, { yaml })).toMatch(/^build.yaml:4:16: unknown target "wams"/);
  });

  test.each([
    [{}, ["host"]],
    [{ targets: "native" }, ["host"]],
    [{ targets: ["wasm,Linux-MUSL-aarch64", "wasm32-wasi"] }, ["wasm32-wasi", "linux-musl-arm64"]],
    [{ targets: "linux-glibc-*" }, ["linux-glibc-arm64", "linux-glibc-x86_64"]],
    [{ targets: "*-{s390x,armhf}" }, ["linux-glibc-armhf", "linux-glibc-s390x"]],
    [{ targets: "linux-glibc-ppc64le,linux-glibc-i686" }, ["linux-glibc-ppc64el", "linux-glibc-i386"]],
    [{ arch: "riscv64" }, ["linux-glibc-riscv64"]],
    [{ arch: "r" }, ["linux-glibc-riscv64"]],
    [{ targets: "linux-musl-a" }, ["linux-musl-arm64"]],
    [{ targets: "*-i386" }, ["linux-glibc-i386"]],
    [{ targets: "macos-*" }, ["macos-arm64", "macos-x86_64"]],
    [{ targets: "windows-gnu-x86,windows-gnu-i686" }, ["windows-gnu-i386"]],
    [{ targets: "linux-musl-x86_64", arch: "armv6" }, ["linux-musl-armv6"]],
    [{ targets: "windows-gnu-*", arch: "aarch64" }, ["windows-gnu-arm64"]],
    [{ triple: "aarch64-unknown-linux-musl" }, ["linux-musl-arm64"]],
    [{ triple: "armv7a-unknown-linux-gnueabihf" }, ["linux-glibc-armhf"]],
    [{ triple: "x86_64-pc-windows-gnu" }, ["windows-gnu-x86_64"]],
    [{ triple: "wasm32-unknown-emscripten" }, ["wasm32-emscripten"]],
  ])("%j means %j", (options, expected) => expect(names(options)).toEqual(expected));

  test("all means the nine standard profiles, or else the project's own list", () => {
    expect(names({ targets: "all" })).toHaveLength(9);
    const yaml = "targets: [wasm, linux-glibc-s390x]\ndefaultTarget: wasm";
    expect(names({ targets: "all" }, { yaml })).toEqual(["wasm32-wasi", "linux-glibc-s390x"]);
    expect(names({}, { yaml })).toEqual(["wasm32-wasi"]);
  });

  test("the host takes its own compiler, and the store's where it has none", () => {
    const PATH = scratch({ gcc: "#!/bin/sh\n" });
    expect(resolved({}, { env: { PATH } })[0].driver).toEqual({ argv: [join(PATH, "gcc")], isHostOwn: true });
    expect(resolved({})[0]).toMatchObject({ toolchainName: "clang", glibc: "2.36" });
    expect(resolved({ toolchain: "gcc" })[0].routes[0].packages.gcc).toBe("gcc-glibc-2.36-x86_64");
    expect(resolved({ targets: "linux-glibc-x86_64" }, { env: { PATH, CC: "gcc" } })[0].driver).toBeUndefined();
  });

  test("a build reads the driver files of its own toolchain only", () => {
    const context = createContext({ host: hostOf("linux", "x86_64"), env: { PATH: "" } });
    const read = [];
    const { witness } = context;
    const original = witness.read.bind(witness);
    witness.read = (path) => read.push(path) && original(path);
    resolveTargets(undefined, { targets: ["linux-glibc-arm64"] }, context);
    const drivers = read.flatMap((path) => /drivers\/(.*)\.yaml$/.exec(path)?.[1] ?? []);
    expect(drivers).toEqual(["llvm-glibc", "llvm-linux", "llvm"]);
  });
});

describe("contradictions are wrong usage", () => {
  test.each([
    [{ targets: "windows-gnu-x86_64", runner: "qemu" }, /qemu cannot run windows-gnu-x86_64/],
    [{ targets: "linux-musl-arm64", runner: "wine" }, /wine cannot run linux-musl-arm64/],
    [{ targets: "linux-glibc-arm64", runner: "none" }, /--runner none contradicts linux-glibc-arm64/],
    [{ targets: "wasm", runner: "custom" }, /--runner-path/],
    [
      { targets: "linux-glibc-x86_64", triple: "aarch64-linux-gnu" },
      /whose processor is x86_64\nUse --target linux-glibc-arm64/,
    ],
    [{ targets: "linux-glibc-x86_64", triple: "x86_64-linux-musl" }, /glibc ABI\nUse --target linux-musl-x86_64/],
    [{ targets: "linux-glibc-armhf", triple: "arm-linux-gnueabi" }, /contradicts the target linux-glibc-armhf/],
    [{ triple: "mips-linux-gnu" }, /no profile fits/],
    [{ targets: "wasm", arch: "arm64" }, /--arch arm64 contradicts/],
    [{ targets: "linux-musl-arm64", toolchain: "gcc" }, /"gcc" does not build linux-musl-arm64\n.*clang/],
    [{ targets: "windows-gnu-arm64", toolchain: "gcc" }, /"gcc" does not build windows-gnu-arm64/],
    [{ targets: "linux-glibc-arm64", toolchain: "filc" }, /"filc" does not build linux-glibc-arm64/],
    [{ targets: "wasm", toolchain: "/no/such/cc" }, /not an executable file/],
    [{ toolchain: "filc", sysroot: checkout }, /filc has its own sysroot/],
    [{ targets: "linux-musl-arm64", toolchain: "zig", triple: "aarch64-alpine-linux-musl" }, /zig has its own triple/],
    [{ targets: "wasm", sysroot: "/no/such/folder" }, /is not a folder/],
    [{ targets: "linux-*", sysroot: checkout }, /several targets/],
    [{ targets: "solaris-*" }, /no target matches/],
    [{ targets: "," }, /--target is empty/],
  ])("%j", (options, expected) => expect(refusal(options)).toMatch(expected));
});

describe("a project's profiles", () => {
  test.each([
    ["linux-glibc-arm64", "sysroot-glibc-2.31-arm64"],
    ["linux-glibc-s390x", "sysroot-glibc-cross-2.31-s390x"],
  ])("glibc picks the sysroot of %s", (base, sysroot) => {
    const [target] = resolved({ targets: "old" }, { yaml: `profiles: {old: {extends: ${base}, glibc: "2.31"}}` });
    expect(target.routes[0].packages.sysroot).toBe(sysroot);
    expect(target.lineage).toEqual(expect.arrayContaining(["old", base]));
  });

  test("a shipped name adjusts that profile, and an option wins over it", () => {
    const yaml = "profiles: {windows-gnu-x86_64: {toolchain: gcc, linkage: dynamic}}";
    const targets = "windows-gnu-x86_64";
    expect(resolved({ targets }, { yaml })[0]).toMatchObject({ toolchainName: "gcc", linkage: "dynamic" });
    expect(resolved({ targets, toolchain: "Zig" }, { yaml })[0].toolchainName).toBe("zig");
  });

  test.each([
    ['{a: {extends: linux-glibc-armhf, glibc: "2.17"}}', /2\.17\nChoose from: 2\.31, 2\.36, 2\.41/],
    ['{a: {extends: linux-musl-arm64, glibc: "2.31"}}', /cannot have glibc 2\.31/],
    ["{a: {extends: b}, b: {extends: a}}", /a -> b -> a/],
    ["{a: {extends: linux-glibc-arm46}}", /Did you mean "linux-glibc-arm64"/],
    ["{a: {os: linux}}", /has no "triple"/],
    ["{a: {extends: wasm, sysrot: x}}", /"sysroot"/],
    ["{a: {extends: wasm, toolchains: [{name: x, hosts: linux, driver: lvm}]}}", /unknown driver "lvm"/],
  ])("%s is refused with its place, whichever target is built", (profiles, expected) => {
    const said = refusal({ targets: "wasm" }, { yaml: `profiles: ${profiles}` });
    expect(said).toMatch(expected);
    expect(said).toMatch(/build\.yaml:1:\d+/);
  });
});

describe("a triple and the store's sysroot", () => {
  const own = (base, triple, more = "") => [
    { targets: "a" },
    { yaml: `profiles: {a: {extends: ${base}, triple: ${triple}, ${more}}}` },
  ];

  test.each([
    ["linux-glibc-armhf", "armv6-linux-gnueabihf", "sub-architecture"],
    ["linux-glibc-armhf", "thumbv7em-linux-gnueabihf", "sub-architecture"],
    ["linux-glibc-armhf", "armv7eb-linux-gnueabihf", "sub-architecture"],
    ["linux-glibc-i386", "i586-linux-gnu", "sub-architecture"],
    ["windows-gnu-x86_64", "i686-w64-mingw32", "another processor"],
    ["windows-msvc-arm64", "arm64ec-pc-windows-msvc", "another processor"],
    ["linux-musl-arm64", "aarch64_be-linux-musl", "another processor"],
    ["linux-glibc-ppc64el", "powerpc64-linux-gnu", "whose processor is ppc64el"],
    ["wasm32-wasi", "wasm64-wasip1", "another processor"],
    ["linux-glibc-x86_64", "x86_64-musl-linux", "C library"],
    ["linux-glibc-x86_64", "x86_64-linux-gnux32", "glibc ABI"],
  ])("%s refuses %s, from a profile and as an option", (base, triple, cause) => {
    expect(refusal(...own(base, triple))).toMatch(new RegExp(`contradicts the target a.*${cause}`));
    expect(refusal({ targets: base, triple })).toContain(`contradicts the target ${base}`);
  });

  test.each([
    ["linux-glibc-armhf", "arm-linux-gnueabi", "tripleSystem: linux-gnueabi"],
    ["linux-glibc-armhf", "armv6-linux-gnueabihf", "toolchain: zig"],
    ["linux-glibc-arm64", "aarch64-linux-gnu", "arch: x86_64"],
  ])("%s refuses %s with %s", (...words) => expect(refusal(...own(...words))).toContain("whose sysroot is built"));

  test.each([
    ["linux-glibc-armhf", "armv7l-unknown-linux-gnueabihf"],
    ["linux-glibc-armhf", "thumbv7a-linux-gnueabihf"],
    ["linux-glibc-i386", "i386-linux-gnu"],
    ["linux-glibc-ppc64el", "ppc64le-linux-gnu"],
    ["linux-glibc-x86_64", "amd64-redhat-linux"],
    ["linux-musl-arm64", "arm64-alpine-linux-musl"],
    ["windows-gnu-arm64", "aarch64-pc-windows-gnullvm"],
    ["windows-msvc-x86_64", "x86_64-pc-windows-msvc19.29"],
    ["wasm32-wasi", "wasm32-unknown-wasi"],
    ["linux-glibc-armhf", "armv6-linux-gnueabihf", "sysroot: ."],
    ["windows-gnu-x86_64", "i686-w64-mingw32", "arch: i386, machine: 332, toolchain: llvm-mingw"],
  ])("%s takes %s (%#)", (...words) => expect(resolved(...own(...words))[0].triple).toBe(words[1]));
});

test.each(PAGES)("the tables of %s are what `node ci/tables.mjs` writes", (name) => {
  const page = readFileSync(join(checkout, name), "utf8");
  expect(page).toContain("| `linux-glibc-arm64` ");
  expect(page).toBe(withTables(page));
});
