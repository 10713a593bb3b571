// Files as people save them, through the real command. The unit suite has the forms of build.yaml one by one.
import { rmSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { buildCommand, printing, project, start } from "../../support/cli.ts";

const windows1252 = (text) => Buffer.from(text.replaceAll("€", "\x80"), "latin1");
const utf16 = (text) => Buffer.from(`\uFEFF${text}`, "utf16le");
const withCrlf = (text) => text.replaceAll("\n", "\r\n");
const statuses = ({ tests }) => Object.fromEntries(tests.map(({ name, status }) => [name, status]));

test("a project from a Windows editor, with its local file, builds as it was meant", async () => {
  const demo = project({
    "build.yml": utf16(
      withCrlf(`name: café
version: 1.10
defaultTarget: Linux-MUSL-x64
settings:
configs:
  RELEASE: { defines: 'VERSION="{version}"' }
products:
  App:
    kind: Executable
    sources: .\\src\\*.c
    include: inc\\
    libs:
`),
    ),
    "build.local.yml": windows1252(withCrlf(`products:\n  app: { defines: 'PRICE="5 € per {name}"' }\n`)),
    "inc/say.h": "\uFEFF#include <stdio.h>\r\n",
    "src/main.c": '#include "say.h"\r\nint main(void) { puts(VERSION " " PRICE); }',
  });
  expect(await demo.output("run APP -c release")).toBe("1.10 5 € per café\n");
});

test("an .expected file may be saved in any way, and a program may print its very bytes", async () => {
  const text = "café €\nbye\n";
  const forms = {
    plain: text,
    bom: `\uFEFF${text}`,
    crlf: withCrlf(text),
    wide: utf16(withCrlf(text)),
    legacy: windows1252(text),
    other: utf16(text.normalize("NFD")),
  };
  const sources = Object.entries(forms).flatMap(([name, content]) => [
    [`tests/${name}.c`, printing(text.trim())],
    [`tests/${name}.expected`, content],
  ]);
  const demo = project({
    ...Object.fromEntries(sources),
    "tests/bytes.c": windows1252(printing("café")),
    "tests/bytes.expected": windows1252("café\r\n"),
    "tests/other-bytes.c": windows1252(printing("cafè")),
    "tests/other-bytes.expected": windows1252("café\n"),
  });
  const passed = ["plain", "bom", "crlf", "wide", "legacy", "bytes"].map((name) => [name, "passed"]);
  const [target] = (await demo.json("test -t linux-musl-x86_64")).targets;
  expect(statuses(target)).toEqual({ ...Object.fromEntries(passed), other: "failed", "other-bytes": "failed" });
  expect(target.tests.find(({ name }) => name === "other").message).toMatch(/"cafe\\u\{301\} .*got "caf\\u\{e9\} /);
});

test("paths may hold spaces, signs and any script, and an edit in any of them is seen", async () => {
  const folders = ["исходники 源", "ملف e\u0301", "a#b $c %d", "it's (1) [2] &;=~", "-dash @at"];
  const includes = folders.map((folder) => `#include "${folder}/ü 🙂.h"\n`).join("");
  const header = (index, value) => ({
    [`${folders[index]}/ü 🙂.h`]: `int f${index}(void);\n#define V${index} ${value}\n`,
  });
  const sum = folders.map((_, index) => `V${index} + f${index}()`).join(" + ");
  const demo = project(
    Object.assign(
      { "программа один.c": `#include <stdio.h>\n${includes}int main(void) { printf("%d", ${sum}); }` },
      ...folders.map((folder, index) => ({
        ...header(index, 0),
        [`${folder}/文 ${index}.c`]: `int f${index}(void) { return 1; }`,
      })),
    ),
    { name: "プロジェクト й" },
  );
  const targets = ["host", "linux-glibc-arm64", "windows-gnu-x86_64", "windows-msvc-x86_64", "wasm"];
  for (const value of [0, 10]) {
    demo.write(Object.assign({}, ...folders.map((_, index) => header(index, value))));
    for (const target of targets) expect.soft(await demo.output(`run -t ${target}`), target).toBe(`${5 + 5 * value}`);
    const idle = await demo.json(`compile -t ${targets}`);
    expect(idle.targets.filter(({ actions }) => actions.ran + actions.cached > 0)).toEqual([]);
  }
});

test("a source may be in any encoding that its compiler takes", async () => {
  // In Shift-JIS the second byte of 表 is a backslash.
  const shiftJis = Buffer.from('#include <stdio.h>\nconst char *s = "\x95\x5c"; int main(void) { puts(s); }', "latin1");
  const demo = project({
    "build.yaml": "settings: { when: { files: japanese.c, cflags: -finput-charset=CP932 } }",
    "japanese.c": shiftJis,
  });
  expect(await demo.output("run japanese")).toBe("表\n");
  demo.write({ "wide.c": utf16(printing("wide")) });
  const { status, stderr } = await demo.build("run wide -t linux-musl-x86_64");
  expect([status, stderr]).toEqual([1, expect.stringContaining("UTF-16")]);
});

test("a source whose name is not UTF-8 is named, with the remedy", async () => {
  const demo = project({ "main.c": printing("hello") });
  const path = Buffer.concat([Buffer.from(demo.path("caf")), windows1252("é.c")]);
  writeFileSync(path, "int unused;");
  const { status, stderr } = await demo.build("run");
  expect([status, stderr]).toEqual([2, expect.stringMatching(/caf\uFFFD\.c.* not UTF-8.*Rename/s)]);
  rmSync(path);
  writeFileSync(Buffer.concat([Buffer.from(demo.path("caf")), windows1252("é.txt")]), "");
  expect(await demo.output("run")).toBe("hello\n");
});

describe("under a cap on memory and processor time", () => {
  const nest = (count, line) => Array.from({ length: count }, (_, n) => line(n + 1, n)).join("\n");
  test.each([
    ["size", "#".repeat(2 << 20), "larger than 1 MiB"],
    ["nesting", "[".repeat(1_000_000), "nested more than 64 levels"],
    ["aliases", `k0: &k0 x\n${nest(40, (a, b) => `k${a}: &k${a} [*k${b}, *k${b}, *k${b}]`)}`, "aliases expand"],
    ["variables", `name: "{v40}"\nvars:\n  v0: x\n${nest(40, (a, b) => `  v${a}: "{v${b}}{v${b}}"`)}`, "expand to"],
    ["chained variables", `name: "{v9000}"\nvars:\n  v0: x\n${nest(9000, (a, b) => `  v${a}: "{v${b}}"`)}`, "deep"],
    ["braces in a glob", `settings: { sources: "${"{a,b}".repeat(20_000)}" }`, "longer than"],
  ])("a project file past the limit on %s is refused", async (_, content, cause) => {
    const demo = project({ "build.yaml": content, "main.c": printing("hello") });
    const capped = ["sh", "-c", 'ulimit -t 20; exec "$@"', "sh", ...buildCommand];
    const env = { ...demo.env, NODE_OPTIONS: "--max-old-space-size=128" };
    const { status, stderr } = await start(capped, { cwd: demo.root, env }).done;
    expect([status, stderr.slice(0, 500)]).toEqual([
      2,
      expect.stringMatching(RegExp(`build.yaml:\\d+:\\d+: .*${cause}`)),
    ]);
    expect(stderr.length).toBeLessThan(1000);
  });
});
