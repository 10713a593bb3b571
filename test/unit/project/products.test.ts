import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { findProjectRoot, loadProject } from "../../../src/project/load/load.ts";
import { resolveProducts } from "../../../src/project/resolve-products.ts";
import { findConfig, holds, settingsFor } from "../../../src/project/resolve-settings.ts";
import { Witness } from "../../../src/system/witness.ts";
import { scratch, writeFiles } from "../../support/scratch.ts";

const MAIN = "int main() {}";
const linux = {
  targets: ["linux-glibc-arm64"],
  os: "linux",
  arch: "arm64",
  abi: "glibc",
  config: "Debug",
  toolchain: "llvm",
};
const windows = {
  ...linux,
  targets: ["windows-gnu-x86_64"],
  os: "windows",
  arch: "x86_64",
  abi: "gnu",
  extraSourceKinds: ["rc", "def"],
};

const load = (files) => loadProject(writeFiles(join(scratch(), "demo"), files), new Witness({}));
const resolved = (project, selector = linux) => resolveProducts(project, selector);
const outline = (project, selector) =>
  resolved(project, selector).map(({ name, kind, sources }) => [name, kind, ...sources].join(" "));

describe("finding the root", () => {
  test("goes up to the nearest project file, without parsing it", () => {
    const root = scratch({ "build.yaml": "", "a/build.yml": "[", "a/b/c.c": "" });
    expect(findProjectRoot(join(root, "a/b"), new Witness({}))).toEqual({
      start: "b",
      root: join(root, "a"),
      file: join(root, "a/build.yml"),
    });
  });

  test("stays put where there is none, and refuses what is not a folder", () => {
    const root = scratch({ "a.c": "" });
    expect(findProjectRoot(root, new Witness({}))).toEqual({ root, start: "." });
    expect(() => findProjectRoot(join(root, "a.c"), new Witness({}))).toThrow("a.c is not a folder");
  });
});

describe("settings", () => {
  test("add up in the order settings, config, product, when, local file", () => {
    const project = load({
      "build.yaml": `
products:
  app: {defines: product, cStandard: 11, when: {os: linux, defines: productWhen}}
  other: {defines: other}
configs:
  Debug: {defines: config}
  Release: {defines: release}
settings: {defines: settings, cStandard: 99, cxxStandard: 17, when: {arch: aarch64, defines: when, cStandard: 17}}`,
      "build.local.yaml": "settings: {defines: local, cxxStandard: 20}\nproducts: {APP: {defines: localProduct}}",
    });
    expect(settingsFor(project, "app", linux)).toMatchObject({
      defines: ["settings", "config", "product", "when", "productWhen", "local", "localProduct"],
      cStandard: "c17",
      cxxStandard: "c++20",
      pkg: [],
    });
  });

  test("for some files reach only those files", () => {
    const project = load({ "build.yaml": "products: {a: {cflags: -a, when: {files: [./old, '*.cc'], cflags: -w}}}" });
    const flags = [undefined, "older/a.c", "old/x/a.c", "a.cc"].map(
      (file) => settingsFor(project, "a", linux, file).cflags,
    );
    expect(flags).toEqual([["-a"], ["-a"], ["-a", "-w"], ["-a", "-w"]]);
  });

  test("of a config reach the configs that extend it", () => {
    const project = load({
      "build.yaml": `
products: {a: {when: {config: RELEASE, defines: when}}}
configs:
  Tiny: {extends: small, defines: tiny}
  Small: {extends: Release, defines: small}
  release: {defines: release}
  Trace:`,
    });
    expect(settingsFor(project, "a", { ...linux, config: "Tiny" }).defines).toEqual([
      "release",
      "small",
      "tiny",
      "when",
    ]);
    expect(["tiny", "TRACE", "r", "d"].map((name) => findConfig(project, name))).toEqual([
      { name: "Tiny", base: "Release" },
      { name: "Trace", base: "Debug" },
      { name: "Release", base: "Release" },
      { name: "Debug", base: "Debug" },
    ]);
    expect(() => findConfig(project, "smoll")).toThrow(
      expect.objectContaining({ message: 'unknown config "smoll"', hint: 'Did you mean "Small"?', exitCode: 2 }),
    );
  });

  test("may depend on a system or ABI that only the project's own profile has", () => {
    const project = load({
      "build.yaml": "products: {a: {when: {os: Haiku, abi: own, defines: mine}}, os: {}}",
      "build.local.yaml": "profiles: {mine: {extends: linux-musl-arm64, os: haiku, abi: own}}",
    });
    expect(settingsFor(project, "a", { ...linux, os: "haiku", abi: "own" }).defines).toEqual(["mine"]);
    expect(settingsFor(project, "a", linux).defines).toEqual([]);
  });

  test.each([
    [{}, true],
    [{ target: ["Linux-*-AArch64"] }, true],
    [{ target: ["windows-*"] }, false],
    [{ os: ["windows", "Linux"], toolchain: ["LLVM"] }, true],
    [{ os: ["linux"], abi: ["musl"] }, false],
    [{ files: ["**"] }, false],
  ])("the condition %j on Linux is %s", (condition, expected) => {
    expect(holds(condition, linux)).toBe(expected);
  });
});

describe("declared products", () => {
  const sources = {
    "main.c": MAIN,
    "lib/a.c": "",
    "lib/a.h": "",
    "lib/a.rc": "",
    "lib/a.def": "",
    "lib/notes.txt": "",
  };
  const declare = (yaml) => load({ ...sources, "build.yaml": yaml });

  test("come after what they use, with their kinds inferred and Windows files kept for Windows", () => {
    const project = declare(
      "products: {app: {sources: main.c, uses: Core}, core: {sources: [lib/a.h, lib], uses: api}, api: }",
    );
    expect(outline(project)).toEqual(["api headers", "core static lib/a.c", "app executable main.c"]);
    expect(outline(project, windows)[1]).toBe("core static lib/a.c lib/a.def lib/a.rc");
  });

  test("pass on only their own include folders", () => {
    const [product] = resolved(
      declare("settings: {include: all}\nproducts: {a: {include: own, when: {os: linux, include: os}}}"),
    );
    expect([product.publicInclude, product.settings.include]).toEqual([
      ["own", "os"],
      ["all", "own", "os"],
    ]);
  });

  test.each([
    ["products: {a: {sources: [main.c, mian.c]}}", '1:34: the source "mian.c" does not exist', '"main.c"'],
    ["products: {a: {sources: src/main.c}}", '1:25: the source "src/main.c" does not exist', '"main.c"'],
    ["products: {a: {sources: lib/notes.txt}}", '1:25: the language of "lib/notes.txt" is unknown', ".cpp"],
    ["products: {a: {sources: scr/*.c}}", '1:25: product "a" has no sources for linux-glibc-arm64', "scr/*.c"],
    ["products: {a: {kind: static}}", '1:12: product "a" has no sources for linux-glibc-arm64', "kind: headers"],
    ["products: {a: {sources: lib}}\ntests: {t: {run: a}}", '2:18: test "t" runs "a", which is a library', "program"],
  ])("%j is refused at its cause", (yaml, message, hint) => {
    expect(() => resolved(declare(yaml))).toThrow(
      expect.objectContaining({ message: `build.yaml:${message}`, hint: expect.stringContaining(hint), exitCode: 2 }),
    );
  });

  test("may name a missing source that is excluded or is for another target", () => {
    const project = declare("products: {a: {sources: [main.c, x.c], exclude: x.c, when: {os: windows, sources: w.c}}}");
    expect(outline(project)).toEqual(["a executable main.c"]);
  });

  test("have tests with defaults, which the local file adjusts", () => {
    const { tests, root } = load({
      "build.yaml":
        "products: {app: }\ntests: {app: , b: {run: APP, args: x, env: {A: 1}, cwd: data, when: {os: Linux}}}",
      "build.local.yaml": "tests: {b: {args: y, timeout: 5, env: {B: }}}",
    });
    expect(tests).toMatchObject([
      { name: "app", run: "app", args: [], exitCode: 0, timeout: 60, env: {}, cwd: root, when: [] },
      {
        run: "app",
        args: ["x", "y"],
        timeout: 5,
        env: { A: "1", B: "" },
        cwd: join(root, "data"),
        when: [{ os: ["linux"] }],
      },
    ]);
  });
});

describe("inferred products", () => {
  test("are programs, one library and tests with their helpers and expected output", () => {
    const project = load({
      "include/a.h": "",
      "src/main.c": MAIN,
      "src/util.cpp": "",
      "src/fast.S": "",
      "src/table.def": "",
      "src/._main.c": MAIN,
      "tools/dump.c": MAIN,
      "tests/dump.c": MAIN,
      "tests/dump.expected": Buffer.from("\uFEFFé\r\n", "utf16le"),
      "tests/check.c": "",
      "tests/big/main.c": MAIN,
      "tests/big/part.c": "",
    });
    expect(outline(project)).toEqual([
      "demo-lib static src/fast.S src/util.cpp",
      "demo executable src/main.c",
      "dump executable tools/dump.c",
      "big executable tests/big/main.c tests/big/part.c tests/check.c",
      "test-dump executable tests/check.c tests/dump.c",
    ]);
    expect(resolved(project).at(-1)).toMatchObject({ uses: ["demo-lib"], settings: { include: ["include", "src"] } });
    expect(project.tests.map(({ name, run, stdout }) => [name, run, stdout])).toEqual([
      ["big", "big", undefined],
      ["dump", "test-dump", "é\n"],
    ]);
  });

  test.each([
    ["a/main.c b/src/main.c main.c", "a b demo"],
    ["a/tool.c b/tool.c tool.c", "a-tool b-tool tool"],
    ["x/a/main.c y/a/main.c", "x-a y-a"],
    ["hello.c hello.cpp", "hello-c hello-cpp"],
    ["main.c src/main.c", "demo demo-2"],
    ["-x.c aux.c", "x _aux"],
  ])("%s are named %s", (files, names) => {
    const { products } = load(Object.fromEntries(files.split(" ").map((file) => [file, MAIN])));
    expect(products.map(({ name }) => name).join(" ")).toBe(names);
  });

  test("link resources into their programs", () => {
    const project = load({ "a.c": MAIN, "a.rc": "", "b.c": MAIN, "res/icon.rc": "" });
    expect(outline(project, windows)).toEqual(["a executable a.c a.rc res/icon.rc", "b executable b.c res/icon.rc"]);
  });

  test("obey exclude, and take conditional sources into the library only where they apply", () => {
    const yaml = "name: app\nsettings: {exclude: old, when: {os: windows, sources: win.c}}";
    const project = load({ "build.yaml": yaml, "main.c": MAIN, "old/a.c": MAIN, "win.c": "" });
    expect(outline(project)).toEqual(["app-lib headers", "app executable main.c"]);
    expect(outline(project, windows)).toEqual(["app-lib static win.c", "app executable main.c"]);
  });

  test("come only from settings.sources where that is given", () => {
    const project = load({ "build.yaml": "settings: {sources: src}", "src/a.c": MAIN, "src/b.c": "", "c.c": MAIN });
    expect(outline(project)).toEqual(["demo static src/b.c", "a executable src/a.c"]);
  });

  test("can be adjusted by the local file", () => {
    const project = load({ "build.local.yaml": "products: {Demo: {kind: gui, defines: A}}", "main.c": MAIN });
    expect(resolved(project)).toMatchObject([{ name: "demo", kind: "gui", settings: { defines: ["A"] } }]);
  });

  test("are refused with advice where there are no sources", () => {
    const refusal = expect.objectContaining({
      message: expect.stringContaining("there are no C or C++ sources in"),
      hint: expect.stringContaining("`build init`"),
      exitCode: 2,
    });
    expect(() => load({ "notes.txt": "" })).toThrow(refusal);
    const project = load({ "build.yaml": "name: a" });
    expect(() => resolved(project)).toThrow(refusal);
  });
});
