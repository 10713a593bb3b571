import { expect, test } from "vitest";
import { project } from "../../support/cli.ts";

test("tests are judged by status, output and time, and picked by name", async () => {
  const app = project({
    "main.c": `#include <stdio.h>
      #include <stdlib.h>
      int main(int count, char **words) {
        if (count > 1) for (;;);
        for (int c; (c = getchar()) != EOF;) putchar(c);
        return getenv("STATUS") ? atoi(getenv("STATUS")) : 0;
      }`,
    "build.yaml": `tests:
      echoes: {run: demo, stdin: "a\\r\\nb\\n", stdout: "a\\nb\\n"}
      differs: {run: demo, stdin: "a\\nc\\n", stdout: "a\\nb\\n"}
      exits: {run: demo, env: {STATUS: 3}, exitCode: 3}
      exits-badly: {run: demo, env: {STATUS: 4}}
      hangs: {run: demo, args: [x], timeout: 0.3}
      elsewhere: {run: demo, when: {os: windows}}`,
  });
  const { ok, targets } = await app.json("test");
  expect(ok).toBe(false);
  expect(targets[0].tests.map(({ name, status, message }) => `${name} ${status} ${message ?? ""}`.trim())).toEqual([
    "echoes passed",
    'differs failed printed unexpected output at line 2: expected "b\\n", got "c\\n"',
    "exits passed",
    "exits-badly failed exited with status 4",
    "hangs failed timed out after 0.3 s",
  ]);
  expect((await app.json("test ECHOES exit?")).targets[0].tests.map(({ name }) => name)).toEqual(["echoes", "exits"]);
  expect((await app.build("test echos")).stderr).toContain('Did you mean "echoes"?');
  expect((await app.build("test elsewhere")).status).toBe(2);
});
