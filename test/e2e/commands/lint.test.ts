import { existsSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { example, project } from "../../support/cli.ts";

const text = (app, path) => readFileSync(app.path(path), "utf8");

describe("lint", () => {
  const FAULT_ON_WINDOWS = `#include <stdio.h>
int main(void) {
  int *nothing = NULL;
#if defined _WIN32 && FROM_PROJECT
  return *nothing;
#endif
  return nothing != NULL;
}
`;
  const FINDING = { line: 5, check: "clang-analyzer-core.NullDereference", targets: ["windows-gnu-x86_64"] };

  test("uses each target's flags and headers, and obeys .clang-tidy", async () => {
    const app = project({ "build.yaml": "settings: {defines: [FROM_PROJECT]}\n", "main.c": FAULT_ON_WINDOWS });
    const result = await app.json("lint -t host,windows-gnu-x86_64");
    expect(result).toMatchObject({ ok: false, findings: [{ path: app.path("main.c"), ...FINDING }] });
    app.write({ ".clang-tidy": "Checks: '-*,readability-identifier-length'\n" });
    expect(await app.output("lint -t windows-gnu-x86_64")).toBe("windows-gnu-x86_64: no findings in 1 source\n");
  });

  test("takes a CMake project's flags from CMake, and so do the other commands", async () => {
    const app = project({
      "CMakeLists.txt": `cmake_minimum_required(VERSION 3.20)
        project(demo C)
        add_executable(app main.c)
        target_compile_definitions(app PRIVATE FROM_PROJECT)`,
      "main.c": FAULT_ON_WINDOWS,
    });
    expect((await app.json("lint -t windows-gnu-x86_64")).findings).toMatchObject([FINDING]);
    expect(await app.output("status -t windows-gnu-x86_64")).toMatch(/cmake decides[\s\S]*last build: succeeded/);
    expect(await app.output("tree -t windows-gnu-x86_64")).toContain("app (executable)");
    const [forClangd] = JSON.parse(text(app, "_build/compile_commands.json"));
    expect(forClangd.arguments).toEqual(expect.arrayContaining(["-DFROM_PROJECT", "--target=x86_64-w64-mingw32"]));
    expect(existsSync(app.path(".clangd"))).toBe(false);
  });

  test("is refused for a Makefile, before anything is built", async () => {
    const app = project({ Makefile: "all:\n", "main.c": FAULT_ON_WINDOWS });
    const { status, stderr } = await app.build("lint");
    expect([status, stderr]).toEqual([2, expect.stringContaining("make does not produce a compilation database")]);
    expect(existsSync(app.path("_build"))).toBe(false);
  });

  test("and format cover only the workspace member that they are run in", async () => {
    const app = example("workspace");
    const inMember = { cwd: app.path("apps/hello") };
    expect((await app.json("lint", inMember)).targets).toMatchObject([{ files: 1 }]);
    expect((await app.json("format --check", inMember)).checked).toBe(1);
  });
});
