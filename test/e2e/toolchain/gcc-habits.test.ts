import { expect, test } from "vitest";
import { project } from "../../support/cli.ts";
import { allPassed, statuses } from "../../support/project-results.ts";

const MUSL = "linux-musl-x86_64";
const WINDOWS = "windows-gnu-x86_64";

/** Threads with deep stacks count in an object that no instruction covers. */
const COUNTER = `#include <pthread.h>
#include <stdatomic.h>
typedef struct { long long first, unused, last; } Count;
static _Atomic Count count;
static void *add(void *none) {
  volatile char deep[900000];
  for (int at = sizeof deep - 1; at >= 0; at -= 1024) deep[at] = 0;
  for (int round = 0; round < 5000; round++) {
    Count old = count;
    while (!atomic_compare_exchange_weak(&count, &old, ((Count){old.first + 1, 0, old.last + 2}))) {}
  }
  return none;
}
int main(void) {
  pthread_t threads[3];
  for (int i = 0; i < 3; i++) pthread_create(threads + i, 0, add, 0);
  for (int i = 0; i < 3; i++) pthread_join(threads[i], 0);
  Count all = count;
  return all.first != 15000 || all.last != 30000;
}`;

test("build.yaml may name GCC's libraries and options", async () => {
  const app = project({
    "tests/count.c": COUNTER,
    "build.yaml": `settings:
      cflags: [-Werror=logical-op, -fno-tree-loop-distribute-patterns, -fstack-protector-strong]
      ldflags: [-static-libgcc, "-Wl,--warn-common,--hash-size,31"]
      libs: [atomic, gcc, pthread]`,
  });
  expect(statuses(await app.json(`test -t ${MUSL},${WINDOWS}`))).toEqual(allPassed([MUSL, WINDOWS], ["count"]));
});

test("a Makefile that was written for GCC and GNU ld builds under -Werror", async () => {
  const app = project({
    "count.c": COUNTER,
    "show.c": `#include <stdio.h>
      extern char _binary_data_a_b_txt_start[], _binary_data_a_b_txt_end[];
      int answer(void);
      int main(void) {
        return printf("%.*s %d", (int)(_binary_data_a_b_txt_end - _binary_data_a_b_txt_start), _binary_data_a_b_txt_start, answer()) < 0;
      }`,
    "answer.c": "int answer(void) { return 42; }",
    "data/a-b.txt": "embedded",
    "answer.map": "V1 { global: answer; absent; local: *; };",
    Makefile: `CFLAGS = -Werror -Wall -Wduplicated-cond -Wno-maybe-uninitialized -fipa-pta -flto=2
all: count show libanswer.so
count: count.c ; $(CC) $(CFLAGS) -static-libgcc -rdynamic $< -o $@ -pthread -latomic -lgcc_s -lssp
libanswer.so: answer.c ; $(CC) $(CFLAGS) -fPIC -shared $< -o $@ -Wl,-soname,$@ -Wl,--version-script -Wl,answer.map
libanswer.a: answer.c ; $(CC) $(CFLAGS) -c $< -lm && gcc-ar rcs $@ answer.o
text.o: data/a-b.txt ; $(LD) -r -b binary $< -o $@
show: show.c text.o libanswer.a ; $(CC) $(CFLAGS) $^ -o $@
check: all ; ./count && test "$$(./show)" = "embedded 42"
`,
  });
  expect(statuses(await app.json(`test -t ${MUSL},${WINDOWS}`))).toEqual(allPassed([MUSL, WINDOWS], ["check"]));
});

test("old C only draws warnings, and a probe or -Werror still gets a refusal", async () => {
  const old = "main() { return abs(0); }";
  const folder = project({ "old.c": old, "conftest.c": old, "new.c": "int value;" });
  const status = async (words: string): Promise<number> =>
    (await folder.build(["exec", "-t", MUSL, "--", "sh", "-c", `$CC ${words}`])).status;
  const commands = [
    "old.c && ./a.out",
    "conftest.c",
    "-c conftest.c",
    "-Werror -c old.c",
    "-Werror -Wunheard -c new.c",
  ];
  const found = [];
  for (const words of commands) found.push(await status(words));
  expect(found).toEqual([0, 0, 1, 1, 1]);
});
