import { join, resolve } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseDepfile } from "../../../src/engine/depfile.ts";
import { SUCCESS } from "../../../src/system/process.ts";
import { statIfPresent } from "../../../src/system/stamp.ts";
import { readToolOutput } from "../../../src/toolchain/cl-wine.ts";
import { readMutants } from "../../support/mutation.ts";
import { scratch } from "../../support/scratch.ts";

const OF_GNU_LD = "p q: \\\n  a b$#\\x.o \\\n  /lib/c.so\n\na b$#\\x.o:\n\n/lib/c.so:\n";
const OF_CLANG = "a.o: \\\n  my\\ dir/a.c \\\n  z$$.h\n\nz$$.h:\n";

/** Whatever a list names is looked at next, and a name that is no path at all would crash that. */
function expectPaths(paths, root) {
  for (const path of paths) {
    expect(path).not.toBe("");
    statIfPresent(resolve(root, path));
  }
}

describe("a dependency file", () => {
  test.each([
    ["a.o: a.c b.h \\\n  c.h\n", ["a.c", "b.h", "c.h"]],
    ["a.o: a.c \\\r\n b.h\r\n", ["a.c", "b.h"]],
    ["a\\ b.o: my\\ dir/a.c x\\#y.h z$$.h", ["my dir/a.c", "x#y.h", "z$.h"]],
    ["C:\\o\\a.o: C:\\src\\a.c c\\:/b.h", ["C:\\src\\a.c", "c:/b.h"]],
    ["a.o a.d : a.c b.h\n\nb.h:\n", ["a.c", "b.h"]],
    [OF_GNU_LD, ["a b$#\\x.o", "/lib/c.so"]],
    [OF_CLANG, ["my dir/a.c", "z$.h"]],
    ["a.o:", []],
    ["", undefined],
  ])("%j gives %j", (text, inputs) => {
    expect(parseDepfile(text)).toEqual(inputs);
  });

  test("gives back any names that a compiler escaped", () => {
    const name = fc
      .string({ unit: fc.constantFrom(..."ab/.é #$:"), minLength: 1 })
      .filter((one) => !/:(?: |$)/.test(one));
    const roundTrip = fc.property(fc.uniqueArray(name), (names) => {
      const escaped = names.map((one) => one.replace(/[ #]/g, "\\$&").replaceAll("$", "$$$$"));
      expect(parseDepfile(`out.o: ${escaped.join(" \\\n  ")}\n`)).toEqual(names);
    });
    fc.assert(roundTrip, { seed: 1 });
  });

  test("that is damaged, or any text at all, gives paths or nothing", () => {
    const root = scratch();
    const read = (text) => expectPaths(parseDepfile(String(text)) ?? [], root);
    for (const text of [OF_GNU_LD, OF_CLANG]) readMutants(Buffer.from(text), read, 500);
    fc.assert(fc.property(fc.string({ unit: fc.constantFrom(..."a \t\r\n\0\\#$:") }), read), {
      seed: 1,
      numRuns: 1000,
    });
    for (const piece of ["\\", " \\\n  ", "$", "a:"]) read(`a: ${piece.repeat(1_000_000)}`);
  });
});

describe("what cl.exe prints", () => {
  const WARNING = "a.c(3): warning C4996: see inc\\Two Words.h";
  const read = (stdout, root) => readToolOutput({ ...SUCCESS, stdout }, root, "a.c");

  test.each([
    "Note: including file:",
    "Remarque : inclusion du fichier : ",
    "Nota: file incluso ",
    "\ufffd\ufffd: \ufffd:",
  ])("gives the headers after %j, as they are spelt on disk", (note) => {
    const root = scratch({ "inc/Two Words.h": "", "b.h": "" });
    const { inputs, result } = read(
      `a.c\r\n${note} b.h\r\n${note}  z:${root}\\INC\\two words.h\r\n${WARNING}\r\n`,
      root,
    );
    expect(inputs).toEqual(["a.c", "b.h", join(root, "inc/Two Words.h")]);
    expect(result.stdout).toBe(`${WARNING}\n`);
  });

  test("gives paths however it is damaged", () => {
    const root = scratch({ "inc/a.h": "" });
    const check = (text) => expectPaths(read(String(text), root).inputs, root);
    readMutants(
      Buffer.from(`a.c\r\nNote: including file: inc\\A.h\r\nHinweis: Datei:  z:\\x\\b.h\r\n${WARNING}\r\n`),
      check,
      1000,
    );
    for (const piece of [" ", "(1", "a\\", ": "]) check(`Note: including file: ${piece.repeat(500_000)}`);
  });
});
