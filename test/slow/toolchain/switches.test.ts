import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { sha256OfFileSync } from "../../../src/system/hash.ts";
import { project } from "../../support/cli.ts";
import { FAULTY, programOf } from "../../support/sanitizer-programs.ts";

/** GCC, clang and clang-cl. */
const DIALECTS = ["host", "linux-glibc-x86_64", "windows-msvc-x86_64"];

test.each(DIALECTS)("each level of warnings adds its own, and error fails the build, on %s", async (target) => {
  const app = project({
    "main.c": "int empty[0];\nint f(int parameter) { int variable; return 1 / 0; }\nint main(void) { return 0; }\n",
  });
  const marks = ["division by zero", "unused variable", "unused parameter", /zero.size array/];
  const outcome = async (warnings) => {
    app.write({ "build.yaml": `settings: {warnings: [${warnings}]}` });
    const { status, stderr } = await app.build(`compile -t ${target}`);
    return [status, marks.filter((mark) => stderr.match(mark)).length];
  };
  expect(await outcome("pedantic, none")).toEqual([0, 0]);
  expect(await outcome("default, error")).toEqual([1, 1]);
  expect(await outcome("all, error, no-error")).toEqual([0, 2]);
  expect(await outcome("extra")).toEqual([0, 3]);
  expect(await outcome("pedantic")).toEqual([0, 4]);
});

test.each([...DIALECTS, "wasm32-wasi"])("LTO optimises across a library's edge, on %s", async (target) => {
  const app = project({
    "answer.c": "int answer(void) { return 42; }\n",
    "main.c": `#include <stdio.h>\nint answer(void);
      int main(void) { puts(answer() == 42 ? "right" : "never printed"); }`,
  });
  const hasDeadText = async () =>
    readFileSync(await programOf(app, `compile -c r -t ${target}`)).includes("never printed");
  expect(await hasDeadText()).toBe(true);
  app.write({ "build.yaml": "settings: {lto: true}" });
  expect(await app.output(`run -c r -t ${target}`)).toBe("right\n");
  expect(await hasDeadText()).toBe(false);
  const archive = (await app.json(`compile -c r -t ${target}`)).targets[0].products[0].path;
  const before = sha256OfFileSync(archive);
  await app.ok(`compile -c r -t ${target} --rebuild`);
  expect(sha256OfFileSync(archive)).toBe(before);
});

test("with the store's GCC, whose ar has no plugin, a library's code is still optimised into its program", async () => {
  const app = project({
    "build.yaml": "settings: {lto: true}",
    "answer.c": "int answer(void) { return 42; }\n",
    "main.c": "int answer(void);\nint main(void) { return answer(); }\n",
  });
  const options = "-c r -t linux-glibc-arm64 --toolchain gcc";
  expect((await app.build(`run ${options}`)).status).toBe(42);
  expect(readFileSync(await programOf(app, `compile ${options}`)).includes("\0answer\0")).toBe(false);
});

test("setjmp still works under LTO on WebAssembly", async () => {
  const source = "#include <setjmp.h>\njmp_buf at;\nint main(void) { if (!setjmp(at)) longjmp(at, 1); return 7; }\n";
  const app = project({ "main.c": source, "build.yaml": "settings: {lto: true}" });
  expect((await app.build("run -c r -t wasm")).status).toBe(7);
});

test("the thread sanitizer finds a race, in the Sanitize config too", async () => {
  const app = project({
    "build.yaml": "settings: {sanitize: [thread]}",
    "main.c": `#include <pthread.h>\n#include <stdatomic.h>\nvolatile int shared; atomic_int done;
      void *work(void *none) { shared++; atomic_store_explicit(&done, 1, memory_order_relaxed); return none; }
      int main(void) {
        pthread_t other; pthread_create(&other, 0, work, 0);
        while (!atomic_load_explicit(&done, memory_order_relaxed)) {}
        shared++; pthread_join(other, 0);
      }`,
  });
  expect((await app.build("run -t linux-glibc-x86_64 -c Sanitize")).stderr).toMatch(
    /ThreadSanitizer: data race[\s\S]*main.c:\d/,
  );
});

test.each(["linux-musl-x86_64", "windows-msvc-x86_64", "wasm32-wasi"])(
  "on %s, with no runtime, undefined behaviour traps and the address sanitizer is refused",
  async (target) => {
    const app = project({ ...FAULTY, "build.yaml": "settings: {sanitize: [undefined]}" });
    expect((await app.build(`run -t ${target}`)).stderr).toMatch(/crashed: .*(?:illegal instruction|unreachable)/);
    app.write({ "build.yaml": "settings: {sanitize: [address]}" });
    const { status, stderr } = await app.build(`compile -t ${target}`);
    expect([status, stderr]).toEqual([2, expect.stringContaining("has no sanitizer runtime")]);
  },
);

test("a project with a Makefile gets the switches too", async () => {
  const app = project({
    ...FAULTY,
    Makefile: "app: main.c faults.c\n\t$(CC) main.c faults.c -o app\n",
    "build.yaml": "settings: {sanitize: [undefined], warnings: [extra]}",
  });
  expect((await app.build("run -t linux-glibc-x86_64")).stderr).toContain("integer overflow");
});
