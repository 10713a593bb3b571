import { join } from "node:path";
import { expect, test } from "vitest";
import { buildCommand, checkout, project, start } from "../../support/cli.ts";
import { refusing } from "../../support/runners.ts";

test("the end-to-end tests of the adapters and runners pass without user namespaces too", async () => {
  const suite = [process.execPath, join(checkout, "ci/test.mjs"), "e2e", "e2e/backend/", "e2e/runner/runners"];
  const { status, stdout, stderr } = await start([...(await refusing("unshare")), ...suite], { cwd: checkout }).done;
  expect(status, stdout + stderr).toBe(0);
});

test.each(["with", "without"])("a dynamic musl program starts by its path %s user namespaces", async (way) => {
  const demo = project(
    {
      Makefile: `check: app\n\t./app one | grep -x "./app one 42"\n\t! ./app\n
libanswer.so: answer.c\n\t$(CC) -shared -fPIC -o $@ $<
app: app.c libanswer.so\n\t$(CC) -o $@ $< -L. -lanswer -Wl,-rpath,'$$ORIGIN'\n`,
      "answer.c": "int answer(void) { return 42; }\n",
      "app.c": `#include <stdio.h>\nint answer(void);
int main(int argc, char **argv) { return argc < 2 || printf("%s %s %d\\n", argv[0], argv[1], answer()) < 0; }\n`,
    },
    { command: [...(way === "with" ? [] : await refusing("unshare")), ...buildCommand] },
  );
  await demo.ok("test -t linux-musl-x86_64");
});
