import { existsSync } from "node:fs";
import { beforeEach, expect, test } from "vitest";
import { debuggee, gdbCommands, OVERFLOW } from "../../support/debug-and-coverage.ts";
import { scratch } from "../../support/scratch.ts";

let app;
beforeEach(() => {
  app = debuggee();
});

test("gdb stops at a breakpoint in an arm64 program, and prints a variable", async () => {
  const commands = gdbCommands("break main", "continue", "print argv[1]", "break twice", "continue", "print n");
  const said = await app.output(["debug", "-t", "linux-glibc-arm64", ...commands, "--", "a b"]);
  expect(said).toMatch(/\$1 = 0x\w+ "a b"\n[\s\S]*2\t {2}int doubled = n \* 2;\n\$2 = 21\n/);
});

test.each(["host", "linux-glibc-arm64"])(
  "on %s, gdb shows a dependency's own source of a name that the project has too",
  async (target) => {
    app.write({
      "build.yaml": `dependencies: {calc: {path: "the calc", sources: [lib/math.c]}}
products: {app: {sources: [src/main.c], uses: [calc]}}`,
      "the calc/lib/math.c": "int twice(int n) {\n  return n + n;\n}\n",
    });
    const said = await app.output(["debug", "-t", target, ...gdbCommands("break twice", "continue")]);
    expect(said).toContain("2\t  return n + n;");
  },
);

test("build tool starts gdb with the options of --with", async () => {
  const options = "-batch -ex 'break twice' -ex continue -ex 'print n'";
  expect(await app.output(["tool", "gdb", "-t", "linux-glibc-arm64", "--with", options])).toContain("$1 = 21\n");
});

test("qemu's own tracing stands in for strace", async () => {
  expect((await app.ok("tool strace -t linux-glibc-arm64 -- hello")).stderr).toMatch(/write\(1,.*\) = 8/);
});

test("Sanitize names the line of an overflow, and fails a test that expects the sanitizer's status", async () => {
  app.write({ "build.local.yaml": "tests: {rejects: {run: app, args: [overflow], exitCode: 1}}" });
  const { ok, targets } = await app.json("test -c Sanitize -t linux-glibc-x86_64");
  expect(targets[0].tests).toMatchObject([{ status: "failed", exitCode: 1, stderr: expect.stringMatching(OVERFLOW) }]);
  expect(targets[0].tests[0].message).toMatch(/^was stopped by a sanitizer: .*heap-buffer-overflow .*main\.c:10/);
  expect(ok).toBe(false);
});

test.each([
  ["debug -t wasm", "gdb does not support WebAssembly"],
  ["debug -t windows-msvc-x86_64", "gdb cannot read its PDB files"],
  ["debug -t windows-gnu-arm64", "no stub for Windows on arm64"],
  ["debug -t linux-glibc-arm64 math", "is a library"],
  ["tool valgrind -t linux-glibc-arm64", "it would check the runner (qemu)"],
  ["tool valgrind -t linux-musl-x86_64", "static program"],
  ["tool perf -t windows-gnu-x86_64", "it would measure the runner (wine)"],
  ["run -c Sanitize -t whole", "needs a dynamic program"],
  ["run -c Sanitize -t windows-gnu-x86_64", "has no sanitizer runtime"],
])("`%s` is refused before any download", async (command, cause) => {
  app.write({ "build.local.yaml": "profiles: {whole: {extends: linux-glibc-x86_64, linkage: static}}" });
  const cache = scratch();
  const { status, stderr } = await app.build(`${command} --offline`, { env: { CROSSWAY_CACHE_DIR: cache } });
  expect(stderr).toContain(cause);
  expect(status).toBe(2);
  expect(existsSync(`${cache}/store-v1`)).toBe(false);
});
