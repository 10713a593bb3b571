import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { project } from "../../support/cli.ts";
import { cmakeLists, testsOf } from "../../support/small-projects.ts";

const M4 = "baremetal-cortex-m4";

const PROBE = `#include <math.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>
int sum(int, int);
int main(int argc, char **argv) {
  if (!strcmp(argv[1], "fault")) __builtin_trap();
  if (!strcmp(argv[1], "spin")) for (;;) {}
  if (!strcmp(argv[1], "abort")) abort();
  if (!strcmp(argv[1], "read")) return putchar(getchar()) < 0;
  printf("%s %.2f %lld %d\\n", strdup(argv[1]), sqrt(argc), (1LL << 40) / argc, sum(argc, 1));
  return atoi(argv[1]);
}\n`;

test.each(["baremetal-cortex-m0", M4, "baremetal-riscv32"])(
  "%s gives output, status, timeout and faults",
  async (target) => {
    const tests = {
      prints: { args: ["7,a"], exitCode: 7, stdout: "7,a 1.41 549755813888 3\n" },
      reads: { args: ["read"], stdin: "x", stdout: "x" },
      fails: { args: ["1"] },
      faults: { args: ["fault"], exitCode: 1 },
      aborts: { args: ["abort"] },
      spins: { args: ["spin"], timeout: 3 },
    };
    for (const one of Object.values(tests)) one.run = "app";
    const demo = project({
      "build.yaml": JSON.stringify({ products: { app: { sources: ["app.c", "sum.cpp"] } }, tests }),
      "app.c": PROBE,
      "sum.cpp":
        'template <class T> T add(T a, T b) { return a + b; }\nextern "C" int sum(int a, int b) { return add(a, b); }\n',
    });
    const [{ tests: results }] = (await demo.json(`test -t ${target}`)).targets;
    expect(Object.fromEntries(results.map(({ name, status, message }) => [name, message ?? status]))).toEqual({
      prints: "passed",
      reads: "passed",
      fails: "exited with status 1",
      faults: expect.stringContaining("crashed"),
      aborts: "exited with status 134",
      spins: "timed out after 3 s",
    });
  },
);

test("a project's own linker script and start-up code are used, and dist gives images of them", async () => {
  const demo = project({
    "build.yaml":
      "name: blink\nversion: 1.0.0\nproducts: { blink: { kind: executable, sources: [start.c, board.ld] } }\n",
    "board.ld": `ENTRY(reset)
SECTIONS { .text 0 : { LONG(0x20001000) LONG(reset | 1) *(.text*) *(.rodata*) } /DISCARD/ : { *(.ARM.exidx*) } }\n`,
    "start.c": `#include <stdio.h>\n#include <unistd.h>
void reset(void) {
  *(volatile int *)0x40004010 = 16, *(volatile int *)0x40004008 = 1;
  for (const char *at = "uart\\n"; *at; at++) *(volatile int *)0x40004000 = *at;
  _exit(5);
}\n`,
  });
  expect(await demo.build(`run -t ${M4}`)).toMatchObject({ status: 5, stdout: "uart\n" });
  const [{ archive }] = (await demo.json(`dist -t ${M4}`)).targets;
  expect(archive.files).toEqual(["bin/blink.bin", "bin/blink.elf", "bin/blink.hex"]);
  execFileSync("tar", ["-xf", archive.path, "--strip-components=2", "-C", demo.root]);
  expect(readFileSync(demo.path("blink.bin")).readUInt32LE(0)).toBe(0x20001000);
  expect(readFileSync(demo.path("blink.hex"), "utf8")).toMatch(/^:1000000000100020/);
});

test("CMake builds with hardware floats, and Meson for RISC-V", async () => {
  const source = "#include <math.h>\nint main(int argc, char **argv) { return (int)sqrtf(argc * 49.0f) != 7; }\n";
  const cmake = project({
    "main.c": `#ifndef __ARM_PCS_VFP\n#error\n#endif\n${source}`,
    "CMakeLists.txt": cmakeLists(`add_compile_options(-mfloat-abi=hard -mfpu=fpv4-sp-d16)
      add_link_options(-mfloat-abi=hard -mfpu=fpv4-sp-d16)
      add_executable(app main.c)\ntarget_link_libraries(app m)\nenable_testing()\nadd_test(NAME app COMMAND app)`),
  });
  expect(testsOf(await cmake.json(`test -t ${M4}`))).toEqual({ app: "passed" });
  const meson = project({
    "main.c": source,
    "meson.build": "project('demo', 'c')\ntest('app', executable('app', 'main.c'))\n",
  });
  expect(testsOf(await meson.json("test -t baremetal-riscv32"))).toEqual({ app: "passed" });
});
