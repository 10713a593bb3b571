import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { create } from "tar";
import { describe, expect, it, onTestFinished } from "vitest";
import { stringify } from "yaml";
import { sha256 } from "../../../src/system/hash.ts";
import { example, project } from "../../support/cli.ts";
import { gitRepository } from "../../support/git-repository.ts";
import { scratch, writeFiles } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";

/** A library of one function, `name()`. */
const library = (name, value, needs) => ({
  [`include/${name}.h`]: `int ${name}(void);\n`,
  [`${name}.c`]: `${needs ? `#include <${needs}.h>\n` : ""}int ${name}(void) { return ${value}; }\n`,
});

const calling = (...names) =>
  `#include <stdio.h>\n${names.map((name) => `#include <${name}.h>\n`).join("")}` +
  `int main(void) { ${names.map((name) => `printf("%d ", ${name}());`).join(" ")} return 0; }\n`;

function archiveOf(files) {
  const folder = scratch(Object.fromEntries(Object.entries(files).map(([path, text]) => [`top-1.0/${path}`, text])));
  create({ cwd: folder, file: join(folder, "a.tar.gz"), gzip: true, sync: true }, ["top-1.0"]);
  return readFileSync(join(folder, "a.tar.gz"));
}

/** With a cache of its own, for tests of the host's compiler. */
function isolated(files, cache = scratch()) {
  return project(files, { env: { CROSSWAY_CACHE_DIR: cache } });
}

const statuses = ({ targets }) => targets.map(({ name, tests, error }) => [name, tests[0]?.status, error?.message]);
const allPassed = (names) => names.map((name) => [name, "passed", undefined]);

describe("debian", () => {
  it("adds a library to glibc targets, leaves the base alone, and lets other targets build", async () => {
    const demo = example("dependencies");
    const targets = ["linux-glibc-arm64", "linux-glibc-x86_64", "linux-musl-arm64", "host"];
    expect(statuses(await demo.json(`test -t ${targets}`))).toEqual(allPassed(targets));
    const [base] = (await demo.json("package info sysroot-glibc-2.36-arm64")).packages;
    expect(existsSync(join(base.path, "usr/include/sqlite3.h"))).toBe(false);
    await demo.ok("package verify sysroot-glibc-2.36-arm64");
  });

  it("names the package of a missing header or library, and never takes the host's module", async () => {
    const demo = project({ "main.c": "#include <zlib.h>\nint main(void) { return 0; }\n" });
    const hints = async (options) =>
      (await demo.json("compile -t linux-glibc-arm64,linux-musl-arm64", options)).targets.map(
        ({ error }) => error.hint,
      );
    expect(await hints()).toEqual([
      expect.stringContaining("debian: [zlib1g-dev]"),
      expect.stringContaining("build add zlib"),
    ]);
    demo.write({ "main.c": "int main(void) { return 0; }\n", "build.yaml": "settings: {libs: [lz4]}" });
    expect((await hints())[0]).toContain("debian: [liblz4-dev]");
    const PKG_CONFIG_PATH = scratch({ "readline.pc": "Name: s\nDescription: s\nVersion: 1\nLibs: -lm\n" });
    demo.write({ "build.yaml": "settings: {pkg: [readline]}" });
    expect(await hints({ env: { PKG_CONFIG_PATH } })).toEqual([
      expect.stringContaining("libreadline-dev"),
      expect.stringContaining('"dependencies"'),
    ]);
  });
});

describe("dependencies", () => {
  it("builds each kind for each target, and puts shared libraries and data beside the program", async () => {
    const base = gitRepository({
      ...library("base", 1),
      "build.yaml": "products: {base: {kind: shared, sources: base.c, include: include}}",
    });
    const packed = archiveOf({ ...library("packed", "base() + 1", "base"), "data/note.txt": "hello" });
    const server = await serve({ "packed.tar.gz": packed });
    const targets = ["linux-glibc-arm64", "linux-musl-arm64", "windows-gnu-x86_64"];
    const demo = project({
      "main.c": calling("packed", "made", "scripted", "inlined"),
      "recipes/packed.yaml": stringify({
        url: `${server.url}/packed.tar.gz`,
        sha256: sha256(packed),
        sources: "*.c",
        patches: "more.patch",
        copy: "data",
        dependencies: { base: { git: base.folder, ref: "v1" } },
      }),
      "recipes/more.patch":
        "--- a/packed.c\n+++ b/packed.c\n@@ -1,2 +1,2 @@\n #include <base.h>\n-int packed(void) { return base() + 1; }\n+int packed(void) { return base() + 10; }\n",
      "made/include/made.h": "int made(void);\n",
      "made/made.cpp":
        "#include <string>\nextern \"C\" int made() { try { throw std::string(WIDTH, 'x'); } catch (const std::string &s) { return s.size(); } }\n",
      "made/CMakeLists.txt":
        "cmake_minimum_required(VERSION 3.16)\nproject(made CXX)\nadd_library(made made.cpp)\ntarget_compile_definitions(made PRIVATE WIDTH=${WIDTH})\ninstall(TARGETS made)\ninstall(FILES include/made.h TYPE INCLUDE)\n",
      "scripted/scripted.h": "int scripted(void);\n",
      "scripted/scripted.c": "int scripted(void) { return 4; }\n",
      "inlined/inlined.h": "static int inlined(void) { return VALUE; }\n",
      "build.yaml": stringify({
        dependencies: {
          packed: { import: "recipes/packed.yaml" },
          made: { path: "made", options: "-DWIDTH=3" },
          scripted: {
            path: "scripted",
            commands: [
              "{cc} -c scripted.c",
              "{ar} rcs {prefix}/lib/libscripted.a scripted.o",
              "cp scripted.h {prefix}/include",
            ],
          },
          inlined: { path: "inlined", when: { os: ["linux", "windows"], defines: "VALUE=5" } },
          absent: { path: "nowhere", only: { os: "macos" } },
        },
        tests: { demo: { stdout: "11 3 4 5 " } },
      }),
    });
    const made = ["base", "packed"].flatMap((name) => [
      `source-${name}`,
      ...targets.map((one) => `library-${name}-${one}`),
    ]);
    onTestFinished(() => demo.build(["package", "remove", ...made]));
    expect(statuses(await demo.json(`test -t ${targets}`))).toEqual(allPassed(targets));
    expect(readdirSync(demo.path("_build/windows-gnu-x86_64/debug/bin"))).toContain("base.dll");
    expect(readFileSync(demo.path("_build/linux-glibc-arm64/debug/bin/data/note.txt"), "utf8")).toBe("hello");
    const again = await demo.json(`compile -t ${targets} --offline`);
    expect(again.targets.map(({ actions }) => actions.ran)).toEqual([0, 0, 0]);
  });

  it("takes up each edit to a folder, whichever tool builds it", async () => {
    const cmake =
      "cmake_minimum_required(VERSION 3.16)\nproject(outer C)\nfind_package(PkgConfig)\npkg_check_modules(INNER REQUIRED IMPORTED_TARGET inner)\nadd_library(outer outer.c)\ntarget_link_libraries(outer PkgConfig::INNER)\ninstall(TARGETS outer)\ninstall(FILES include/outer.h TYPE INCLUDE)\n";
    const [inner, outer] = [
      scratch(library("inner", 1)),
      scratch({ ...library("outer", "inner() + 1", "inner"), "CMakeLists.txt": cmake }),
    ];
    const dependencies = {
      inner: { path: inner, sources: "inner.c" },
      outer: { path: outer, uses: "inner", kind: "shared" },
    };
    const demo = isolated({
      "main.c": calling("outer"),
      "build.yaml": stringify({ dependencies, products: { app: { sources: "main.c", uses: "outer" } } }),
    });
    for (const _ of [1, 2, 3]) expect(await demo.output("run")).toBe("2 ");
    writeFiles(inner, { "inner.c": "int inner(void) { return 5; }\n" });
    expect(await demo.output("run")).toBe("6 ");
    writeFiles(outer, { "outer.c": "int outer(void) { return 9; }\n" });
    expect(await demo.output("run")).toBe("9 ");
    expect(readdirSync(inner)).toEqual(["include", "inner.c"]);
  });

  it("builds a repository once for all projects, with its submodules", async () => {
    const part = gitRepository({ "value.h": "#define VALUE 7\n" });
    const repository = gitRepository({
      ...library("one", 0),
      "one.c": '#include "part/value.h"\nint one(void) { return VALUE; }\n',
    });
    repository.git("submodule", "add", part.folder, "part");
    const ref = repository.commit({}).slice(0, 9);
    const files = {
      "main.c": calling("one"),
      "build.yaml": stringify({ dependencies: { one: { git: repository.folder, ref, sources: "one.c" } } }),
    };
    const cache = scratch();
    expect(await isolated(files, cache).output("run")).toBe("7 ");
    rmSync(repository.folder, { recursive: true });
    const second = await isolated(files, cache).ok("run -v");
    expect(second.stdout).toBe("7 ");
    expect(second.stderr).not.toContain("one.c");
  });

  it("gives a dependency's own build system its switches, and all of the build.yaml beside it", async () => {
    const demo = project({
      "main.c": calling("z"),
      "build.yaml": "dependencies: {z: {path: ../z, warnings: none}}",
      "../z/z.h": "int z(void);\n",
      "../z/z.c": "#include <base.h>\nint z(void) { return BASE + MORE; }\n",
      "../z/private/base.h": "#warning an error, but for the switch\n#define BASE 40\n",
      "../z/build.yaml": "settings: {include: [private]}\nmake: [MORE=2]",
      "../z/configure": `#!/bin/sh\n{ echo "prefix = \${1#--prefix=}"; cat Makefile.in; } >Makefile\n`,
      "../z/Makefile.in": `libz.a: z.c
\t$(CC) -Werror -DMORE=$(MORE) -c z.c && $(AR) rc $@ z.o
install:
\tinstall -Dt $(DESTDIR)$(prefix)/lib libz.a && install -Dt $(DESTDIR)$(prefix)/include z.h
`,
    });
    expect(await demo.output("run")).toBe("42 ");
  });

  it("shows both chains of two versions, and a cycle", async () => {
    const needing = (name, dependencies) => ({
      [`${name}/${name}.c`]: "",
      [`${name}/build.yaml`]: stringify({ dependencies }),
    });
    const { folder } = gitRepository(library("z", 1));
    const demo = isolated({
      "main.c": calling(),
      "build.yaml": "dependencies: {a: {path: a}, b: {path: b}}",
      ...needing("a", { z: { git: folder, ref: "v1" } }),
      ...needing("b", { z: { git: folder, ref: "main" } }),
    });
    const twice = await demo.build("compile");
    expect(twice.status).toBe(2);
    expect(twice.stderr).toMatch(/demo -> a -> z: .* at v1\n.*demo -> b -> z: .* at main/);
    // Only a local choice of the source settles it.
    demo.write({
      "build.yaml": stringify({ dependencies: { z: { git: folder, ref: "v1" }, b: { path: "b" } } }),
      "build.local.yaml": "dependencies: {z: {defines: [MINE]}}",
    });
    expect((await demo.build("compile")).stderr).toContain("two versions");
    demo.write({ "build.yaml": "dependencies: {a: {path: a}, b: {path: b}}", "build.local.yaml": "" });
    demo.write({ ...needing("a", { b: { path: "../b" } }), ...needing("b", { a: { path: "../a" } }) });
    expect((await demo.build("compile")).stderr).toContain("cycle: a -> b -> a");
  });

  it("keeps credentials out of messages, the lock and the cache", async () => {
    const repository = gitRepository(library("one", 1));
    const packed = archiveOf(library("two", 2));
    const servers = [await serve(join(repository.folder, ".git")), await serve({ "two.tar.gz": packed })];
    const [git, files] = servers.map(({ url }) => url.replace("//", "//me:s3cret@"));
    const describe = (address, hash) =>
      stringify({
        targets: "host",
        dependencies: {
          one: { git: address, ref: "v1", sources: "*.c" },
          two: { url: `${files}/two.tar.gz?key=s3cret`, sha256: hash, sources: "*.c" },
        },
      });
    const demo = isolated({
      "main.c": calling("one", "two"),
      "build.lock": '{"format": 1, "dependencies": {}, "packages": {}}',
    });
    const said = [];
    for (const [address, hash, status] of [
      [`${git}/none`, "0".repeat(64), 1],
      [git, "0".repeat(64), 1],
      [git, sha256(packed), 0],
      [git, sha256(packed), 0],
    ]) {
      demo.write({ "build.yaml": describe(address, hash) });
      const result = await demo.build("run -v");
      expect(result.status, result.stderr).toBe(status);
      said.push(result.stderr);
    }
    const stored = readdirSync(demo.env.CROSSWAY_CACHE_DIR, { recursive: true, withFileTypes: true }).filter((entry) =>
      entry.isFile(),
    );
    const texts = stored.map((entry) => entry.name + readFileSync(join(entry.parentPath, entry.name), "latin1"));
    const lock = readFileSync(demo.path("build.lock"), "utf8");
    expect(lock).toContain(repository.first);
    expect([...said, ...texts, lock].filter((text) => text.includes("s3cret"))).toEqual([]);
  });
});
