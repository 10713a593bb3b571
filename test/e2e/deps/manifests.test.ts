import { readFileSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { printing, project } from "../../support/cli.ts";
import { cmakeLists, PRINTS_CRC } from "../../support/small-projects.ts";

const MUSL = "-t linux-musl-x86_64";

test("vcpkg.json serves an inferred project, and warns of what the catalog cannot give", async () => {
  const dependencies = [
    { name: "zlib", "version>=": "99", features: ["turbo"], platform: "linux & x64" },
    { name: "libogg", platform: "windows" },
    { name: "vcpkg-cmake", host: true },
    "no-such-port",
  ];
  const demo = project({ "vcpkg.json": JSON.stringify({ dependencies }), "main.c": PRINTS_CRC });
  const { stdout, stderr } = await demo.ok(`run ${MUSL}`);
  expect(stdout).toBe("e8b7be43");
  expect(stderr).toMatch(/supplying zlib [\d.]+, which vcpkg.json names/);
  for (const text of ["zlib >=99, and gets", "zlib with turbo", "no-such-port, which the catalog lacks"])
    expect(stderr).toContain(text);
  expect(stderr).not.toMatch(/ogg|vcpkg-cmake/);
  demo.write({ "build.yaml": "supplyMissing: false\n" });
  expect((await demo.build(`compile ${MUSL}`)).stderr).toContain("'zlib.h' file not found");
});

test("conanfile.txt serves a library that CMake only looks for", async () => {
  const demo = project({
    "conanfile.txt": "[requires]\nzlib/[>=1.2 <2]\n[tool_requires]\ncmake/3.27.9\n",
    "CMakeLists.txt": cmakeLists(
      "find_package(ZLIB)\nadd_executable(app main.c)\ntarget_link_libraries(app ZLIB::ZLIB)",
    ),
    "main.c": PRINTS_CRC,
  });
  const { stdout, stderr } = await demo.ok(`run ${MUSL}`);
  expect(stdout).toBe("e8b7be43");
  expect(stderr.match(/supplying.*|warning.*/g)).toEqual([expect.stringContaining("which conanfile.txt names")]);
});

test("a malformed manifest, or one that build.lock does not cover, stops no build", async () => {
  const demo = project({ "vcpkg.json": "{", "main.c": printing("fine") });
  expect((await demo.ok(`compile ${MUSL}`)).stderr).toContain("vcpkg.json is ignored");
  rmSync(demo.path("vcpkg.json"));
  await demo.ok(`package lock ${MUSL}`);
  demo.write({ "vcpkg.json": '{"dependencies": ["zlib"]}' });
  expect((await demo.ok(`compile --locked ${MUSL}`)).stderr).toContain("zlib is left out");
  await demo.ok(`package lock --locked ${MUSL}`);
  await demo.ok(`package lock ${MUSL}`);
  expect(readFileSync(demo.path("build.lock"), "utf8")).toContain("source-zlib");
});
