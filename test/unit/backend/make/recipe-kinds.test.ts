import { expect, test } from "vitest";
import { cannotFail, kindsOf } from "../../../../src/backend/make/recipe-kinds.ts";

const mayTest = (line) =>
  kindsOf(line, "/project").some((kind) => ["program", "harness", "tool", "compare"].includes(kind));

test.each([
  'echo \'run ./t; then ./u\' && printf "%s\\n" "(done)" # ./t',
  "mkdir -p out && ccache /opt/x/bin/aarch64-linux-gnu-cc -o out/t t.c 2>&1 | tee log",
  "/my\\ dir/bin/host-c++ `pkg-config --cflags z` $(pkg-config --libs z) -o t t.cc",
  "test -d out || mkdir out; [ -x t ]",
  "for d in a b; do \\\n (cd $d && make tests) || exit 1; done",
  "for t in ; do for n in 1 2; do ./$t $n; done; ./$t; done; echo all passed",
  "case $X in a|b) echo one ;; *) echo other ;; esac",
  "/bin/sh ./libtool --mode=link cc -o t t.o",
  "env A=1 sh -ec 'echo hello'",
  "python3 gen.py > table.h",
  "command -v valgrind",
  'echo "size: $(bloaty t)"; du t | awk "{ print }"',
  "env -u MAKEFLAGS make check",
  "echo 'int x;' | cc -fsyntax-only -xc -",
])("%j runs no test", (line) => expect(mayTest(line)).toBe(false));

test.each([
  "./test",
  "./sort < in > out",
  "tests/cc",
  "/project/test-size",
  "cc -o t t.c && ./t",
  "LD_LIBRARY_PATH=. timeout 10 bin/t",
  'for t in a b; do "./$t" || exit 1; done',
  "for t in a b; do $t; done",
  'test "$(./app)" = hello',
  "echo `./app`",
  "sh run.sh",
  "sh -c 'cd t && ./all'",
  "cat run.sh | sh",
  "python3 -m unittest",
  "find . -name '*.t' -exec {} \\;",
  "ls t/* | xargs -n1 sh",
  "case $X in a) echo one ;; *) ./t ;; esac",
  "./libtool --mode=execute ./t",
  "! cc -c must-not-compile.c",
  "cmp expected actual",
  "cc -fsyntax-only t.c",
  "cc -c t.c -o /dev/null",
  "awk '/FAIL/ { exit 1 }' log",
  "env -i make check",
])("%j may run a test", (line) => expect(mayTest(line)).toBe(true));

test.each([
  ["grep -c ok log || :", true],
  ["if cmp a b; then echo same; fi", true],
  ["cmp a b && echo same", false],
  ["cmp a b || cmp a c", false],
  ["cmp a b || { echo differs; exit 1; }", false],
])("that %j cannot fail is %s", (line, expected) => expect(cannotFail(line, "/project")).toBe(expected));
