import { readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { routeOf } from "../../../src/store/recipe-schema.ts";
import { checkout, example, project } from "../../support/cli.ts";
import { cppfrontStandIn } from "../../support/cppfront-stand-in.ts";
import { debianTool, HOST_ARCH, testPackage } from "../../support/debian-tool.ts";

const ANSWER = "the answer is 42\n";
const ran = ({ stderr }) => [...stderr.matchAll(/\] compile (.*)/g)].map(([, file]) => file).sort();

describe("Fortran", () => {
  it.each(["host", "linux-glibc-arm64", "linux-glibc-s390x", "windows-gnu-x86_64"])(
    "runs with C on %s",
    async (target) => {
      expect(await example("fortran").output(`run -t ${target}`)).toBe("area 12.57\n");
    },
  );

  it("recompiles a module's users only when its interface changes, to the bytes of a clean build elsewhere", async () => {
    const [demo, clean] = [example("fortran"), example("fortran")];
    await demo.ok("compile");
    const edit = (file, from, to) => {
      const text = readFileSync(demo.path(file), "utf8").replace(from, to);
      for (const one of [demo, clean]) one.write({ [file]: text });
      return demo.ok("run");
    };
    expect(ran(await edit("src/area.f90", "**2", "**3"))).toEqual(["src/area.f90"]);
    const changed = await edit("src/constants.f90", "3.14159", "3.0");
    expect(changed.stdout).toBe("area 24.00\n");
    expect(ran(changed)).toContain("src/area.f90");
    await clean.ok("compile");
    const [one, other] = [demo, clean].map((copy) => readFileSync(copy.path("_build/host/debug/bin/fortran")));
    expect(one.equals(other)).toBe(true);

    rmSync(demo.path("src/constants.f90"));
    expect((await demo.build("compile")).stderr).toContain("constants.mod");
  });

  it("obeys fortranStandard and fflags, and names a cycle", async () => {
    const demo = project({ "main.f90": "program p\n  print '(i0)', kind(1.0)\n  block\n  end block\nend\n" });
    demo.write({ "build.yaml": "settings: { fflags: -fdefault-real-8 }\n" });
    expect(await demo.output("run")).toBe("8\n");
    demo.write({ "build.yaml": "settings: { fortranStandard: 95 }\n" });
    expect((await demo.build("compile")).stderr).toContain("Fortran 2008: BLOCK");
    demo.write({ "a.f90": "module a\nuse b\nend\n", "b.f90": "module b\nuse a\nend\n" });
    expect((await demo.build("compile")).stderr).toContain("a (a.f90) -> b (b.f90) -> a (a.f90)");
  });

  it.each(["host", "linux-glibc-arm64", "windows-gnu-x86_64"])(
    "serves C++ from a shared library with a submodule, an include and a generated module on %s",
    async (target) => {
      const demo = project({
        "build.yaml": `
vars: { factor: 2 }
steps: { factor: { template: factor.f90.in } }
products:
  shout: { kind: shared, sources: [lib], uses: [factor], defines: [EXTRA=1] }
  app: { sources: [main.cpp], uses: [shout] }
`,
        "factor.f90.in": "module factors\n  integer, parameter :: factor = @factor@\nend\n",
        "lib/api.f90": "module api\ninterface\nmodule subroutine shout() bind(c)\nend\nend interface\nend\n",
        "lib/a-body.F90": `submodule (api) body\nuse factors\ninclude 'base.inc'\ncontains
module subroutine shout() bind(c)\nprint '(i0)', base * factor + EXTRA\nflush(6)\nend\nend\n`,
        "lib/base.inc": "integer, parameter :: base = 20\n",
        "main.cpp": 'extern "C" void shout();\nint main() { try { throw 1; } catch (int) { shout(); } }\n',
      });
      expect(await demo.output(`run -t ${target}`)).toBe("41\n");
      demo.write({ "lib/base.inc": "integer, parameter :: base = 10\n" });
      expect(await demo.output(`run -t ${target} -D factor=3`)).toBe("31\n");
    },
  );

  it("starts where only a shared library of the program needs a newer glibc than this machine's", async () => {
    const demo = project({
      "build.yaml": `
profiles: { newest: { extends: linux-glibc-x86_64, glibc: "2.41" } }
products:
  hello: { kind: shared, sources: [hello.f] }
  app: { sources: [main.c], uses: [hello] }
`,
      "hello.f": "      SUBROUTINE HELLO\n      WRITE (*, '(A)') 'HI'\n      END\n",
      "main.c": "void hello_(void);\nint main(void) { hello_(); }\n",
    });
    expect(await demo.output("run -t newest")).toBe("HI\n");
  });

  it("brings its runtime from a dependency, and is pinned by the lock", async () => {
    const demo = project({
      "build.yaml": "dependencies: { old: { path: old, sources: [hello.f] } }\n",
      "old/hello.f": "      SUBROUTINE HELLO\n      WRITE (*, '(A)') 'HI'\n      END\n",
      "main.c": "void hello_(void);\nint main(void) { hello_(); }\n",
    });
    expect(await demo.output("run -t windows-gnu-x86_64")).toBe("HI\n");
    await demo.ok("package lock -t linux-glibc-arm64");
    expect(readFileSync(demo.path("build.lock"), "utf8")).toContain("gfortran-glibc-2.36-arm64");
    demo.write({ "build.local.yaml": "dependencies: { old: { kind: shared } }\n" });
    expect(await demo.output("run -t linux-glibc-arm64 --locked")).toBe("HI\n");
  });
});

describe.each([
  ["ocaml", ["host", "linux-glibc-x86_64"], ANSWER],
  ["haskell", ["host", "linux-glibc-x86_64"], ANSWER],
  ["ats2", ["host", "linux-musl-arm64"], ANSWER],
  ["ispc", ["host", "linux-glibc-arm64", "linux-musl-x86_64"], "9 81\n"],
])("the example %s", (name, targets, expected) => {
  it.each(targets)("runs with C on %s", async (target) => {
    const config = target === "host" ? "Debug" : "Release";
    expect(await example(name).output(`run -t ${target} -c ${config}`)).toBe(expected);
  });
});

describe("a program in C", () => {
  it("calls OCaml modules that know each other's types", async () => {
    const demo = project({
      "build.yaml": "tools: { ocaml: {} }\n",
      "a.mli": "val show : B.t list -> string\n",
      "a.ml": 'let show _ = "shown"\n',
      "b.mli": "type t = int\n",
      "b.ml": 'type t = int\nlet () = Callback.register "show" (fun () -> print_endline (A.show []))\n',
      "main.c": `#include <caml/callback.h>
int main(int count, char **words) { caml_startup(words); caml_callback(*caml_named_value("show"), Val_unit); }\n`,
    });
    expect(await demo.output("run")).toBe("shown\n");
  });

  it("calls Haskell", async () => {
    const demo = project({
      "Big.hs": `{-# LANGUAGE CPP #-}\nmodule Big where\nimport qualified Data.Map as Map
foreign export ccall digits :: Int -> Int
digits :: Int -> Int\ndigits n = length (show (2 ^ n :: Integer)) + Map.size (Map.singleton 'a' 'b') * EXTRA\n`,
      "build.yaml": "settings: { defines: [EXTRA=100] }\ntools: { ghc: { flags: [-package=containers] } }\n",
      "main.c": `#include <stdio.h>\n#include <HsFFI.h>\nHsInt digits(HsInt);
int main(int count, char **words) { hs_init(&count, &words); printf("%d\\n", (int)digits(100)); hs_exit(); }\n`,
    });
    expect(await demo.output("run")).toBe("131\n");
  });
});

it("the manual's entry for nasm builds for Linux and Windows, and follows an include", async () => {
  const manual = readFileSync(join(checkout, "docs/reference/languages.md"), "utf8");
  const files = {
    "build.yaml": /```yaml\n(tools:[^`]*)```/.exec(manual)[1],
    "seven.asm": '%include "n.inc"\nglobal seven\nsection .text\nseven: mov eax, N\nret\n',
    "n.inc": "N equ 7\n",
    "main.c": '#include <stdio.h>\nint seven(void);\nint main(void) { printf("%d\\n", seven()); }\n',
  };
  const demo = project(files, { env: { PATH: `${dirname(await debianTool("nasm"))}:${process.env.PATH}` } });
  expect(await demo.output("run -t linux-musl-x86_64")).toBe("7\n");
  expect(await demo.output("run -t windows-msvc-x86_64")).toBe("7\n");
  demo.write({ "n.inc": "N equ 8\n" });
  expect(await demo.output("run -t linux-musl-x86_64")).toBe("8\n");
});

it("Cpp2, with a stand-in for cppfront, finds a library's .h2 and a header beside the source", async () => {
  const { command, env } = await cppfrontStandIn();
  const files = {
    "build.yaml": `
products:
  three: { kind: headers, sources: [include], include: [include] }
  app: { sources: [src], uses: [three] }
`,
    "include/sub/three.h2": "three: () -> int = {\nreturn 3;\n}\n",
    "src/four.h": "#define FOUR 4\n",
    "src/main.cpp2":
      '#include "sub/three.h2"\n#include "four.h"\nmain: () -> int = {\nstd::cout << three() + FOUR;\n}\n',
  };
  const demo = project(files, { env, command });
  for (const target of ["wasm", "windows-gnu-x86_64"]) expect(await demo.output(`run -t ${target}`)).toBe("7");
});

/** Only Debian forky has MLton. Its programs link GMP, of which the oldest release's archive suits any host. */
async function mlton() {
  const sources = [
    { release: "forky", arch: HOST_ARCH, debian: ["mlton-compiler", "mlton-basis", "mlton-runtime-x86-64-linux-gnu"] },
    { release: "bullseye", arch: HOST_ARCH, debian: "libgmp-dev", drop: ["**/*.so"] },
  ];
  const usr = join(await testPackage("mlton", routeOf({ sources })), "usr");
  const flags = ["-cc-opt", `-I${usr}/include/x86_64-linux-gnu`, "-link-opt", `-L${usr}/lib/x86_64-linux-gnu`];
  return { bin: join(usr, "bin"), flags };
}

it("Standard ML calls C, and is linked again when a file of its basis changes", async () => {
  const { bin, flags } = await mlton();
  const program = (n) => `val twice = _import "twice" : int -> int;\nval () = print (Int.toString (twice ${n}))\n`;
  const files = {
    "build.yaml": JSON.stringify({ tools: { mlton: { flags } } }),
    "main.mlb": "$(SML_LIB)/basis/basis.mlb\nmain.sml\n",
    "main.sml": program(21),
    "twice.c": "int twice(int n) { return 2 * n; }\n",
  };
  const demo = project(files, { env: { PATH: `${bin}:${process.env.PATH}` } });
  expect(await demo.output("run")).toBe("42");
  demo.write({ "main.sml": program(4) });
  expect(await demo.output("run")).toBe("8");
});
