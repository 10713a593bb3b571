import { chmodSync, readFileSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { project } from "../../support/cli.ts";

const text = (app, path) => readFileSync(app.path(path), "utf8");

test("format checks or changes the project's own files, by .clang-format or else formatStyle", async () => {
  const ugly = "int f(int a){if(a){return 1;}\nreturn 0;}\n";
  const untouched = ["vendor/x.c", "clone/x.c", "_build/x.c"];
  const app = project({
    "build.yaml": "formatStyle: {IndentWidth: 3}\nsettings: {exclude: [vendor]}\n",
    "a b.c": ugly,
    "wide/.clang-format": "IndentWidth: 8\n",
    "wide/b.h": ugly,
    "clone/.git": "",
    ...Object.fromEntries(untouched.map((path) => [path, ugly])),
  });
  chmodSync(app.path("a b.c"), 0o755);
  const checked = await app.build("format --check");
  expect([checked.status, text(app, "a b.c")]).toEqual([1, ugly]);
  expect(checked.stdout).toContain("a b.c:1: not formatted");

  expect((await app.json("format")).files).toHaveLength(2);
  expect(text(app, "a b.c")).toContain("\n   if (a) {\n");
  expect(text(app, "wide/b.h")).toContain("\n        if (a) {\n");
  expect(statSync(app.path("a b.c")).mode & 0o777).toBe(0o755);
  for (const path of untouched) expect(text(app, path)).toBe(ugly);
  await app.ok("format --check");

  app.write({ "build.yaml": "formatStyle: Gogle\n" });
  expect((await app.build("format")).stderr).toMatch(/build\.yaml:1:\d+: clang-format rejects "formatStyle"/);
});

test("format takes a folder that is called like a source", async () => {
  const app = project({ "a.c": "int  a;\n" }, { name: "demo.cpp" });
  await app.ok("format .");
  expect(text(app, "a.c")).toBe("int a;\n");
});

test("format leaves alone what in a script is not C", async () => {
  const settings = `defines: [${"A_LONG_NAME=1, ".repeat(7)}B]`;
  const heads = {
    "a.c": `#!/usr/bin/env crossway\n/* build\n${settings}\n*/\n`,
    "b.c": `//usr/bin/env crossway "$0" "$@"; exit\n// build\n// ${settings}\n`,
    "c.c": '//usr/bin/env crossway "$0" "$@"; exit\n// About it.\n',
  };
  const app = project(
    Object.fromEntries(Object.entries(heads).map(([name, head]) => [name, `${head}int  main(){}\n`])),
  );
  await app.ok("format a.c b.c c.c");
  for (const [name, head] of Object.entries(heads)) expect(text(app, name)).toBe(`${head}int main() {}\n`);
});
