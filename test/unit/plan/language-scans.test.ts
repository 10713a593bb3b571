import { describe, expect, it } from "vitest";
import { SCANNERS } from "../../../src/plan/languages/sources.ts";

const scan = (kind, files, include = []) =>
  SCANNERS[kind]({ source: Object.keys(files)[0], include, read: (path) => files[path] });

describe("Fortran", () => {
  it.each([
    ["USE A\nuse :: b, only: x\nuse, non_intrinsic :: c\nuse, intrinsic :: d", ["a", "b", "c"]],
    ["use a; use b ! use c\n! use d\nprint *, 'x; use e'\nuse = 1\nuser = 2", ["a", "b"]],
    ["use &\n  ! note\n  long_&\n  &name\r\nuse b\r\n", ["long_name", "b"]],
  ])("finds what %j uses", (text, requires) => {
    expect(scan("fortran", { "a.f90": text }).requires).toEqual(requires);
  });

  it("reads fixed form by its columns", () => {
    const text = `C     USE NO\n      USE\nc\n     & YES\n${"      USE TOO".padEnd(72)}SEQ00010\n`;
    expect(scan("fortran", { "a.f": text }).requires).toEqual(["yes", "too"]);
  });

  it("tells modules from module procedures, and knows which write a file for submodules", () => {
    const text = `module A\ninterface f\nmodule procedure g\nend interface\nend module a
module b\ninterface\npure module integer(4) function h()\nend function\nend interface\nend module
submodule (b) c\ncontains\nmodule subroutine s()\nend subroutine\nend submodule\nsubmodule (b:c) d\nend`;
    expect(scan("fortran", { "a.f90": text })).toMatchObject({
      provides: ["a", "b", "b:c", "b:d"],
      requires: ["b", "b:c"],
      writes: ["a.mod", "b.mod", "b.smod", "b@c.smod", "b@d.smod"],
    });
  });

  it("follows includes, also in a circle", () => {
    const files = {
      "src/a.F90": '#include "b.h"\n',
      "inc/b.h": "include 'c.inc'\n",
      "inc/c.inc": "use c\ninclude 'b.h'",
    };
    const { requires, reads } = scan("fortran", files, ["inc"]);
    expect(requires).toEqual(["c"]);
    expect(reads).toEqual(expect.arrayContaining(["src/b.h", "inc/b.h", "inc/c.inc", "inc/c.mod"]));
  });
});

describe("OCaml", () => {
  it.each([
    ["open A\nlet x = B.y + C.D.z + r.E.field", ["A", "B", "C"]],
    ['let x = Some (Red, "A.b") (* B.c (* C.d *) D.e *) ^ {|E.f|} ^ String.make 1 \'"\' ^ F.g', ["F", "String"]],
    [
      "module M = F (A) (B.C)\nmodule N = struct include G end\nlet _ = M.x, N.y, (module H : S)",
      ["A", "B", "F", "G", "H"],
    ],
    ["module Util = Util\nlet _ = Util.x", ["Util"]],
  ])("finds the modules that %j names", (text, names) => {
    const { requires } = scan("ocaml", { "own.ml": text });
    expect([...new Set(requires.filter((name) => !name.includes(" ")))].sort()).toEqual(names);
  });
});

describe("Haskell", () => {
  it("finds a module's name and imports outside comments", () => {
    const text = `{-# LANGUAGE CPP #-}\n{- module No where {- -}\nimport No -}\nmodule A.B\n  (x) where
import qualified C.D as E\nimport F (g) -- import No\nimport {-# SOURCE #-} "base" H\nforeign import ccall "X" x :: Int`;
    expect(scan("haskell", { "A/B.hs": text })).toMatchObject({
      provides: ["A.B"],
      requires: ["C.D", "F", "H"],
      writes: ["A/B.hi"],
    });
  });
});
