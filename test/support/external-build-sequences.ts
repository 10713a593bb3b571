// "Incremental equals clean" for projects and `path` dependencies that another tool builds.
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import fc from "fast-check";
import { expect } from "vitest";
import { project } from "./cli.ts";

const defining = (name, value) => `#define ${name} ${value}\n`;
const unit = (n) => `#include "value.h"
#include "made.h"
#include "conf.h"
#if __has_include("option.h")
#define OPTION 1
#else
#define OPTION 0
#endif
#ifndef NATIVE
#define NATIVE 0
#endif
int other(void);
int printf(const char *, ...);
void show(void) { printf("%d %d %d %d %d %d %d", ${n}, VALUE, MADE, CONF, OPTION, other(), NATIVE); }
`;

/** A native build gets NATIVE, so all that it makes differs from what Crossway should. */
const SOURCES = {
  "main.c": "void show(void);\nint main(void) { show(); return 0; }\n",
  "show.c": unit(1),
  "other.c": '#include "outer.h"\nint other(void) { return INNER; }\n',
  "outer.h": '#include "inner.def"\n',
  "inner.def": defining("INNER", 1),
  "late/value.h": defining("VALUE", 1),
  "early/keep": "",
  "table.txt": "1",
  "gen.sh": 'echo "#define MADE $NATIVE$(cat "$1")" >"$2"\n',
  "conf.h.in": defining("CONF", 1),
};

// It lists no header, no input of the generator and no library.
const MAKEFILE = `CPPFLAGS = -Iearly -Ilate
all: made.h conf.h libshow.a app.out
made.h: ; sh gen.sh table.txt $@
conf.h: conf.h.in ; sed 's/ CONF / CONF $(NATIVE)/' $< >$@
libshow.a: show.o other.o ; $(AR) rc $@ $^
app.out: main.o ; $(CC) -o $@ main.o -L. -lshow
install: all ; mkdir -p $(DESTDIR)$(PREFIX)/lib && cp libshow.a $(DESTDIR)$(PREFIX)/lib
.NOTPARALLEL:
`;

const TOOLS = {
  make: { files: { Makefile: MAKEFILE }, native: "make CFLAGS=-DNATIVE" },
  configure: {
    files: {
      configure: `#!/bin/sh
sed "s/ CONF / CONF $NATIVE/" conf.h.in >conf.h
{ echo "PREFIX = \${1#--prefix=}"; grep -v ^conf.h: Makefile.in; } >Makefile
`,
      "Makefile.in": MAKEFILE,
    },
    native: "./configure && make CFLAGS=-DNATIVE",
  },
  cmake: {
    files: {
      "CMakeLists.txt": `cmake_minimum_required(VERSION 3.16)
set(CMAKE_C_COMPILER_FORCED ON)
project(demo C)
configure_file(conf.h.in conf.h)
add_custom_command(OUTPUT made.h DEPENDS table.txt
  COMMAND sh \${CMAKE_SOURCE_DIR}/gen.sh \${CMAKE_SOURCE_DIR}/table.txt made.h)
add_library(show STATIC show.c other.c \${CMAKE_BINARY_DIR}/made.h)
target_include_directories(show PRIVATE early late \${CMAKE_BINARY_DIR})
add_executable(app main.c)
target_link_libraries(app show)
install(TARGETS show)
`,
    },
    native: "cmake -DCMAKE_C_FLAGS=-DNATIVE . && make",
  },
  meson: {
    files: {
      "meson.build": `project('demo', 'c')
configure_file(input: 'conf.h.in', output: 'conf.h', copy: true)
made = custom_target('made', input: ['gen.sh', 'table.txt'], output: 'made.h', command: ['sh', '@INPUT@', '@OUTPUT@'])
show = static_library('show', 'show.c', 'other.c', made, include_directories: ['early', 'late'], install: true)
executable('app', 'main.c', link_with: show)
`,
    },
    // Meson itself never builds in the source, but a project's second build system may.
    native: "echo '#define CONF 9' >conf.h && cc -DNATIVE -c main.c other.c && ar rc libshow.a other.o",
  },
};

/** Each tool as the project's own and as a dependency's, and a dependency that `commands` build. */
export const SETUPS = [
  ...Object.keys(TOOLS).flatMap((tool) => [tool, `${tool} dependency`]),
  "make dependency with commands",
];

const digit = fc.constantFrom(2, 3, 4);
const edit = fc.oneof(
  fc.tuple(fc.constantFrom("early/value.h", "late/value.h"), digit).map(([path, n]) => [path, defining("VALUE", n)]),
  digit.map((n) => ["show.c", unit(n)]),
  digit.map((n) => ["inner.def", defining("INNER", n)]),
  digit.map((n) => ["table.txt", `${n}`]),
  digit.map((n) => ["conf.h.in", defining("CONF", n)]),
  fc.constantFrom(["late/option.h", ""], ["notes.txt", "nothing reads this"]),
);
const move = fc.oneof(
  { weight: 6, arbitrary: fc.record({ edit, isBackDated: fc.boolean() }) },
  { weight: 2, arbitrary: fc.record({ native: fc.constant(true) }) },
  fc.record({ remove: fc.constantFrom("early/value.h", "late/option.h") }),
  fc.record({ breaks: fc.constantFrom("inner.def", "late/value.h") }),
);

/** What the program prints when it is built from these files and no others. */
function expectedOf(files) {
  const last = (path) => /(\d)\s*$/.exec(files[path])[1];
  const value = last("early/value.h" in files ? "early/value.h" : "late/value.h");
  const own = /", (\d),/.exec(files["show.c"])[1];
  return [own, value, last("table.txt"), last("conf.h.in"), +("late/option.h" in files), last("inner.def"), 0].join(
    " ",
  );
}

function create(setup, sources) {
  const [tool, isDependency, , hasCommands] = setup.split(" ");
  const folder = isDependency ? "../show" : ".";
  const placed = (files) =>
    Object.fromEntries(Object.entries(files).map(([path, text]) => [`${folder}/${path}`, text]));
  const commands = hasCommands ? ", commands: [make install]" : "";
  const user = { "main.c": SOURCES["main.c"], "build.yaml": `dependencies: {show: {path: ../show${commands}}}` };
  const app = project({ ...placed({ ...TOOLS[tool].files, ...sources }), ...(isDependency && user) });
  return {
    ...app,
    path: (path) => app.path(folder, path),
    write: (files) => app.write(placed(files)),
    buildNatively() {
      const env = { ...process.env, NATIVE: "9" };
      execFileSync("sh", ["-c", TOOLS[tool].native], { cwd: app.path(folder), env, stdio: "pipe" });
    },
  };
}

async function apply({ edit, isBackDated, native, remove, breaks }, app, files) {
  if (edit) app.write({ [edit[0]]: edit[1] });
  if (edit) files[edit[0]] = edit[1];
  if (isBackDated) fs.utimesSync(app.path(edit[0]), 1e9, 1e9);
  if (native) app.buildNatively();
  if (remove) fs.rmSync(app.path(remove), { force: true });
  if (remove) delete files[remove];
  if (!breaks || (breaks === "late/value.h" && "early/value.h" in files)) return;
  app.write({ [breaks]: "#error broken\n" });
  expect((await app.build("run")).status).toBe(1);
  app.write({ [breaks]: files[breaks] });
}

/**
 * After each round of moves, the program must print what its sources say. With `isConfirmed`, a clean build of the
 * last state, in a folder that no build has touched, shows that this is what a clean build prints.
 */
export async function checkForeignSequences(setup, { seed, numRuns, rounds, isConfirmed }) {
  const round = fc.array(move, { minLength: 1, maxLength: 3 });
  const history = fc.tuple(fc.nat(rounds), fc.array(round, { minLength: rounds, maxLength: rounds }));
  const property = fc.asyncProperty(history, async ([nativeAt, sequence]) => {
    const files = { ...SOURCES };
    const app = create(setup, files);
    // Every history has a native build, some before Crossway's first.
    for (const [at, moves] of [[], ...sequence].entries()) {
      if (at === nativeAt) app.buildNatively();
      for (const one of moves) await apply(one, app, files);
      expect(await app.output("run"), `round ${at}`).toBe(expectedOf(files));
    }
    if (isConfirmed) expect(await create(setup, files).output("run")).toBe(expectedOf(files));
  });
  await fc.assert(property, { seed, numRuns, unbiased: true, endOnFailure: true });
}
