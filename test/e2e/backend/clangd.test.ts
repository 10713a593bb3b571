import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { printing, project } from "../../support/cli.ts";

const text = (app, path) => readFileSync(app.path(path), "utf8");

describe("the generated .clangd file", () => {
  test("follows the last target built, is hidden from git, and is removed by clean", async () => {
    const app = project({ "main.c": printing("x") });
    const git = (...args) => execFileSync("git", args, { cwd: app.root, encoding: "utf8" });
    git("init", "-q");
    // The last of these has nothing to build.
    for (const target of ["host", "wasm32-wasi", "host"]) {
      await app.ok(`-t ${target}`);
      expect(realpathSync(app.path("_build/compile_commands.json"))).toContain(`/_build/${target}/debug/`);
    }
    expect(text(app, ".clangd")).toContain('CompilationDatabase: "_build"');
    expect(git("status", "--short")).toBe("?? main.c\n");
    await app.ok("clean");
    expect(existsSync(app.path(".clangd"))).toBe(false);
    expect(text(app, ".git/info/exclude")).not.toContain("clangd");
  });

  test("leaves the user's own .clangd alone, and can be turned off", async () => {
    const own = "Diagnostics: {UnusedIncludes: None}\n";
    const app = project({ "main.c": printing("x"), ".clangd": own });
    await app.ok("");
    expect([text(app, ".clangd"), JSON.parse(text(app, "compile_commands.json")).length]).toEqual([own, 1]);
    await app.ok("", { env: { CROSSWAY_CLANGD: "0" } });
    expect([text(app, ".clangd"), existsSync(app.path("compile_commands.json"))]).toEqual([own, false]);
  });
});
