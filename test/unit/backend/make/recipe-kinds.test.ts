import { expect, test } from "vitest";
import { kindsOf } from "../../../../src/backend/make/recipe-kinds.ts";

const mayTest = (line) => kindsOf(line, "/project").some((kind) => kind === "test" || kind === "compare");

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
])("%j may run a test", (line) => expect(mayTest(line)).toBe(true));
