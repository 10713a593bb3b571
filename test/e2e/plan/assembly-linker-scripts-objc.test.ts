import { expect, test } from "vitest";
import { example, project } from "../../support/cli.ts";

const SUM = "40 + 2 = 42\n";

test.each([
  ["host", `${SUM}the primes add up to 17\n`],
  ["linux-musl-arm64", `${SUM}the primes add up to 17\n`],
  ["windows-gnu-x86_64", SUM],
  ["windows-msvc-x86_64", SUM],
  ["wasm32-wasi", SUM],
])("the example of assembly and a linker script runs on %s", async (target, output) => {
  expect(await example("assembly").output(`run -t ${target}`)).toBe(output);
});

test.each(["host", "linux-glibc-arm64"])(
  "on %s, a bare folder's script and what it includes are inputs",
  async (target) => {
    const app = project({
      "main.c": '#include <stdio.h>\nextern int mark;\nint main(void) { printf("%d\\n", mark); }\n',
      "mark.ld": "SECTIONS { .mark : ALIGN(4) { mark = .; INCLUDE value.lds } } INSERT AFTER .data;\n",
      "value.lds": "LONG(1)\n",
    });
    expect(await app.output(`run -t ${target}`)).toBe("1\n");
    app.write({ "value.lds": "LONG(2)\n" });
    expect(await app.output(`run -t ${target}`)).toBe("2\n");
  },
);

test("a script reaches a library's users, and one that a flag names is not given twice", async () => {
  const app = project({
    "build.yaml": `products:
      lib: {sources: [lib]}
      app: {sources: [app], uses: [lib], ldflags: ['-Wl,--version-script=app/exports.ld']}`,
    "lib/lib.c": "int first(void) { return 5; }\n",
    "lib/alias.ld": "SECTIONS { .none : { second = first; } } INSERT AFTER .data;\n",
    "app/exports.ld": "{ local: *; };\n",
    "app/main.c": "int first(void), second(void);\nint main(void) { return first() + second(); }\n",
  });
  expect((await app.build("run -t linux-glibc-x86_64")).status).toBe(10);
});

test.each(["host", "linux-glibc-arm64", "windows-gnu-x86_64"])("the Objective-C example runs on %s", async (target) => {
  expect(await example("objective-c").output(`run -t ${target}`)).toBe("a Counter counts 42\n");
});

test("Objective-C++ gets the C++ library and a shared library's class, and a target without a runtime says so", async () => {
  const app = example("objective-c");
  app.write({
    "build.yaml":
      "products: {counter: {kind: shared, sources: [Counter.m]}, app: {sources: [main.mm], uses: [counter]}}",
    "main.mm": `#include <cstdio>\n#include "Counter.h"
      int main() { int *two = new int(2); std::printf("%d\\n", [[Counter new] add:*two]); }`,
  });
  expect(await app.output("run -t linux-glibc-x86_64")).toBe("2\n");
  const { status, stderr } = await app.build("compile -t wasm");
  expect([status, stderr]).toEqual([2, expect.stringContaining("wasm32-wasi has no Objective-C runtime")]);
});
