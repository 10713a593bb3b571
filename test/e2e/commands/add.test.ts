import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { project } from "../../support/cli.ts";
import { cmakeLists, PRINTS_CRC } from "../../support/small-projects.ts";

const MUSL = "linux-musl-x86_64";

test("the hint for a missing header is the `add` line, which makes the program build", async () => {
  const demo = project({ "main.c": PRINTS_CRC });
  expect((await demo.build(`run -t ${MUSL}`)).stderr).toContain("`build add zlib`");
  await demo.ok("add zlib");
  expect(readFileSync(demo.path("build.yaml"), "utf8")).toBe("libraries: [zlib]\n");
  expect(await demo.output(`run -t ${MUSL}`)).toBe("e8b7be43");
});

test.each([
  ["# Mine.\nname: 'a' # Short.\n", "# Mine.\nname: 'a' # Short.\nlibraries: [zlib, libogg]\n"],
  ["libraries:\n    - zlib # First.\nname: a\n", "libraries:\n    - zlib # First.\n    - libogg\nname: a\n"],
  ["products: {a: {uses: [zlib]}}\n", "products: {a: {uses: [zlib]}}\nlibraries: [zlib, libogg]\n"],
  ["# Nothing yet.", "# Nothing yet.\nlibraries: [zlib, libogg]\n"],
])("`add` keeps the layout of %j, and takes another tool's name", async (before, after) => {
  const demo = project({ "build.yaml": before });
  await demo.ok("add ZLIB ogg zlib");
  expect(readFileSync(demo.path("build.yaml"), "utf8")).toBe(after);
});

test("a wrong name gets the nearest, and nothing is written", async () => {
  const demo = project();
  const { status, stderr } = await demo.build("add libogg zlob");
  expect([status, existsSync(demo.path("build.yaml"))]).toEqual([2, false]);
  expect(stderr).toContain('Did you mean "zlib"?');
  expect((await demo.build("add libz")).stderr).toContain('Did you mean "zlib"?');
  expect((await demo.json("add --list gzip")).libraries.map(({ name }) => name)).toEqual(["zlib"]);
});

test("a CMake project gets the library that it requires, and not the one that is optional", async () => {
  const demo = project({
    "CMakeLists.txt": cmakeLists(`
      find_package(Ogg)
      find_package(ZLIB REQUIRED)
      add_executable(app main.c)
      target_link_libraries(app ZLIB::ZLIB)`),
    "main.c": PRINTS_CRC,
  });
  const { stdout, stderr } = await demo.ok(`run -t ${MUSL}`);
  expect([stdout, stderr.match(/supplying \w+/g)]).toEqual(["e8b7be43", ["supplying zlib"]]);
});
