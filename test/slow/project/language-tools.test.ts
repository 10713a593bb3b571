import { chmodSync, existsSync, readdirSync, rmSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { example, printing, project } from "../../support/cli.ts";
import { CPPFRONT_PATH, cppfrontStandIn } from "../../support/cppfront-stand-in.ts";
import { scratch } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";

const ran = ({ stderr }) => [...stderr.matchAll(/\] (.*)/g)].map(([, label]) => label).sort();

describe("a project's tools", () => {
  it("translate sources of their own for any target, and again only after an edit", async () => {
    const demo = example("tools");
    expect(await demo.output("run -t linux-musl-arm64")).toBe('Any file can be a "source".\n');
    await demo.ok("compile");
    demo.write({ "motto.txt": "Another.\n" });
    const again = await demo.ok("run");
    expect(again.stdout).toBe("Another.\n");
    expect(ran(again)).toContain("translate motto.txt");
    expect(ran(again)).not.toContain("compile main.c");
  });

  it("leave no header of a removed source in sight", async () => {
    const demo = example("tools");
    demo.write({ "other.txt": "x\n" });
    await demo.ok("compile");
    rmSync(demo.path("motto.txt"));
    const { status, stderr } = await demo.build("compile");
    expect(status).toBe(1);
    expect(stderr).toContain("motto.h");
  });

  it("compile with flags by file and config, follow a depfile, and link with wrapped flags", async () => {
    const demo = project({
      "build.yaml": `
vars: { number: 7 }
tools:
  sea:
    extensions: sea
    main: '^int main'
    compile: ["{cc}", "{cflags}", "{flags}", -x, c, -c, "{in}", -o, "{out}", -MD, -MF, "{depfile}"]
    link: [link.sh, "{cc}", -o, "{out}", "{objects}", "{ldflags}"]
    prefix: { ldflags: --pass= }
    when:
      - { files: main.sea, flags: ["-DNUMBER={number}"] }
      - { config: Release, flags: [-DRELEASE] }
settings: { libs: [m], ldflags: ["-Wl,--defsym=other=half"] }
`,
      "link.sh": `for word; do
  shift
  case $word in --pass=*) word=\${word#--pass=};; -[!o]*) echo "bare $word" >&2; exit 1;; esac
  set -- "$@" "$word"
done
exec "$@"
`,
      "word.h": '#define WORD "one"\n',
      "half.c": "#include <math.h>\nint half(int n) { return lround(n / 2.0); }\n",
      "main.sea": `#include <stdio.h>
#include "word.h"
int other(int), half(int);
#ifdef RELEASE
#error released
#endif
int main(void) { printf("%s %d\\n", WORD, other(NUMBER) + half(0)); }
`,
    });
    expect(await demo.output("run")).toBe("one 4\n");
    demo.write({ "word.h": '#define WORD "two"\n' });
    expect(await demo.output("run -t linux-glibc-arm64")).toBe("two 4\n");
    expect(await demo.output("run")).toBe("two 4\n");
    expect((await demo.build("compile -c Release")).stderr).toContain("#error released");
  });

  it("run one at a time in the order of the list when serial, for a workspace's member too", async () => {
    const demo = project({
      "build.yaml": `
workspace: [app]
tools:
  sum:
    extensions: [.sum]
    serial: true
    output: .h
    prefix: { modules: "" }
    compile: 'for one in {modules}; do cat $one/*/*.h; done > {out}; cat {in} >> {out}'
`,
      "app/build.yaml": "products: { app: { sources: [z.sum, a.sum, main.c] } }\n",
      "app/z.sum": '"z"\n',
      "app/a.sum": '"a"\n',
      "app/main.c": '#include <stdio.h>\nint main(void) { puts(\n#include "a.h"\n); }\n',
    });
    expect(await demo.output("run")).toBe("za\n");
    demo.write({ "app/z.sum": '"y"\n' });
    expect(await demo.output("run")).toBe("ya\n");
  });
});

describe("a tool that starts a product", () => {
  const quoting = (word) => `#include <stdio.h>
int main(int count, char **words) {
  char text[99];
  fscanf(fopen(words[1], "r"), "%98s", text);
  return fprintf(fopen(words[2], "w"), "const char *text = \\"${word} %s\\";\\n", text) < 0;
}`;
  const files = {
    "quote.c": quoting("hello"),
    "a.say": "world",
    "main.c": "#include <stdio.h>\nextern const char *text;\nint main(void) { puts(text); }\n",
  };
  const tool = (start) => `tools: { say: { extensions: .say, output: .c, compile: "${start} {in} {out}" } }\n`;

  it.each([
    ["wasm", `${tool("quote")}products: { app: { sources: [main.c, a.say] }, quote: { sources: quote.c } }`],
    ["host", tool("quote")],
    ["host", tool("quote.c")],
  ])("has it built for the host, and follows its edits: %s, %j", async (target, yaml) => {
    const demo = project({ ...files, "build.yaml": yaml });
    expect(await demo.output(`run -t ${target}`)).toBe("hello world\n");
    demo.write({ "quote.c": quoting("bye") });
    expect(await demo.output(`run -t ${target}`)).toBe("bye world\n");
  });

  it("refuses one that is written in the tool's own language", async () => {
    const products = "products: { app: { sources: [main.c, a.say] }, quote: { sources: [quote.c, a.say] } }";
    const { status, stderr } = await project({ ...files, "build.yaml": tool("quote") + products }).build("compile");
    expect(stderr).toContain("quote cannot be built, because it is the compiler for its own sources");
    expect(status).toBe(2);
  });
});

it("a shipped tool with no extensions leaves its files alone", async () => {
  const demo = project({
    "build.yaml": "tools: { ghc: { extensions: [] } }\n",
    "Main.hs": "main = x\n",
    "main.c": printing("C"),
  });
  expect(await demo.output("run")).toBe("C\n");
});

it("a folder of C passes over stray files of other languages, and names one where the link fails", async () => {
  const strays = { "Setup.hs": "main = x\n", "bind/api.f90": "", "bind/api.ml": "", "plot.m": "plot(x);\n" };
  const demo = project({ ...strays, "main.c": printing("C") });
  expect(await demo.output("run -t wasm")).toBe("C\n");
  demo.write({ "main.c": "void api_(void);\nint main(void) { api_(); }\n" });
  expect((await demo.build("compile")).stderr).toMatch(/Setup.hs was left out.*"tools: \{ghc: \{\}\}"/);
});

describe("a language that cannot be built", () => {
  const own = (keys) => ({ "build.yaml": `tools: { own: { extensions: [.own], ${keys} } }\n`, "a.own": "" });
  it.each([
    [{ "src/main.f90": "" }, "wasm", "main.f90 needs fortran, which cannot build for wasm32-wasi"],
    [
      { "a.f": "", "build.yaml": "settings: { sources: . }" },
      "linux-musl-arm64",
      "a.f needs fortran, which cannot build for linux-musl-arm64",
    ],
    [
      { "a.ml": "", "build.yaml": "tools: { ocaml: }" },
      "linux-glibc-s390x",
      "a.ml needs ocaml, which cannot build for linux-glibc-s390x",
    ],
    [
      { "a.hs": "", "a.ml": "", "build.yaml": "tools: { ghc: {}, ocaml: {} }" },
      "linux-glibc-x86_64",
      "contains both ghc and ocaml code, and each needs its own linker",
    ],
    [
      { "a.ml": "", "build.yaml": "products: { a: { kind: shared, sources: a.ml } }" },
      "linux-glibc-x86_64",
      "can only be linked into a program",
    ],
    [own('compile: [no-such-compiler, "{in}"]'), "wasm", "a.own needs no-such-compiler, which is not on the PATH"],
    [own("compile: [cp], only: { os: linux }"), "wasm", "a.own needs own, which cannot build for wasm32-wasi"],
    [own('compile: [cp, "{objects}"]'), "wasm", /build.yaml:1:\d+: unknown variable "objects"/],
    [
      own("compile: [cp], header: ../../a.h"),
      "wasm",
      /build.yaml:1:\d+: "..\/..\/a.h" is not the end of a file's name/,
    ],
    [own("flags: [-x]"), "wasm", /build.yaml:1:10: the tool "own" has no command/],
    [own('compile: [cp], main: "("'), "wasm", /build.yaml:1:\d+: Invalid regular expression/],
  ])("says so before anything is fetched or built: %j", async (files, target, message) => {
    const mirror = await serve({});
    const cache = scratch();
    const env = { CROSSWAY_CACHE_DIR: cache, CROSSWAY_DEBIAN_MIRROR: mirror.url, CROSSWAY_MIRROR: mirror.url };
    const demo = project({ "main.c": printing("x"), ...files }, { env });
    const { status, stderr } = await demo.build(`compile -t ${target}`);
    expect(stderr).toMatch(message);
    expect(status).toBe(2);
    expect(mirror.requests).toEqual([]);
    expect(existsSync(demo.path("_build"))).toBe(false);
    expect(readdirSync(cache)).not.toContain("store-v1");
  });
});

describe("Standard ML, with a stand-in for MLton", () => {
  // It takes MLton's options and kinds of operand, and treats the files that the basis lists as C.
  const MLTON = `#!/bin/sh
while [ "\${1#-}" != "$1" ]; do
  case $1 in -cc) cc=$2;; -link-opt) last="$last $2";; -output) out=$2;; -default-ann) ;; *) exit 3;; esac
  shift 2
done
basis=$1; shift
for file; do case $file in *.o) ;; *) echo "invalid file suffix: $file" >&2; exit 1;; esac; done
exec "$cc" -o "$out" -x c $(cat "$basis") -x none "$@" $last
`;

  it("is linked whole with the C beside it, and again when a file of the basis changes", async () => {
    const bin = scratch({ mlton: MLTON });
    chmodSync(`${bin}/mlton`, 0o755);
    const program = (n) => `int twice(int);\nint main(void) { return twice(${n}); }\n`;
    const demo = project(
      { "main.mlb": "one.sml\n", "one.sml": program(2), "twice.c": "int twice(int n) { return 2 * n; }\n" },
      { env: { PATH: `${bin}:${process.env.PATH}` } },
    );
    expect((await demo.build("run")).status).toBe(4);
    demo.write({ "one.sml": program(3) });
    expect((await demo.build("run")).status).toBe(6);
  });
});

describe("Cpp2, with a stand-in for cppfront", () => {
  it("fetches and builds the compiler once, and translates sources and headers for each target", async () => {
    const { server, command, env } = await cppfrontStandIn();
    const demo = example("cpp2", { env, command });
    expect(await demo.output("run")).toBe("hello from Cpp2\n");
    expect(await demo.output("run -t linux-glibc-arm64")).toBe("hello from Cpp2\n");
    expect(server.requests.map(({ path }) => path)).toEqual([CPPFRONT_PATH]);

    demo.write({ "greeting.h2": "\n???\n" });
    const { status, stderr } = await demo.build("compile");
    expect(status).toBe(1);
    expect(stderr).toContain("greeting.h2:2:1: error");
  });
});
