import { chmodSync, readFileSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { sha256OfFileSync } from "../../../src/system/hash.ts";
import { example, project } from "../../support/cli.ts";
import { expectPassing } from "../../support/portable-programs.ts";

const X64 = "-t linux-glibc-x86_64";
const OUT = "_build/linux-glibc-x86_64/debug";

const showing = (expression, imports) =>
  `extern "C" int printf(const char *, ...);\n${imports}\nint main() { printf("%d\\n", ${expression}); }\n`;

/** The actions of a build that start with `verb`, by the rest of their labels. */
async function labels(app, verb) {
  const { stderr } = await app.ok(`compile ${X64}`);
  return [...stderr.matchAll(new RegExp(`\\] ${verb} (.+)`, "g"))].map(([, rest]) => rest).sort();
}

test("the example's module, partition and implementation unit cross into a program, on every kind of target", async () => {
  await expectPassing(example("modules"), ["host", "linux-musl-arm64", "windows-gnu-x86_64", "wasm32-wasi"]);
});

test("the example imports std, and is told what it needs without libc++", async () => {
  const app = example("import-std");
  expect(await app.output("run -t wasm")).toBe("import modules quickly\n");
  rmSync(app.path("build.yaml"));
  const { status, stderr } = await app.build(`compile ${X64}`);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/main.cpp needs the module std.*\n.*stdlib: libc\+\+/)]);
});

test("an edit rebuilds exactly the importers, and another checkout gets the same bytes from the cache", async () => {
  const files = {
    "one.h": "#define ONE 1\n",
    "z.cc": 'module;\n#include "one.h"\nexport module low;\nexport inline int one() { return ONE; }\nexport int two();',
    "two.cxx": "module low;\nint two() { return 2; }\n",
    "a.ixx": "export module high.level;\nimport low;\nexport inline int three() { return one() + two(); }\n",
    "apart.mpp": "export module apart;\nexport int ten() { return 10; }\n",
    "plain.cpp": "int plain() { return 0; }\n",
    "main.cpp": showing("three() + ten()", "import high.level;\nimport apart;"),
  };
  const app = project(files);
  expect(await app.output(`run ${X64}`)).toBe("13\n");
  expect((await app.json(`compile ${X64}`)).targets[0].actions).toMatchObject({ ran: 0, cached: 0 });

  const edit = (changes) => app.write(Object.assign(files, changes));
  edit({ "two.cxx": "module low;\nint two() { return 20; }\n" });
  expect(await labels(app, "compile")).toEqual(["two.cxx"]);
  edit({ "one.h": "#define ONE 100\n" });
  expect(await labels(app, "compile")).toEqual(["a.ixx", "main.cpp", "two.cxx", "z.cc"]);
  edit({ "apart.mpp": "export module apart;\nimport low;\nexport int ten() { return 10 * one(); }\n" });
  expect(await labels(app, "compile")).toEqual(["apart.mpp", "main.cpp"]);
  expect(await app.output(`run ${X64}`)).toBe("1120\n");

  const bytesOf = (one) => sha256OfFileSync(one.path(OUT, "bin/demo"));
  const clean = project(files);
  await clean.ok(`compile ${X64}`);
  expect(bytesOf(clean)).toBe(bytesOf(app));
  const other = project(files, { env: app.env });
  expect((await other.json(`compile ${X64}`)).targets[0].actions.ran).toBe(0);
  rmSync(app.root, { recursive: true });
  other.write({ "main.cpp": showing("three()", "import high.level;") });
  expect(await other.output(`run ${X64}`)).toBe("120\n");
});

test("each target's own macros decide what is imported", async () => {
  const app = project({
    "arm.cpp": "export module arm;\nexport int bits() { return 64; }\n",
    "web.cpp": "export module web;\nexport int bits() { return 32; }\n",
    "main.cpp": showing("bits()", "#ifdef __wasm__\nimport web;\n#else\nimport arm;\n#endif"),
  });
  expect([await app.output("run -t linux-glibc-arm64"), await app.output("run -t wasm")]).toEqual(["64\n", "32\n"]);
});

test("a missing, duplicate, cyclic or unreachable module is named with its files, and so is a header unit", async () => {
  const app = project({ "main.cpp": showing("0", "import colour;"), "a.cpp": "export module color;\n" });
  const failure = async (files) => {
    app.write(files);
    const { status, stderr } = await app.build(`compile ${X64}`);
    expect(status, stderr).toBe(1);
    return stderr;
  };
  expect(await failure({})).toMatch(/main.cpp needs the module colour, .*\n.*Did you mean color\?/);
  expect(await failure({ "b.cpp": "export module color;\n" })).toContain(
    "color is defined twice: in a.cpp and in b.cpp",
  );
  const cycle = {
    "a.cpp": "export module color;\nimport colour;\n",
    "b.cpp": "export module colour;\nimport color;\n",
  };
  expect(await failure(cycle)).toContain("cycle: color (a.cpp) -> colour (b.cpp) -> color (a.cpp)");
  const apart = "products:\n  paint: {sources: [b.cpp]}\n  app: {sources: [main.cpp]}\n";
  expect(await failure({ "b.cpp": "export module colour;\n", "build.yaml": apart })).toContain(
    'It is in paint. Add that to the "uses" of app.',
  );
  expect(await failure({ "main.cpp": showing("0", "import <stddef.h>;") })).toContain("Header units are not supported");
});

test("a project without modules is not scanned, whatever its text looks like", async () => {
  const source = `/*\nimport a;\n*/\nconst char *script = R"(\nimport os.path;\n)";\nstruct module {};
    void f() {\n  module m;\n}\n#ifdef AS_MODULE\nimport fmt;\n#endif\n`;
  const app = project({ "main.cpp": showing("1", source) });
  const { stdout, stderr } = await app.ok("run");
  expect([stdout, stderr]).toEqual(["1\n", expect.not.stringMatching(/scan|note:/)]);
});

test("a compiler without a scanner is refused before anything is built", async () => {
  const { status, stderr } = await example("modules").build("compile -t linux-glibc-arm64 --toolchain gcc");
  expect(status).toBe(2);
  expect(stderr).toMatch(/shapes\/\S+ uses C\+\+ modules, which the toolchain gcc cannot build\n.*Choose clang/);
});

test("modules come from steps and dependencies, and serve an importer with other language flags", async () => {
  const app = project({
    "build.yaml": `
      dependencies: {far: {path: far}}
      steps: {made: {run: [cp, made.txt, "{out}"], inputs: [made.txt], outputs: [made.cppm]}}
      products:
        near: {sources: [near.cpp], uses: [made, far], defines: [OWN=300], cxxStandard: 20}
        app: {sources: [main.cpp], uses: [near], cxxStandard: 23, exceptions: false}`.replace(/^ {6}/gm, ""),
    "far/build.yaml": "products: {far: {sources: [src], include: [private]}}",
    "far/private/far.h": "#define FAR 20\n",
    "far/src/far.cpp": "export module far;\nexport import :part;\n",
    "far/src/part.cpp": "module;\n#include <far.h>\nexport module far:part;\nexport int far() { return FAR; }\n",
    "made.txt": "export module made;\nexport inline int made() { return 1; }\n",
    "near.cpp":
      "export module near;\nimport made;\nimport far;\nexport inline int sum() { return OWN + far() + made(); }",
    "main.cpp": showing("sum()", "import near;"),
  });
  expect(await app.output(`run ${X64}`)).toBe("321\n");
  app.write({ "made.txt": "export module made;\nexport inline int made() { return 2; }\n" });
  expect(await app.output(`run ${X64}`)).toBe("322\n");
});

test("unity, pch and a launcher serve the other sources, and the database can compile an importer", async () => {
  const app = project({
    "build.yaml": "launcher: ./note\nsettings: {unity: true, pch: pch.h}\nproducts: {app: {sources: ['*.cpp']}}",
    note: '#!/bin/sh\necho "$@" >> launched\nexec "$@"\n',
    "pch.h": "#pragma once\nint a();\nint b();\n",
    "a.cpp": "int a() { return 1; }\n",
    "b.cpp": "int b() { return 2 * a(); }\n",
    "m.cpp": "export module m;\nexport int m();\n",
    "n.cpp": "module m;\nint m() { return 40; }\n",
    "main.cpp": showing("m() + b()", "import m;"),
  });
  chmodSync(app.path("note"), 0o755);
  expect(await labels(app, "compile")).toEqual(["a.cpp and 1 more", "m.cpp", "main.cpp", "n.cpp"]);
  expect(await app.output(`run ${X64}`)).toBe("42\n");
  expect(readFileSync(app.path("launched"), "utf8").match(/-c \S+/g)).toEqual(["-c b.cpp"]);
  const database = JSON.parse(readFileSync(app.path(OUT, "compile_commands.json")));
  expect(database).toHaveLength(5);
  await app.ok(["exec", "--", ...database.find(({ file }) => file.endsWith("main.cpp")).arguments]);
});
