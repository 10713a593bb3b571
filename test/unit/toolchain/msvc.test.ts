import { describe, expect, test } from "vitest";
import { cabinetMembers } from "../../../src/store/msvc/cabinet.ts";
import { compilerFlags, linkerFlag, standardFlags } from "../../../src/toolchain/cl-flags.ts";
import { readToolOutput } from "../../../src/toolchain/cl-wine.ts";
import { cabinetOf, sampleBytes } from "../../support/cabinet.ts";
import { readMutants } from "../../support/mutation.ts";
import { scratch } from "../../support/scratch.ts";

describe.each(["stored", "mszip", "lzx"])("a cabinet compressed as %s", (method) => {
  test("gives back the members that are asked for", () => {
    const files = { first: sampleBytes(2000), skipped: sampleBytes(3), empty: Buffer.alloc(0), last: sampleBytes(50) };
    const members = [...cabinetMembers(cabinetOf(files, method), (name) => name !== "skipped")];
    expect(members.map(([name, content]) => [name, content.equals(files[name])])).toEqual([
      ["first", true],
      ["empty", true],
      ["last", true],
    ]);
  });

  test("is read or refused, however it is damaged", () => {
    const cabinet = cabinetOf({ one: sampleBytes(60), two: sampleBytes(9) }, method);
    const outcomes = readMutants(cabinet, (file) => [...cabinetMembers(file, () => true)], 600);
    expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(0);
  });
});

test.each([
  ["-Wall -Wno-unused -O2 -w", "-clang:-Wall -clang:-Wno-unused -clang:-O2 -clang:-w", "-W3 -O2 -w"],
  ["-fPIC -pthread -fno-exceptions -fno-rtti", "-EHs-c- -GR-", "-EHs-c- -GR-"],
  ["/W4 -WX -MD -wd4996 -Zc:inline", "/W4 -WX -MD -wd4996 -Zc:inline", "/W4 -WX -MD -wd4996 -Zc:inline"],
  ["-D A=1 -I /a -isystem/b -include c.h", "-DA=1 -I/a -imsvc/b -FIc.h", "-DA=1 -IZ:/a -IZ:/b -FIc.h"],
])("the cflags %s keep their meaning for clang-cl and for cl.exe", (flags, forClang, forMsvc) => {
  expect(compilerFlags("clang", flags.split(" ")).join(" ")).toBe(forClang);
  expect(compilerFlags("msvc", flags.split(" ")).join(" ")).toBe(forMsvc);
});

test("cl.exe gets the nearest standard that it has", () => {
  const standards = ["c89", "gnu99", "c17", "c23", "c++11", "gnu++20", "c++23"];
  expect(standards.map((one) => standardFlags("msvc", one)[0]?.slice("-std:".length))).toEqual([
    ...[undefined, "c11", "c17", "clatest"],
    ...["c++14", "c++20", "c++latest"],
  ]);
});

test("link.exe gets gcc's linker flags in its own words, and paths on drive Z", () => {
  const flags = ["-s", "--gc-sections", "-L/opt/x", "/opt/y.lib", "-LTCG", "/STACK:9", "--stack=9"];
  expect(flags.flatMap((flag) => linkerFlag("msvc", flag)).join(" ")).toBe(
    "-opt:ref -libpath:Z:/opt/x Z:/opt/y.lib -LTCG /STACK:9 -stack:9",
  );
});

test("cl.exe's list of headers becomes inputs as they are spelt on disk, and leaves its messages", () => {
  const root = scratch({ "Include/My Header.h": "" });
  const windows = `z:${root.replaceAll("/", "\\")}`;
  const stdout = `a.c\r\nNote: including file:  ${windows}\\include\\my header.h\r\n${windows}\\a.c(3): warning C4101: 'x'\r\n`;
  const { inputs, result } = readToolOutput({ stdout, stderr: "" }, root, "src/a.c");
  expect(inputs).toEqual(["src/a.c", `${root}/Include/My Header.h`]);
  expect(result).toEqual({ stdout: `${root}/a.c(3): warning C4101: 'x'\n`, stderr: "" });
});
