import { describe, expect, test } from "vitest";
import { printing, project } from "../../support/cli.ts";

describe("an inferred program whose source is excluded", () => {
  test("is left out on that target, with its test", async () => {
    const app = project({
      "build.yaml": "settings: { when: { os: linux, exclude: [other.c, tests/windows.c] } }",
      "main.c": printing("main"),
      "other.c": `#include <windows.h>\n${printing("other")}`,
      "tests/windows.c": `#include <windows.h>\n${printing("")}`,
      "tests/plain.c": printing(""),
    });
    const [{ products, tests }] = (await app.json("test")).targets;
    expect(products.map(({ name }) => name)).toEqual(["demo", "plain"]);
    expect(tests).toMatchObject([{ name: "plain", status: "passed" }]);
    expect((await app.build("run other")).stderr).toContain('"other" is left out');
  });

  test("is left out of a member by the workspace's settings", async () => {
    const app = project({
      "build.yaml": 'workspace: [app]\nsettings: { exclude: ["**/examples"] }',
      "app/main.c": printing("main"),
      "app/examples/broken.c": "int main(void) { broken }",
    });
    expect(await app.output("run")).toBe("main\n");
  });
});
