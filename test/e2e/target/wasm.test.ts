import { describe, expect, test } from "vitest";
import { project } from "../../support/cli.ts";

describe("C++ on wasm", () => {
  test("runs with iostreams and containers", async () => {
    const app = project({
      "main.cpp": `#include <iostream>
        #include <map>
        int main() { std::map<int, double> m{{1, 2.5}}; std::cout << m[1] << ' ' << sizeof(long) << std::endl; }`,
    });
    expect(await app.output("run -t wasm")).toBe("2.5 4\n");
  });

  // Guards against https://github.com/WebAssembly/wasi-sdk/issues/249
  test("says plainly where a build has no exceptions", async () => {
    const files = { "main.cpp": "int main() { throw 1; }", "build.yaml": "settings: { exceptions: false }\n" };
    const { status, stderr } = await project(files).build("-t wasm");
    expect(status).toBe(1);
    expect(stderr).toContain("has no C++ exceptions");
  });
});
