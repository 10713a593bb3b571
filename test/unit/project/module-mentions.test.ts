import { expect, test } from "vitest";
import { moduleMentionIn } from "../../../src/project/languages/module-mentions.ts";

test.each([
  ["export module a.b:c;", { isCertain: true, isUnit: true, importsStd: false }],
  ["\xEF\xBB\xBF// note\r\nmodule;\r\n#include <x>\r\n", { isCertain: true, isUnit: true }],
  ["#include <x>\n  import std.compat;", { isCertain: true, isUnit: false, importsStd: true }],
  ["namespace n {}\nimport <vector>;", { isCertain: true }],
  ["EMPTY_MACRO()\nimport a;", { isCertain: true }],
  ["#if X\n#  ifdef Y\n#  endif\nimport a;\n#endif", { isCertain: false }],
])("%j mentions modules", (source, expected) => {
  expect(moduleMentionIn(source)).toMatchObject(expected);
});

test.each([
  "/*\nimport a;\n*/",
  'auto s = R"x(\nimport a;\n)x";',
  "void f() {\n module m;\n import(3);\n}",
  "struct\nmodule;",
  "int\nmodule[3];",
  "module *current;\nmodule::module() {}\nimport::kind k;",
  "module load(int);",
])("%j does not", (source) => {
  expect(moduleMentionIn(source)).toBeUndefined();
});
