// Build tools from the store, on a machine that has none of them.
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { project } from "../../../support/cli.ts";
import { scratch } from "../../../support/scratch.ts";

const HIDDEN = /^(?:[ny]asm|bison.*|b?yacc|f?lex.*|gperf|g?m4|g?msg.*|xgettext|libtool|ragel|lemon|re2c|xxd|convert)$/;

/** A project whose PATH has all of this machine's programs but the build tools. */
function bare(files) {
  const bin = join(scratch(), "bin");
  mkdirSync(bin);
  for (const name of readdirSync("/usr/bin")) if (!HIDDEN.test(name)) symlinkSync(`/usr/bin/${name}`, join(bin, name));
  return { bin, ...project(files, { env: { PATH: bin } }) };
}

const GRAMMAR = {
  "sum.y": `%{
#include <stdio.h>
int yylex(void); void *yy_scan_string(const char *);
void yyerror(const char *message) { puts(message); }
%}
%token NUMBER
%%
all: sum { printf("%d\\n", $1); };
sum: NUMBER | sum '+' NUMBER { $$ = $1 + $3; };
%%
int main(void) { yy_scan_string("40+2"); return yyparse(); }
`,
  "scan.l": `%option noyywrap\n%{\n#include "sum.h"\n%}\n%%\n[0-9]+ { yylval = atoi(yytext); return NUMBER; }\n. return *yytext;\n`,
};

test("CMake's Find modules get bison and flex, once, and the lock file pins them", async () => {
  const demo = bare({
    ...GRAMMAR,
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.21)
project(sum C)
set(CMAKE_FIND_USE_CMAKE_SYSTEM_PATH OFF)
find_package(BISON REQUIRED)
find_package(FLEX REQUIRED)
find_program(OPTIONAL gperf)
bison_target(parser sum.y \${CMAKE_BINARY_DIR}/sum.c DEFINES_FILE \${CMAKE_BINARY_DIR}/sum.h)
flex_target(scanner scan.l \${CMAKE_BINARY_DIR}/scan.c)
add_flex_bison_dependency(scanner parser)
add_executable(sum \${BISON_parser_OUTPUTS} \${FLEX_scanner_OUTPUTS})
`,
  });
  const { stdout, stderr } = await demo.ok("run");
  expect(stdout).toBe("42\n");
  expect(stderr.match(/supplying \w+/g)).toEqual(["supplying bison", "supplying flex"]);
  expect((await demo.ok("run")).stderr).not.toContain("supplying");
  await demo.ok("package lock -t host");
  expect(Object.keys(JSON.parse(readFileSync(demo.path("build.lock"), "utf8")).packages)).toEqual(
    expect.arrayContaining(["bison", "flex"]),
  );
  await demo.ok("compile --locked --offline");
});

test("automake's rules get yacc and lex, which configure did not insist on", async () => {
  const demo = bare({
    ...GRAMMAR,
    "configure.ac":
      "AC_INIT([sum], [1])\nAM_INIT_AUTOMAKE([foreign])\nAC_PROG_CC\nAC_PROG_YACC\nAC_PROG_LEX([noyywrap])\nAC_CONFIG_FILES([Makefile])\nAC_OUTPUT\n",
    "Makefile.am": "bin_PROGRAMS = sum\nsum_SOURCES = sum.y scan.l\nAM_YFLAGS = -d\nBUILT_SOURCES = sum.h\n",
  });
  expect(await demo.output("run")).toBe("42\n");
});

test("Meson gets gperf, and CMake's assembler language gets nasm", async () => {
  const meson = bare({
    "meson.build": `project('words', 'c')
words = custom_target(input: 'words.gperf', output: 'words.c', capture: true, command: [find_program('gperf'), '@INPUT@'])
executable('words', words)\n`,
    "words.gperf": `%{\n#include <stdio.h>\n#include <string.h>\n%}\n%%\none\ntwo\n%%\nint main(void) { puts(in_word_set("two", 3)); }\n`,
  });
  expect(await meson.output("run")).toBe("two\n");
  const cmake = bare({
    "CMakeLists.txt":
      "cmake_minimum_required(VERSION 3.21)\nset(CMAKE_FIND_USE_CMAKE_SYSTEM_PATH OFF)\nproject(a C ASM_NASM)\nadd_executable(a a.c answer.asm)\n",
    "answer.asm": "global answer\nsection .text\nanswer: mov eax, 42\nret\n",
    "a.c": '#include <stdio.h>\nint answer(void);\nint main(void) { printf("%d\\n", answer()); }\n',
  });
  expect(await cmake.output("run -t linux-glibc-x86_64")).toBe("42\n");
});

test("a script's own message gets yasm, a Makefile gets gettext, and its tests alone get m4", async () => {
  const demo = bare({
    configure:
      '#!/bin/sh\nyasm --version >/dev/null 2>&1 || { echo "Please install yasm."; exit 1; }\ncp rules Makefile\n',
    rules: "de.mo: de.po\n\tmsgconv -t UTF-8 $< | msgfmt -o $@ -\ncheck:\n\tsh ./check.sh\n",
    "check.sh": `[ "$(echo 'eval(6*7)' | m4)" = 42 ] && grep -q schön de.mo\n`,
  });
  const po = 'msgid ""\nmsgstr "Content-Type: text/plain; charset=ISO-8859-15\\n"\nmsgid "nice"\nmsgstr "schön"\n';
  writeFileSync(demo.path("de.po"), po, "latin1");
  expect((await demo.ok("test")).stderr.match(/supplying .*/g)).toEqual([
    "supplying yasm, which the project requires",
    "supplying gettext, which the project requires",
    "supplying m4, which the project's tests require",
  ]);
  expect((await demo.ok("test")).stderr).not.toContain("supplying");
});

test.each([
  ["linux-glibc-arm64", "CXX"],
  ["windows-gnu-x86_64", "CC"],
])("a Makefile gets a libtool for %s, and not this machine's", async (target, tag) => {
  const [compiler, suffix] = tag === "CC" ? ["$(CC)", "c"] : ["$(CXX)", "cpp"];
  const demo = bare({
    Makefile: `all: app\ncheck: app\n\t./app
out/%.lo: %.${suffix}\n\tlibtool --mode=compile --tag=${tag} ${compiler} -c $< -o $@
libanswer.la: out/answer.lo\n\tlibtool --mode=link --tag=${tag} ${compiler} -rpath /usr/local/lib -o $@ $^
app: out/app.lo libanswer.la\n\tlibtool --mode=link --tag=${tag} ${compiler} -o $@ $^\n`,
    ".config/debug.mk": "",
    [`answer.${suffix}`]: "int answer(void) { return 42; }\n",
    [`app.${suffix}`]: "int answer(void);\nint main(void) { return answer() != 42; }\n",
  });
  if (tag === "CC") writeFileSync(join(demo.bin, "libtool"), "#!/bin/sh\nexit 0\n", { mode: 0o755 });
  expect((await demo.ok(["test", "-t", target])).stderr).toContain("supplying libtool");
});

test("nothing is supplied against supplyMissing or --locked, and the hint names buildTools", async () => {
  const demo = bare({ Makefile: "all:\n\tm4 --version\n", "build.yaml": "supplyMissing: false\n" });
  expect(await demo.build("compile")).toMatchObject({ status: 1, stderr: expect.stringContaining("buildTools: [m4]") });
  demo.write({ "build.yaml": "name: demo\n" });
  await demo.ok("package lock -t host");
  expect((await demo.build("compile --locked")).stderr).toContain("m4, which --locked or --offline forbids");
  demo.write({ Makefile: "all:\n\tlemon -x\n" });
  expect((await demo.build("compile")).stderr).toContain('as in "buildTools: [lemon]"');
});

test("a Makefile gets Debian's xxd and convert, and Meson gets the data of hwdata", async () => {
  const make = bare({
    Makefile: "app: app.c dot.pgm\n\tconvert dot.pgm dot.png\n\txxd -i dot.png > dot.h\n\t$(CC) -o $@ app.c\n",
    "dot.pgm": "P2 1 1 255 0\n",
    "app.c": '#include <stdio.h>\n#include "dot.h"\nint main(void) { printf("%.3s\\n", dot_png + 1); }\n',
  });
  expect(await make.output("run")).toBe("PNG\n");
  const meson = bare({
    "meson.build": `project('ids', 'c')
folder = dependency('hwdata', native: true).get_variable(pkgconfig: 'pkgdatadir')
executable('ids', 'ids.c', c_args: '-DLISTED=@0@'.format(import('fs').read(folder / 'pnp.ids').contains('IBM').to_int()))\n`,
    "ids.c": '#include <stdio.h>\nint main(void) { printf("%d\\n", LISTED); }\n',
  });
  expect(await meson.output("run -t linux-glibc-arm64")).toBe("1\n");
});

test("any Debian package serves steps, exec, a dependency and a driven project", async () => {
  const machine = `#include <stdio.h>
%%{ machine m; main := 'a'+; write data; }%%
int main(void) { const char *p = "aa", *pe = p + 2; int cs; %%{ write init; write exec; }%% printf("%d\\n", cs >= m_first_final); }\n`;
  const demo = bare({
    "build.yaml": `buildTools: [ragel]
dependencies: { inner: { path: inner, commands: [[ragel, -o, "{prefix}/include/inner.h", m.rl]] } }
steps:
  machine: { run: [ragel, -o, "{out}", "{in}"], inputs: [inner/m.rl], outputs: [m.c] }
  macro: { run: "echo 'eval(6*7)' | m4", stdout: answer.h }
products: { app: { uses: [machine, macro, inner] } }\n`,
    "inner/m.rl": machine,
  });
  const { stdout, stderr } = await demo.ok("run");
  expect(stdout).toBe("1\n");
  expect(stderr).toContain("supplying m4, which the project's steps require");
  expect(await demo.output("exec -- ragel -v")).toContain("Ragel");
  await demo.ok("package lock -t host");
  await demo.ok("compile --locked");
  const driven = bare({
    "build.yaml": "buildTools: [ragel]\n",
    Makefile: "app: m.rl\n\tragel $<\n\t$(CC) -o $@ m.c\n",
    "m.rl": machine,
  });
  expect(await driven.output("run")).toBe("1\n");
});

test("a package of scripts brings its interpreter and modules", async () => {
  const demo = bare({ "build.yaml": "buildTools: [help2man, python3-markdown]\n", "a.md": "# Title\n" });
  expect(await demo.output("exec -- markdown_py a.md")).toContain("<h1>Title</h1>");
  expect(await demo.output("exec -- help2man /usr/bin/env")).toContain(".TH ENV");
});
