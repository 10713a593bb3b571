import { expect, test } from "vitest";
import { LibraryCatalog } from "../../../src/project/libraries/catalog.ts";
import { hasFeature } from "../../../src/project/libraries/features.ts";
import { allowsVersion, readConan } from "../../../src/project/libraries/manifests/conan.ts";
import { parsePlatform, readVcpkg } from "../../../src/project/libraries/manifests/vcpkg.ts";
import { Witness } from "../../../src/system/witness.ts";

const on = (system, cpu) => ({ targets: ["other"], vcpkgNames: () => [system, cpu] });
const [LINUX, MINGW, MSVC] = [on("Linux", "arm64"), on("MinGW", "x64"), on("", "arm64")];

test.each([
  ["windows", [false, true, true]],
  ["windows & !mingw", [false, false, true]],
  ["not windows and arm", [true, false, false]],
  ["(windows & arm64) | (linux & x64)", [false, false, true]],
  ["osx, linux || uwp", [true, false, false]],
  ["!native && static & !arm32", [true, true, true]],
])("the platform expression %s", (text, expected) => {
  expect([LINUX, MINGW, MSVC].map(parsePlatform(text))).toEqual(expected);
});

test.each(["linux &", "(linux", "linux)", "linux windows", "Linux", "(".repeat(50_000)])(
  "malformed platform expression %#",
  (text) => expect(() => parsePlatform(text)).toThrow(SyntaxError),
);

test("vcpkg.json gives the dependencies of its default features, and an override beats version>=", () => {
  const all = readVcpkg(
    JSON.stringify({
      name: "app",
      dependencies: [{ name: "a", "version>=": "2.0#1" }, { name: "b", "version>=": "1" }, "vcpkg-cmake"],
      "default-features": [{ name: "one", platform: "linux" }],
      features: {
        $comment: "text",
        one: { dependencies: [{ name: "app", features: ["two"] }] },
        two: {
          dependencies: [
            { name: "c", host: true },
            { name: "app", features: ["one"] },
          ],
        },
        off: { dependencies: ["d"] },
      },
      overrides: [{ name: "b", version: "1.5#3" }],
    }),
  );
  const [a, b, c] = all;
  expect(all.map(({ name }) => name)).toEqual(["a", "b", "c"]);
  expect(["1.9", "2.0", "2.1"].map(a.version.allows)).toEqual([false, true, true]);
  expect(["1.5", "1.6"].map(b.version.allows)).toEqual([true, false]);
  expect([c.isTool, c.appliesTo(LINUX), c.appliesTo(MINGW)]).toEqual([true, true, false]);
});

test.each([
  ["1.3.1", true],
  ["1.3", false],
  ["[>=1.2.11 <2]", true],
  ["[>1.3.1]", false],
  ["[~1.3]", true],
  ["[~1.2]", false],
  ["[^1.2, include_prerelease]", true],
  ["[<1 || 1.3.*]", true],
  ["[*]", true],
])("whether Conan's %s allows 1.3.1", (range, expected) => expect(allowsVersion(range, "1.3.1")).toBe(expected));

test("conanfile.txt gives its three kinds of requirement, with the options that a static library may not meet", () => {
  const all = readConan(`# Comment\r
[requires]\r
a/1.0@me/stable#abc  # why
[test_requires]
b/[>=1 <2]
[tool_requires]
c/3
[generators]
CMakeDeps
[options]
*:shared=False
a/*:shared=True\n`);
  expect(all.map(({ name, isTool, features }) => [name, isTool, ...features.map((one) => one.name)])).toEqual([
    ["a", false, "shared=True"],
    ["b", false],
    ["c", true],
  ]);
  expect(() => readConan("[requires]\nzlib\n")).toThrow("line 2 is not a reference");
});

test.each([
  ["sqlite3", "fts5", "linux", true],
  ["sqlite3", "enable_unlock_notify=True", "linux", true],
  ["sqlite3", "enable_fts5=False", "linux", false],
  ["sqlite3", "build_executable=False", "linux", true],
  ["sqlite3", "shared=True", "linux", false],
  ["curl", "with_ssl=mbedtls", "linux", true],
  ["curl", "with_ssl=openssl", "linux", false],
  ["curl", "schannel", "windows", true],
  ["curl", "schannel", "linux", false],
  ["freetype", "with_png=True", "linux", true],
  ["freetype", "brotli", "linux", false],
])("whether %s has %s on %s", (name, feature, os, expected) => {
  const catalog = new LibraryCatalog(new Witness({}));
  expect(hasFeature(catalog.find(name), feature, { targets: ["other"], os, abi: "gnu" }, catalog)).toBe(expected);
});
