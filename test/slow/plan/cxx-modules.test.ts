import { join } from "node:path";
import { expect, test } from "vitest";
import { example, project } from "../../support/cli.ts";
import { expectPassing, packageRoot } from "../../support/portable-programs.ts";

test.each(["linux-musl-arm64", "windows-gnu-x86_64", "host"])("import std works on %s", async (target) => {
  expect(await example("import-std").output(`run -t ${target}`)).toBe("import modules quickly\n");
});

test("std and std.compat serve a shared library and a program of another standard", async () => {
  const app = project({
    "build.yaml": JSON.stringify({
      settings: { stdlib: "libc++" },
      products: {
        words: { kind: "shared", sources: ["words.cppm"], cxxStandard: 20 },
        app: { sources: ["main.cpp"], uses: ["words"] },
      },
      tests: { joins: { run: "app", stdout: "ha ha\n" } },
    }),
    "words.cppm": 'export module words;\nimport std;\nexport std::string twice(std::string s) { return s + " " + s; }',
    "main.cpp": 'import std.compat;\nimport words;\nint main() { puts(twice("ha").c_str()); }',
  });
  await expectPassing(app, ["linux-musl-x86_64", "windows-gnu-x86_64"]);
});

test("a clang of the user's own builds modules with the scanner beside it", async () => {
  const CC = join(await packageRoot("llvm"), "usr/lib/llvm-22/bin/clang");
  const { stdout, stderr } = await example("modules").ok("run", { env: { CC } });
  expect([stdout, stderr]).toEqual(["a 3 x 4 rectangle covers 12\n", expect.not.stringContaining("note:")]);
});
