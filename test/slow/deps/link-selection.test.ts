import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { project } from "../../support/cli.ts";

const ARM = "linux-glibc-arm64";

/** Two libraries define one function, so that the program prints which of them was linked first. */
const RIVALS = {
  "main.c": '#include <stdio.h>\n#include <which.h>\nint main(void) { printf("%d", which()); return 0; }\n',
  "dep/include/which.h": "int which(void);\n",
  "dep/one.c": "int which(void) { return 1; }\n",
  "dep/two.c": "#ifndef TWO\n#define TWO 2\n#endif\nint which(void) { return TWO; }\n",
};

const MESON = {
  "dep/meson.build": `project('dep', 'c')
    library('one', 'one.c', install: true)
    library('two', 'two.c', c_args: '-DTWO=' + get_option('two'), install: true)
    install_headers('include/which.h')`,
  "dep/meson_options.txt": "option('two', type: 'string', value: '2')",
};

function using(demo, keys) {
  demo.write({ "build.yaml": stringify({ dependencies: { dep: { path: "dep", ...keys } } }) });
  return demo;
}

const printed = (demo, keys, target = ARM) => using(demo, keys).output(`run -t ${target}`);

test("Meson builds a dependency with its options, static or shared, and link chooses among its libraries", async () => {
  const demo = project({ ...RIVALS, ...MESON });
  expect(await printed(demo, { link: ["two", "one"] })).toBe("2");
  expect(await printed(demo, { link: ["lib/libone.a", "two"] })).toBe("1");
  const { status, stderr } = await using(demo, { link: "twoo" }).build(`compile -t ${ARM}`);
  expect(status).toBe(1);
  expect(stderr).toMatch(/no library "twoo" to link.*\btwo\b/s);

  const shared = { link: "two", kind: "shared", options: "-Dtwo=22" };
  expect(await printed(demo, shared, "windows-gnu-x86_64")).toBe("22");
  expect(readdirSync(demo.path("_build/windows-gnu-x86_64/debug/bin"))).toContain("libtwo.dll");
});

test("link chooses among the libraries of a dependency's build.yaml, in its order", async () => {
  const library = (name) => ({ kind: "static", sources: `${name}.c`, include: "include" });
  const products = { one: library("one"), two: library("two") };
  const demo = project({ ...RIVALS, "dep/build.yaml": stringify({ products }) });
  expect(await printed(demo, { link: "two" })).toBe("2");
  expect(await printed(demo, { link: ["one", "two"] })).toBe("1");
  expect(await printed(demo, { link: ["two", "one"] })).toBe("2");
  const { status, stderr } = await using(demo, { link: "twoo" }).build(`compile -t ${ARM}`);
  expect(status).not.toBe(0);
  expect(stderr).toMatch(/twoo.*\btwo\b/s);
});

test("link names the files of a dependency that comes built", async () => {
  const demo = project(RIVALS);
  const script = "cd dep && mkdir lib && for n in one two; do $CC -c $n.c && $AR rc lib/lib$n.a $n.o; done";
  await demo.ok(["exec", "-t", ARM, "--", "sh", "-c", script]);
  expect(await printed(demo, { link: "two" })).toBe("2");
  expect(await printed(demo, { link: "lib/libone.a" })).toBe("1");
});
