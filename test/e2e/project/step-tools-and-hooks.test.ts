import { describe, expect, test } from "vitest";
import { printing, project } from "../../support/cli.ts";

const SHOWS_VALUE = '#include <stdio.h>\n#include "value.h"\nint main(void) { printf("%d\\n", VALUE); }\n';

describe("a step's tool", () => {
  test.each(["host", "linux-musl-x86_64"])(
    "runs again when a library or file that it loads changes: %s",
    async (target) => {
      const app = project({
        "build.yaml": `
steps: { value: { run: gen, stdout: value.h } }
products:
  base: { kind: shared, sources: base.c, hidden: true }
  gen: { sources: gen.c, uses: base, copy: extra.txt }
  app: { sources: main.c, uses: value }
`,
        "base.c": "int base(void) { return 10; }\n",
        "extra.txt": "1",
        "gen.c": `#include <stdio.h>\n#include <string.h>\nint base(void);
int main(int count, char **words) {
  char path[4096];
  strcpy(strrchr(strcpy(path, words[0]), '/'), "/extra.txt");
  printf("#define VALUE %d + %c\\n", base(), fgetc(fopen(path, "r")));
}`,
        "main.c": SHOWS_VALUE,
      });
      expect(await app.output(`run -t ${target}`)).toBe("11\n");
      app.write({ "base.c": "int base(void) { return 20; }\n" });
      expect(await app.output(`run -t ${target}`)).toBe("21\n");
      app.write({ "extra.txt": "2" });
      expect(await app.output(`run -t ${target}`)).toBe("22\n");
    },
  );

  test("is built though the other products have no sources for the host, and the settings exclude its file", async () => {
    const app = project({
      "build.yaml": `
settings: { exclude: [tools] }
steps: { value: { run: tools/gen.c, stdout: value.h } }
products: { app: { kind: executable, sources: "{os}/main.c", uses: value } }
tests: { app: { stdout: "4\\n" } }
`,
      "tools/gen.c": printing("#define VALUE 4"),
      "wasi/main.c": SHOWS_VALUE,
    });
    await app.ok("test -t wasm");
  });

  test("stays an ordinary inferred program where no product waits for the step", async () => {
    const app = project({
      "build.yaml": "steps: { try: { run: demo, hidden: true } }",
      "main.c": '#include <stdio.h>\nint four(void);\nint main(void) { printf("got %d\\n", four()); }\n',
      "four.c": "int four(void) { return 4; }\n",
    });
    expect(await app.output("run")).toBe("got 4\n");
    expect((await app.ok("compile try")).stderr).toContain("got 4");
  });
});

test("a library's hook runs before the compiles of its users", async () => {
  const app = project({
    "build.yaml": `
products:
  lib: { sources: lib.c, include: ., before: "sleep 0.3; echo '#define VALUE' $WANTED > value.h" }
  app: { sources: main.c, uses: lib }
`,
    "lib.c": "int unused;\n",
    "main.c": SHOWS_VALUE,
  });
  for (const WANTED of ["1", "2"]) expect(await app.output("run -j 4", { env: { WANTED } })).toBe(`${WANTED}\n`);
});

test("the project's hook may bring the sources that a product names", async () => {
  const app = project({
    "build.yaml": "before: [cp, main.txt, main.c]\nproducts: { app: { sources: main.c } }",
    "main.txt": printing("brought"),
  });
  expect(await app.output("run")).toBe("brought\n");
});

test("hooks and steps that always run do so once in a build with modules", async () => {
  const app = project({
    "build.yaml": `
steps: { value: { run: "echo step >> log; echo '#define VALUE 3' > {out}", outputs: value.h, always: true } }
products: { app: { sources: ["*.cpp"], uses: value, before: "echo hook >> log", run: [cat, log] } }
`,
    "m.cpp": 'module;\n#include "value.h"\nexport module m;\nexport int value() { return VALUE; }\n',
    "main.cpp": "import m;\nint main() { return value(); }\n",
  });
  expect(await app.output("run -t linux-musl-x86_64")).toBe("step\nhook\n");
});

test("a member's tool finds its scripts and {root} in the member's folder", async () => {
  const app = project({
    "build.yaml": "workspace: [app]",
    "app/build.yaml":
      'tools: { sum: { extensions: .sum, output: .h, compile: [sh, join.sh, "{root}/head.txt", "{in}", "{out}"] } }',
    "app/join.sh": 'cat "$1" "$2" > "$3"',
    "app/head.txt": "#define VALUE ",
    "app/value.sum": "1 + 2\n",
    "app/main.c": SHOWS_VALUE,
  });
  expect(await app.output("run")).toBe("3\n");
});

test.each([
  ['tools: { x: { extensions: .x, compile: ["{flags}"] } }', "compile"],
  ['products: { h: { kind: headers, run: ["{out}"] } }', "run h"],
  ['steps: { s: { run: ["{in}"] } }', "compile"],
])("a command that comes out empty is refused at its line: %s", async (yaml, command) => {
  const { status, stderr } = await project({ "build.yaml": yaml, "a.x": "" }).build(command);
  expect(stderr).toMatch(/build.yaml:1:\d+: the command has no program name/);
  expect(status).toBe(2);
});
