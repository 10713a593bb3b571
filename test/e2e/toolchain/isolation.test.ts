import { readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { example, project } from "../../support/cli.ts";

describe("a cross build", () => {
  test("sees none of the host's headers, libraries or compiler variables", async () => {
    const app = project({
      "main.c": `#include <stdio.h>
        #if __has_include(<leak.h>) || defined(LEAK) || __has_include(<node/node.h>)
        #error the host leaked
        #endif
        int main(void) { puts("sealed"); }`,
      ".host/leak.h": "",
    });
    const folder = app.path(".host");
    const env = {
      CPATH: folder,
      C_INCLUDE_PATH: folder,
      CFLAGS: "-DLEAK",
      CC: "false",
      LDFLAGS: "-lnone",
      CCC_OVERRIDE_OPTIONS: "+-DLEAK",
    };
    expect(await app.output("run -t linux-glibc-x86_64", { env })).toBe("sealed\n");
    expect((await app.build("-t host", { env: { CPATH: folder } })).stderr).toContain("the host leaked");
    await app.ok("-t windows-gnu-x86_64,linux-musl-arm64,wasm", { env });
  });

  // Guards against https://github.com/llvm/llvm-project/issues/74238
  test("gives the same bytes in another folder at another time", async () => {
    const targets = ["linux-glibc-arm64", "linux-musl-x86_64", "windows-gnu-x86_64", "wasm32-wasi"];
    const built = [];
    for (const name of ["hello", "hello"]) {
      // A PE file's time counts whole seconds.
      if (built.length > 0) await setTimeout(2000);
      const result = await example(name).json(["-t", targets.join(",")]);
      expect(result.targets.map(({ actions }) => actions.cached)).toEqual([0, 0, 0, 0]);
      built.push(
        result.targets.flatMap(({ products }) => products.map(({ path }) => readFileSync(path).toString("base64"))),
      );
    }
    expect(built[0]).toHaveLength(12);
    expect(built[0].map((bytes, index) => bytes === built[1][index])).toEqual(built[0].map(() => true));
  });
});
