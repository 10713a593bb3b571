import { expect, test } from "vitest";
import { missingIn } from "../../../../src/backend/external/missing.ts";
import { toolFor, toolsShownBy } from "../../../../src/backend/external/missing-tools.ts";
import { Witness } from "../../../../src/system/witness.ts";

const env = { PATH: "/nowhere" };
const context = { env, witness: new Witness(env) };

test.each([
  ["build", "make[1]: bison: Command not found", "bison"],
  ["build", "./ylwrap: 176: yacc: not found", "bison"],
  ["build", "/a b/missing: line 81: flex: command not found", "flex"],
  ["build", "env: ‘gperf’: No such file or directory", "gperf"],
  ["build", "Makefile:3: *** NASM is required.  Stop.", "nasm"],
  ["build", "ninja: error: 'GPERF-NOTFOUND', needed by 'a.c', missing", "gperf"],
  ["build", "  LEX      scan.c\ncc: error: no such file or directory: 'scan.c'", "flex"],
  ["build", "mv: cannot stat 't-de.gmo': No such file or directory", "gettext"],
  ["build", "a.cc:1:10: fatal error: 'FlexLexer.h' file not found", "flex"],
  ["build", "a.c:1:1: error: unknown type name 'flex'", undefined],
  ["configure", "CMake Error at a:\n  Could NOT find Gettext (missing: GETTEXT_MSGMERGE_EXECUTABLE", "gettext"],
  ["configure", "meson.build:1:0: ERROR: Program 'win_bison bison' not found or not executable", "bison"],
  ["configure", "checking for suitable m4... configure: error: No usable m4 in $PATH", "m4"],
  ["configure", "configure: error: cannot read m4/flex.m4", undefined],
  ["configure", "-- Could NOT find BISON\nCMake Error at a:\n  Could NOT find Other", undefined],
])("%s: %s", (step, output, tool) => {
  const missing = [...toolsShownBy(output, context), ...missingIn(step, output).flat()];
  expect(missing.map((one) => toolFor(one, context)).find(Boolean)).toBe(tool);
});
