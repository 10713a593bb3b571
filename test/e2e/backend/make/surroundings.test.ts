import { machine } from "node:os";
import { expect, test } from "vitest";
import { project } from "../../../support/cli.ts";

test("a Makefile gets the target's uname and qemu, and this machine's config.guess and HOSTCC", async () => {
  const demo = project({
    Makefile: `SAID := $(shell uname -sm) $(shell arch) $(shell sh config.guess)
app: main.c
\t$(MAKE) -C tools
\t$(CC) -DSAID='"$(SAID) $(shell uname --machine)"' -o app main.c
check: app
\ttest "$$(qemu-aarch64-static -L /usr/aarch64-linux-gnu -cpu max ./app -L kept)" = "$$(./app -L kept)"
\t./app -L kept | grep -e "-L$$"
`,
    "config.guess": "(uname -m) 2>/dev/null\n",
    "tools/Makefile": `HOSTCC = gcc -DONE=1\nBUILD_CC ?= cc\n../made.h:
\t$(HOSTCC) -o tool tool.c && ./tool >$@\n\t$(BUILD_CC) -DONE=1 -o tool tool.c && ./tool | cmp - $@\n`,
    "tools/tool.c": `#include <stdio.h>\nint main(void) {
      #ifdef __x86_64__
      printf("#define MADE %d\\n", ONE);
      #endif
    }`,
    "main.c": `#include <stdio.h>\n#include "made.h"\nint main(int n, char **v) { printf("%s %d %s\\n", SAID, MADE, v[1]); }`,
  });
  const { stdout, stderr } = await demo.ok("run app -t linux-glibc-arm64 -- word");
  expect(stdout).toBe(`Linux aarch64 aarch64 ${machine()} aarch64 1 word\n`);
  expect(stderr).toContain("uname says Linux aarch64");
  await demo.ok("test -t linux-glibc-arm64");
});
