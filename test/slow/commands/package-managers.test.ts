// The profile and the triplet of `build env`. Conan is PyPI's, and has no remote.
import { join } from "node:path";
import { expect, test } from "vitest";
import { project } from "../../support/cli.ts";
import { tool } from "../../support/releases.ts";
import { scratch } from "../../support/scratch.ts";
import { cmakeLists } from "../../support/small-projects.ts";

const recipe = (body) => `from conan import ConanFile
from conan.tools.cmake import CMake
class Recipe(ConanFile):
    settings = "os", "arch", "compiler", "build_type"
    generators = "CMakeToolchain", "CMakeDeps"
    def build(self):
        CMake(self).configure()
        CMake(self).build()
${body}`;

const FILES = {
  "answer/conanfile.py": recipe(`    name, version, exports_sources = "answer", "1.0", "*"
    def package(self): CMake(self).install()
    def package_info(self): self.cpp_info.libs, self.cpp_info.includedirs = ["answer"], []\n`),
  "answer/CMakeLists.txt": `cmake_minimum_required(VERSION 3.21)\nproject(answer CXX)\nadd_library(answer a.cpp)\ninstall(TARGETS answer)\n`,
  "answer/a.cpp": '#include <string>\nextern "C" int answer() { return std::stoi(std::string("42")); }\n',
  "app/conanfile.py": recipe('    requires = "answer/1.0"\n'),
  "app/CMakeLists.txt": cmakeLists(
    "enable_language(CXX)\nfind_package(answer REQUIRED)\nadd_executable(app main.cpp)\ntarget_link_libraries(app answer::answer)",
  ),
  "app/main.cpp": '#include <stdio.h>\nextern "C" int answer();\nint main() { printf("%d", answer()); }\n',
};

test("Conan builds a recipe and its user for each target, and keeps their packages apart", async () => {
  const home = scratch();
  await tool(["python3", "-m", "venv", join(home, "venv")]);
  await tool([join(home, "venv/bin/pip"), "install", "--quiet", "--no-compile", "conan"]);
  const demo = project(FILES);
  const options = { cwd: demo.root, env: { CONAN_HOME: join(home, "conan") } };
  const conan = (...args) => tool([join(home, "venv/bin/conan"), ...args], options);
  await conan("remote", "remove", "*");
  await conan("profile", "detect");
  await conan("export", "answer");
  for (const target of ["linux-glibc-arm64", "linux-musl-arm64", "windows-gnu-x86_64"]) {
    const { conanProfile, runner } = await demo.json(`env -t ${target}`);
    await conan("build", "app", "--no-remote", "--build=missing", "-pr:h", conanProfile, "-of", target);
    expect(await tool([runner, demo.path(target, target.startsWith("windows") ? "app.exe" : "app")])).toBe("42");
  }
  for (const target of ["host", "wasm32-wasi", "windows-msvc-x86_64"])
    await conan("graph", "info", "app", "--no-remote", "-pr:h", (await demo.json(`env -t ${target}`)).conanProfile);
});

test.each([
  ["linux-musl-arm64", "arm64 Linux"],
  ["windows-gnu-x86_64", "x64 MinGW"],
  ["windows-msvc-x86_64", "x64 "],
])("the triplet of %s is CMake code that names the target as vcpkg does", async (target, names) => {
  const demo = project({
    "show.cmake": `include(\${TRIPLET})
message(STATUS "\${VCPKG_TARGET_ARCHITECTURE} \${VCPKG_CMAKE_SYSTEM_NAME} \${VCPKG_CHAINLOAD_TOOLCHAIN_FILE}")`,
  });
  const { vcpkgTriplet, vcpkgOverlayTriplets, cmakeToolchainFile } = await demo.json(`env -t ${target}`);
  expect(vcpkgTriplet).toMatch(/^[a-z\d-]+$/);
  const argv = ["cmake", `-DTRIPLET=${vcpkgOverlayTriplets}/${vcpkgTriplet}.cmake`, "-P", demo.path("show.cmake")];
  expect(await tool(argv)).toBe(`-- ${names} ${cmakeToolchainFile}\n`);
});
