import * as fs from "node:fs";
import { describe, expect, test } from "vitest";
import { project } from "../../support/cli.ts";

const range = (count) => Array.from({ length: count }, (_, index) => index);
/** A program that prints `count`, with one file for each unit. */
const counting = (count, extra = () => "") => ({
  ...Object.fromEntries(range(count).map((n) => [`src/f${n}.c`, `${extra(n)}int f${n}(void) { return 1; }\n`])),
  "main.c": `#include <stdio.h>\n${range(count)
    .map((n) => `int f${n}(void);`)
    .join("")}
    int main(void) { printf("%d\\n", ${range(count)
      .map((n) => `f${n}()`)
      .join("+")}); }`,
});

describe("unity", () => {
  test("compiles in batches, follows edits, and lists each file for editors", async () => {
    const app = project({ ...counting(40), "build.yaml": "settings: {unity: true}" });
    const targets = ["host", "windows-msvc-x86_64", "wasm32-wasi"];
    const ran = async () => (await app.json(["-t", targets.join(",")])).targets.map(({ actions }) => actions.ran);
    expect(await ran()).toEqual([5, 5, 5]);
    app.write({ "src/f1.c": "int f1(void) { return 3; }" });
    expect(await ran()).toEqual([3, 3, 3]);
    for (const target of targets) expect(await app.output(`run -t ${target}`)).toBe("42\n");
    expect(JSON.parse(fs.readFileSync(app.path("_build/host/debug/compile_commands.json"), "utf8"))).toHaveLength(41);
  });

  test.each(["host", "wasm", "windows-msvc-x86_64"])(
    "on %s, names the files that clash, and its remedy works",
    async (target) => {
      const app = project({
        ...counting(4, (n) => (n % 2 ? "static int helper(void) { return 0; }\n" : "")),
        "build.yaml": "settings:\n  unity: true\n",
      });
      const { status, stderr } = await app.build(`-t ${target}`);
      expect([status, stderr]).toEqual([
        1,
        expect.stringContaining("compiles src/f1.c and src/f3.c as one, and both define helper"),
      ]);
      app.write({ "build.yaml": `settings:\n  unity: true\n  ${/when: .*/.exec(stderr)[0]}\n` });
      expect(await app.output(`run -t ${target}`)).toBe("4\n");
    },
  );
});

test.each(["host", "linux-glibc-arm64"])(
  "on %s, a precompiled header is made once, and again only when it changes",
  async (target) => {
    const files = {
      "build.yaml": "products: {app: {sources: ['*.cpp', '*.c'], pch: include/all.hpp}}",
      "include/all.hpp": '#include <cstdio>\n#include "value.hpp"\n',
      "include/value.hpp": "constexpr int value = 1;\n",
      "main.cpp":
        'extern "C" int plain(void);\nint other();\nint main() { std::printf("%d\\n", value + other() + plain()); }',
      "other.cpp": "int other() { return value; }",
      "plain.c": "int plain(void) { return 10; }",
    };
    const app = project(files);
    const run = `run -t ${target}`;
    expect((await app.ok(run)).stderr.match(/precompile include\/all.hpp/g)).toHaveLength(1);
    fs.utimesSync(app.path("include/value.hpp"), 1, 1);
    app.write({ "other.cpp": "int other() { return 2 * value; }" });
    expect(await app.ok(run)).toMatchObject({ stdout: "13\n", stderr: expect.not.stringContaining("precompile") });
    app.write({ "include/value.hpp": "constexpr int value = 2;\n" });
    expect(await app.output(run)).toBe("16\n");

    fs.rmSync(app.root, { recursive: true });
    expect(await project({ ...files, "other.cpp": "int other() { return 0; }" }, { env: app.env }).output(run)).toBe(
      "11\n",
    );
  },
);
