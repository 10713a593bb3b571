import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { listed, quoteForGnu, quoteForWindows } from "../../../src/toolchain/words.ts";
import { packageRoot } from "../../support/portable-programs.ts";
import { scratch } from "../../support/scratch.ts";

const [ELF, MINGW, MSVC, WASM] = ["x86_64-linux-gnu", "x86_64-w64-mingw32", "x86_64-pc-windows-msvc", "wasm32-wasip1"];
const clangLink = (triple, ...more) => ["llvm/clang", `--target=${triple}`, "-nostdlib", "-oout", ...more];

const name = fc
  .string({ unit: fc.constantFrom(..."aé日 \t\n\r\"'\\\\$#@-%;,*?~`(="), minLength: 1, maxLength: 12, size: "max" })
  .chain((stem) => fc.constantFrom(stem, `${stem}.o`))
  // gcc takes any name that ends so for its standard input, wherever it is given.
  .filter((one) => !one.endsWith("-"));

let llvm;

// Each file exists under its exact name only, and holds its number, so the output shows that all arrived and in order.
test.each([
  ["ar", quoteForGnu, ELF, ["ar", "qcsD", "out"]],
  ["gcc", quoteForGnu, ELF, ["cc", "-shared", "-nostdlib", "-oout"]],
  ["llvm-ar", quoteForGnu, ELF, ["llvm/llvm-ar", "qcsD", "out"]],
  ["clang for Linux", quoteForGnu, ELF, clangLink(ELF, "-fuse-ld=lld", "-shared")],
  ["clang for Windows", quoteForGnu, MINGW, clangLink(MINGW, "-fuse-ld=lld", "-shared", "-Wl,--entry=", "-oout.dll")],
  ["clang for wasm", quoteForGnu, WASM, clangLink(WASM, "-Wl,--no-entry,--no-gc-sections")],
  ["llvm-lib", quoteForWindows, MSVC, ["llvm/llvm-lib", "-out:out"]],
  ["lld-link", quoteForWindows, MSVC, ["llvm/lld-link", "-dll", "-noentry", "-nodefaultlib", "-opt:noref", "-out:out"]],
])("%s is given any names unchanged through a response file", async (tool, quote, triple, [named, ...args]) => {
  llvm ??= join(await packageRoot("llvm"), "usr/lib/llvm-22/bin");
  const program = named.replace(/^llvm(?=\/)/, llvm);
  const home = scratch({ "mark.c": 'static char mark[] __attribute__((used)) = "<mark 0000>";' });
  execFileSync(`${llvm}/clang`, [`--target=${triple}`, "-c", "mark.c"], { cwd: home });
  const object = fs.readFileSync(join(home, "mark.o"), "latin1");
  const filler = Array.from({ length: 40 }, (_, index) => `${"long".repeat(52)}${index}.o`);
  const arrives = fc.property(fc.uniqueArray(name, { minLength: 60, maxLength: 60 }), (odd) => {
    const cwd = fs.mkdtempSync(join(home, "run"));
    const names = [...odd, ...filler];
    const marks = names.map((_, index) => `<mark ${1000 + index}>`);
    for (const [index, one] of names.entries()) {
      fs.writeFileSync(join(cwd, one), object.replace("<mark 0000>", marks[index]), "latin1");
    }
    const { words, responseFile } = listed(names, "list", quote);
    fs.writeFileSync(join(cwd, responseFile.path), responseFile.content);
    execFileSync(program, [...args, ...words], { cwd, stdio: "pipe" });
    const output = fs.readdirSync(cwd).find((one) => one.startsWith("out"));
    const found = fs.readFileSync(join(cwd, output), "latin1").match(/<mark \d+>/g);
    // Like lib.exe, it stores the last file first.
    expect(tool === "llvm-lib" ? found.toReversed() : found).toEqual(marks);
  });
  fc.assert(arrives, { seed: 1, numRuns: 4, endOnFailure: true });
});

test("Microsoft's tools are told that a response file is UTF-8, where that matters", () => {
  const contentFor = (word, quote) => listed(Array(9000).fill(word), "list", quote).responseFile.content;
  const firsts = [contentFor("é", quoteForWindows), contentFor("e", quoteForWindows), contentFor("é", quoteForGnu)];
  expect(firsts.map(([first]) => first)).toEqual(["\ufeff", '"', '"']);
});
