import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { settingsFor } from "../../../src/project/resolve-settings.ts";
import { loadScript } from "../../../src/project/script/load.ts";
import { Witness } from "../../../src/system/witness.ts";
import { scratch } from "../../support/scratch.ts";

const SELECTOR = { targets: ["host"], os: "linux", arch: "x86_64", abi: "glibc", config: "Debug", toolchain: "gcc" };

function settingsOf(source, beside) {
  const root = scratch();
  writeFileSync(join(root, "tool.c"), source);
  if (beside !== undefined) writeFileSync(join(root, "tool.yaml"), beside);
  const { project } = loadScript({ files: [join(root, "tool.c")] }, scratch(), new Witness({}));
  return settingsFor(project, "tool", SELECTOR);
}

describe("a build comment", () => {
  it.each([
    "/* build\nlibs: [m]\ndefines:\n  - A\n*/",
    "/*\n * build\n * libs: [m]\n * defines:\n *   - A\n */",
    "/** build\n\tlibs: [m]\n\tdefines: A\n**/",
    "/* build {libs: m, defines: A} */",
    "  /* build libs: [m]\n     defines: A */",
    "// build\n// libs: [m]\n//\n// defines:\n//   - A\n\n// Prose: not settings.",
    "// build:\n//   libs: m\n//   defines: A",
    "// build libs: [m]\n// defines: A\nint x; // prose",
    "#!/usr/bin/env build\n// Copyright.\n\n#include <math.h>\n//build\n//libs: m\n//defines: A",
  ])("is read from %j", (source) => {
    expect(settingsOf(source)).toMatchObject({ libs: ["m"], defines: ["A"] });
  });

  it.each([
    "// build with: gcc -lm\n// libs: m",
    "// build:\n//   gcc tool.c -lm",
    "/* builds a table\nlibs: m */",
    "void f(void) {\n  // build\n  // libs: m\n}",
    'const char *s = R"(\n// build\n// libs: m\n)";',
    "/* Write this:\n// build\n// libs: m\n*/",
  ])("is not seen in %j", (source) => {
    expect(settingsOf(source).libs).toEqual([]);
  });

  it("comes before the file beside it", () => {
    expect(settingsOf("// build\n// libs: m\n// cStandard: 11", "libs: z\ncStandard: 17")).toMatchObject({
      libs: ["m", "z"],
      cStandard: "c17",
    });
  });

  it.each([
    ["int x;\n// build\n// libs: m\n// cflag: -w", undefined, /^tool\.c:4:4: .*"cflag"/, /cflags/],
    ["/* build\n * dependecies: {}\n */", undefined, /^tool\.c:2:4: /, /dependencies/],
    ["/* build\ncStandard: {oops}x\n*/", undefined, /^tool\.c:2:/, /./],
    ["// build\n// this with care", undefined, /^tool\.c:2:4: .*keys with values/, /libs/],
    ["// build libs: m\n\n// build libs: z", undefined, /^tool\.c:3:1: a second/, /Join/],
    ["", "\nproducts: {}", /^tool\.yaml:2:1: .*"products"/, /./],
  ])("names the place of a slip in %j and %j", (source, beside, message, hint) => {
    const matching = { exitCode: 2, message: expect.stringMatching(message), hint: expect.stringMatching(hint) };
    expect(() => settingsOf(source, beside)).toThrow(expect.objectContaining(matching));
  });
});

const withCrlf = (text) => text.replaceAll("\n", "\r\n");

it.each([
  ["UTF-8", (text) => text],
  ["UTF-8 with a mark and CRLF", (text) => `\uFEFF${withCrlf(text)}`],
  ["UTF-16LE", (text) => Buffer.from(`\uFEFF${withCrlf(text)}`, "utf16le")],
  ["UTF-16BE", (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16()],
  ["UTF-16 with no mark", (text) => Buffer.from(text, "utf16le")],
  ["Windows-1252", (text) => Buffer.from(withCrlf(text).replace("€", "\x80"), "latin1")],
  ["CR alone", (text) => text.replaceAll("\n", "\r")],
])("settings saved as %s read the same in each place", (_name, saved) => {
  const wanted = { defines: ["PRICE=é€"], libs: ["m"] };
  expect(settingsOf(saved("/* build\ndefines: [PRICE=é€]\nlibs:\n  - m\n*/\n"))).toMatchObject(wanted);
  expect(settingsOf(saved("// build\n// defines: [PRICE=é€]\n// libs:\n//   - m\n"))).toMatchObject(wanted);
  expect(settingsOf("", saved("defines: [PRICE=é€]\nlibs:\n  - m\n"))).toMatchObject(wanted);
});
