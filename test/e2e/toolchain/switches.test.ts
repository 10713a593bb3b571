import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createContext } from "../../../src/system/context.ts";
import { hostOf } from "../../../src/system/host.ts";
import { ProfileCatalog } from "../../../src/target/catalog.ts";
import { gnuFlags } from "../../../src/toolchain/gnu-flags.ts";
import { example, project, start } from "../../support/cli.ts";
import { expectPassing, packageRoot } from "../../support/portable-programs.ts";
import { FAULTY, programOf } from "../../support/sanitizer-programs.ts";

test("the example's plugin calls its host, and cannot without exportSymbols", async () => {
  const app = example("switches");
  await expectPassing(app, ["host", "linux-musl-arm64", "windows-gnu-x86_64", "windows-msvc-x86_64"]);
  app.write({ "build.local.yaml": "products: {host: {exportSymbols: false}}" });
  const { targets } = await app.json("test -t host,windows-gnu-x86_64");
  expect(targets.map(({ ok }) => ok)).toEqual([false, false]);
});

test("the example builds with LTO, which keeps what the plugin calls, and a warning fails it", async () => {
  const app = example("switches");
  await expectPassing(app, ["linux-glibc-x86_64", "windows-msvc-x86_64"], ["-c", "Release"]);
  app.write({ "plugin.c": "void plugin_start(int unused) {}\n" });
  const { status, stderr } = await app.build("compile -c Release -t windows-msvc-x86_64");
  expect([status, stderr]).toEqual([1, expect.stringContaining("-Werror,-Wunused-parameter")]);
});

test("a WebAssembly program exports its functions to whoever embeds it", async () => {
  const app = project({ "main.c": "int hook(void) { return 1; }\nint main(void) {}\n" });
  const exported = async () => {
    const module = new WebAssembly.Module(readFileSync(await programOf(app, "compile -t wasm")));
    return WebAssembly.Module.exports(module).some(({ name }) => name === "hook");
  };
  expect(await exported()).toBe(false);
  app.write({ "build.yaml": "settings: {exportSymbols: true}" });
  expect(await exported()).toBe(true);
});

test.each(["host", "linux-glibc-x86_64"])(
  "exceptions and RTTI go off for the files that say so, on %s",
  async (target) => {
    const reporting = (name) => `int ${name}() { return 0
#ifdef __cpp_exceptions
    + 10
#endif
#ifdef __cpp_rtti
    + 1
#endif
    ; }`;
    const app = project({
      "build.yaml": "settings: {when: [{files: [a.cpp], exceptions: false}, {files: [b.cpp], rtti: false}]}",
      ...Object.fromEntries(["a", "b", "c"].map((name) => [`${name}.cpp`, reporting(name)])),
      "main.cpp": '#include <stdio.h>\nint a(), b(), c();\nint main() { printf("%d %d %d", a(), b(), c()); }',
    });
    expect(await app.output(`run -t ${target}`)).toBe("1 10 11");
  },
);

test.each(["host", "linux-glibc-x86_64"])("a library's sanitizers reach its program's link, on %s", async (target) => {
  const app = project(FAULTY);
  const run = (sanitize, args = "") => {
    const products = { lib: { sources: ["faults.c"], sanitize }, app: { sources: ["main.c"], uses: ["lib"] } };
    app.write({ "build.yaml": JSON.stringify({ products }) });
    return app.build(`run -t ${target} -- ${args}`);
  };
  expect((await run(["address"], "x")).stderr).toMatch(/heap-buffer-overflow[\s\S]*faults.c:3/);
  expect(await run(["undefined"])).toMatchObject({ status: 1, stderr: expect.stringContaining("integer overflow") });
  expect((await run(["undefined", "none"])).status).toBe(0);
  expect(await run(["address", "thread"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("both the thread"),
  });
});

test("clang and lld link a Mach-O program against a stand-in for an Apple framework", async () => {
  const bin = join(await packageRoot("llvm"), "usr/lib/llvm-22/bin");
  const installName = "/System/Library/Frameworks/Demo.framework/Demo";
  const app = project({
    "main.c": "int demo(void);\nint main(void) { return demo(); }\n",
    "Demo.framework/Demo.tbd": `--- !tapi-tbd\ntbd-version: 4\ntargets: [arm64-macos]\ninstall-name: ${installName}
exports:\n  - targets: [arm64-macos]\n    symbols: [_demo, dyld_stub_binder]\n...\n`,
  });
  symlinkSync(join(bin, "lld"), app.path("ld64.lld"));
  const link = (os) => {
    const profile = new ProfileCatalog(hostOf(os, "arm64"), createContext().witness).get("host");
    const words = gnuFlags.linkSwitches({ frameworks: ["Demo"] }, { compiler: "clang", target: profile });
    const target = ["--target=arm64-apple-macos12", "-fuse-ld=lld", `--ld-path=${app.path("ld64.lld")}`, "-nostdlib"];
    return start([join(bin, "clang"), ...target, "-F.", "main.c", ...words, "-o", "app"], { cwd: app.root }).done;
  };
  expect((await link("linux")).stderr).toMatch(/undefined symbol: _?demo/);
  expect(await link("macos")).toMatchObject({ status: 0 });
  expect(readFileSync(app.path("app")).includes(installName)).toBe(true);
});
