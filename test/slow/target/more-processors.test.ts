import { describe, expect, test } from "vitest";
import { project } from "../../support/cli.ts";
import { WITH_ZLIB } from "../../support/other-systems.ts";
import { expectPassing, portablePrograms } from "../../support/portable-programs.ts";

const MUSL = ["armhf", "armv6", "riscv64", "i386"].map((arch) => `linux-musl-${arch}`);

describe.each([...MUSL, "windows-gnu-i386"])("%s", (target) => {
  test("runs C and C++ threads", () => expectPassing(portablePrograms(), [target]));

  test.each(["cmake", "meson"])("tests and packs a %s project that needs zlib", async (system) => {
    const demo = project(WITH_ZLIB[system]);
    await expectPassing(demo, [target], ["-c", "Release"]);
    const [{ archive }] = (await demo.json(`dist -t ${target}`)).targets;
    expect(archive.files.join()).toMatch(/bin\/app/);
  });
});

test("ARMv6 programs run on an ARM1176, which refuses ARMv7's instructions", async () => {
  const demo = project({ "main.c": 'int main(void) { __asm__ volatile(".inst 0xe3001000" ::: "r1"); }\n' });
  await demo.ok("run -t linux-musl-armhf");
  expect((await demo.build("run -t linux-musl-armv6")).stderr).toContain("illegal instruction");
});
