import { expect, test } from "vitest";
import { packageFiles } from "../../../src/generate/package-files.ts";

test("libraries whose names are outside ASCII each get a module and a target", () => {
  const lists = { uses: [], cflags: [], files: [], libs: [], cxxRuntime: [] };
  const exports = ["核心", "网络"].map((name) => ({ name, kind: "static", main: `lib/lib${name}.a`, ...lists }));
  const files = packageFiles({ name: "demo", version: undefined, prefix: "/p", exports, hasHeaders: false });
  expect(Object.keys(files).filter((path) => path.endsWith(".pc"))).toHaveLength(3);
  expect(new Set(files["lib/cmake/demo/demoConfig.cmake"].match(/add_library\(\S+/g)).size).toBe(2);
});
