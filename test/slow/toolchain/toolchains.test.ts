import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { expect, test } from "vitest";
import { readBinary } from "../../../src/binary/read.ts";
import { Store } from "../../../src/store/store.ts";
import { createContext } from "../../../src/system/context.ts";
import { sha256 } from "../../../src/system/hash.ts";
import { project } from "../../support/cli.ts";
import { condaPrefix } from "../../support/conda-tools.ts";
import { expectPassing, packageRoot, portablePrograms, withGlibc } from "../../support/portable-programs.ts";
import { scratch, writeFiles } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";

const WINDOWS = "windows-gnu-x86_64";

/** A window program with a resource and a DLL. It prints 42 where all three work. */
const WINDOWS_FILES = {
  "half.c": "__declspec(dllexport) int half(void) { return 21; }\n",
  "app.rc": 'STRINGTABLE { 1, "x" }\n',
  "app.c": `#include <windows.h>
#include <stdio.h>
int half(void);
int WINAPI WinMain(HINSTANCE self, HINSTANCE previous, LPSTR line, int show) {
  char text[8];
  printf("%d\\n", half() * (1 + LoadStringA(self, 1, text, sizeof text)));
  return 0;
}
`,
  "build.yaml":
    "products: {half: {kind: shared, sources: [half.c]}, app: {kind: gui, sources: [app.c, app.rc], uses: [half]}}",
};

/** An empty cache into which `folder` has been imported, so that the user's own store never holds it. */
async function importedInto(name, folder) {
  const env = { CROSSWAY_CACHE_DIR: scratch() };
  await project({}, { env }).ok(["package", "install", name, "--import-directory", folder]);
  return { env };
}

/** Runs a program that another cache built, with the runners of the shared store. */
function outputUnderWine(program) {
  const launcher = `#include <process.h>\nint main(int c, char **v) { return _spawnl(_P_WAIT, v[1], "x", (char *)0); }`;
  return project({ "main.c": launcher }).output(["run", "-t", WINDOWS, "--", `Z:${program}`]);
}

test("Debian's GCC builds for its own processor, for others with each glibc, and for Windows", async () => {
  const app = portablePrograms({ old: withGlibc("armhf", "2.31"), new: withGlibc("riscv64", "2.41") });
  await expectPassing(app, ["linux-glibc-x86_64", "linux-glibc-arm64", "old", "new", WINDOWS], ["--toolchain", "gcc"]);
  expect(fs.readFileSync(app.path("_build/old/debug/obj/c/threads.c.o"), "latin1")).toContain("GCC: (Debian 10.");
  expect(await project(WINDOWS_FILES).output(`run -t ${WINDOWS} --toolchain gcc`)).toBe("42\n");
});

test("a cross GCC given by path builds with the user's sysroot", async () => {
  const gcc = join(await packageRoot("gcc-glibc-2.36-arm64"), "bin/gcc");
  const sysroot = await packageRoot("sysroot-glibc-2.36-arm64");
  await expectPassing(portablePrograms(), ["linux-glibc-arm64"], ["--toolchain", gcc, "--sysroot", sysroot]);
});

// Guards against https://github.com/ziglang/zig/issues/24233
test("a sysroot of glibc 2.17 declares only what it has", async () => {
  const prefix = await condaPrefix("sysroot_linux-64=2.17", "libgcc-devel_linux-64");
  const words = ["-t", "linux-glibc-x86_64", "--sysroot", join(prefix, "x86_64-conda-linux-gnu/sysroot")];
  const app = project({ "main.c": "#include <sys/random.h>\nint main(void) { return getrandom == 0; }" });
  expect((await app.build(["compile", ...words])).stderr).toContain("'sys/random.h' file not found");
  app.write({
    "main.c": "#define _FILE_OFFSET_BITS 64\n#include <fcntl.h>\nint main(void) { return fcntl(1, F_GETFD); }",
  });
  expect((await app.build(["compile", ...words])).stderr).toContain("--gcc-install-dir");
  const gcc = join(prefix, "lib/gcc/x86_64-conda-linux-gnu");
  const ldflags = [`--gcc-install-dir=${join(gcc, fs.readdirSync(gcc)[0])}`];
  app.write({ "build.yaml": JSON.stringify({ settings: { ldflags } }) });
  await app.ok(["run", ...words]);
  const { versionedImports } = readBinary(app.path("_build/linux-glibc-x86_64/debug/bin/demo"));
  expect(versionedImports).toContainEqual({ symbol: "fcntl", version: "GLIBC_2.2.5" });
});

test("clang links GCC's C++ library for Windows", async () => {
  const app = portablePrograms({ gnu: { extends: WINDOWS, settings: { stdlib: "libstdc++" } } });
  await expectPassing(app, ["gnu"]);
});

test("the real Zig, imported, builds for glibc, musl and Windows", async () => {
  const options = await importedInto("zig", await condaPrefix("zig=0.15"));

  const app = portablePrograms({ old: withGlibc("x86_64", "2.31") }, options);
  await expectPassing(app, ["old"], ["--toolchain", "zig"]);
  await expectPassing(app, ["linux-musl-x86_64"], ["--toolchain", "zig", "c"]);
  const [{ products }] = (await project(WINDOWS_FILES, options).json(`compile -t ${WINDOWS} --toolchain zig`)).targets;
  expect(await outputUnderWine(products.at(-1).path)).toBe("42\n");
});

/** Scripts in `folder` that start the store's tools, the compilers with `defaults`. */
async function wrappers(folder, defaults, tools = []) {
  const bin = join(await packageRoot("llvm"), "usr/lib/llvm-22/bin");
  const script = (name, flags) => [join(folder, name), `#!/bin/sh\nexec "${bin}/${name}" ${flags} "$@"\n`];
  return Object.fromEntries([
    ...["clang", "clang++"].map((name) => script(name, `-Qunused-arguments -fuse-ld=lld ${defaults}`)),
    ...tools.map((name) => script(name, "")),
  ]);
}

test("a stand-in with llvm-mingw's layout is imported, and builds with headers in any letter case", async () => {
  const [sysroot, runtime] = [await packageRoot("sysroot-mingw-x86_64"), await packageRoot("compiler-rt-windows")];
  const resources = `$(case " $* " in *" -c "*|*" -E "*) ;; *) echo -resource-dir=${runtime}/usr/lib/llvm-22/lib/clang/22;; esac)`;
  const defaults = `--sysroot="\${0%/*}/.." -rtlib=compiler-rt -unwindlib=none ${resources}`;
  const release = scratch(await wrappers("bin", defaults, ["ld.lld", "llvm-ar", "llvm-rc"]));
  for (const path of ["generic-w64-mingw32/include", "x86_64-w64-mingw32/lib"]) {
    fs.mkdirSync(dirname(join(release, path)));
    execFileSync("cp", ["-RL", join(sysroot, basename(path)), join(release, path)]);
  }
  fs.symlinkSync("../generic-w64-mingw32/include", join(release, "x86_64-w64-mingw32/include"));

  const app = project(WINDOWS_FILES, await importedInto("llvm-mingw", release));
  app.write({ "app.c": WINDOWS_FILES["app.c"].replace("windows.h", "Windows.h") });
  const { stdout } = await app.ok(`compile -t ${WINDOWS} --toolchain llvm-mingw --offline --json`);
  expect(await outputUnderWine(JSON.parse(stdout).targets[0].products.at(-1).path)).toBe("42\n");
});

test("a stand-in with Fil-C's layout is imported, and builds the host", async () => {
  const sysroot = await packageRoot("sysroot-glibc-2.36-x86_64");
  const release = scratch(await wrappers("build/bin", `--sysroot="${sysroot}" '-DWHO="stand-in"'`));
  writeFiles(release, { "pizfix/os-include/linux/types.h": "" });
  const options = await importedInto("filc", release);
  const app = project({ "main.c": "#include <stdio.h>\nint main(void) { puts(WHO); }" }, options);
  const llvm = scratch(await wrappers("bin", "", ["ld.lld", "llvm-ar"]));
  await app.ok(["package", "install", "llvm", "--import-directory", llvm]);
  expect(await app.output("run --toolchain filc --offline")).toBe("stand-in\n");
});

test("a stand-in for Fil-C's archive gets kernel headers and library paths that survive a move", async () => {
  const top = "filc-stand-in";
  const folder = scratch({
    ...(await wrappers(`${top}/build/bin`, "")),
    [`${top}/pizfix/lib/libscript.so`]: "INPUT()",
  });
  const library = join(await packageRoot("sysroot-glibc-2.36-x86_64"), "usr/lib/x86_64-linux-gnu/libatomic.so.1");
  fs.copyFileSync(library, join(folder, top, "pizfix/lib/libc.so"));
  const archive = execFileSync("tar", ["-czC", folder, top]);
  const { url } = await serve({ "filc.tar.gz": archive });
  const store = new Store(
    createContext({ env: { ...process.env, CROSSWAY_CACHE_DIR: scratch(), NO_PROXY: "127.0.0.1" } }),
  );
  const recipe = store.recipes.get("filc");
  Object.assign(recipe.route.sources[0], { url: `${url}/filc.tar.gz`, sha256: sha256(archive) });
  const { root } = await store.ensure(recipe).finally(() => store.close());
  expect(readBinary(join(root, "pizfix/lib/libc.so")).searchPath).toContain("$ORIGIN/../lib");
  expect(fs.readFileSync(join(root, "pizfix/os-include/asm/errno.h"), "utf8")).toContain("asm-generic/errno.h");
});
