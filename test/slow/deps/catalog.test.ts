// Pick with -t, as in: node ci/test.mjs slow deps/catalog.test -t "zstd .* windows-gnu-x86_64"
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createServer } from "node:https";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { LibraryCatalog, whyUnsupported } from "../../../src/project/libraries/catalog.ts";
import { holds } from "../../../src/project/resolve-settings.ts";
import { Witness } from "../../../src/system/witness.ts";
import { PROGRAMS } from "../../support/catalog-programs.ts";
import { project } from "../../support/cli.ts";

const LIBRARIES = new LibraryCatalog(new Witness({})).all();
const TARGETS = [
  "linux-glibc-arm64",
  ...["linux-musl", "windows-gnu", "windows-msvc"].flatMap((system) => [`${system}-x86_64`, `${system}-arm64`]),
  "wasm32-wasi",
];

function selectorOf(target) {
  const [os, abi, arch] = target === "wasm32-wasi" ? ["wasi", "wasi", "wasm32"] : target.split("-");
  return { targets: [target], os, abi, arch, config: "Debug", toolchain: "llvm" };
}

/** Starts an HTTPS server whose certificate lies in the project, and returns its address. */
async function serveTo(app) {
  const request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key.pem -out certificate.pem";
  execFileSync("openssl", request.split(" "), { cwd: app.root, stdio: "pipe" });
  const [key, cert] = ["key.pem", "certificate.pem"].map((name) => readFileSync(app.path(name)));
  const server = createServer({ key, cert }, (_request, response) =>
    response.setHeader("content-encoding", "gzip").end(gzipSync("over TLS")),
  );
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => server.close().closeAllConnections());
  return `https://localhost:${server.address().port}/`;
}

/** Builds the program once for each way in which a project can ask for the library. */
function cmakeLists({ names }, { files, cmake, components, generates }, isBuiltIn) {
  const sources = Object.keys(files).filter((name) => /^main\./.test(name));
  const program = (name, libraries) =>
    `add_executable(${name} ${sources})\ntarget_link_libraries(${name} ${libraries})\n${generates?.(name) ?? ""}`;
  return [
    `cmake_minimum_required(VERSION 3.18)\nproject(app ${"main.c" in files ? "C" : "CXX"})\nset(CMAKE_CXX_STANDARD 17)`,
    ...names.cmake.flatMap((name) => [
      `find_package(${name} REQUIRED ${components ?? ""})`,
      program(`with-${name}`, cmake[name]),
    ]),
    `find_package(PkgConfig REQUIRED)\npkg_check_modules(PC REQUIRED IMPORTED_TARGET ${names.pkg.join(" ")})`,
    program("with-pkg-config", "PkgConfig::PC"),
    ...names.libs.map((name) => `find_library(library-${name} ${name} REQUIRED)`),
    ...(isBuiltIn ? [] : names.headers).map(
      (name) => `find_path(header-${name.replace(/\W/g, "_")} ${name} HINTS \${PC_INCLUDE_DIRS} REQUIRED)`,
    ),
  ].join("\n");
}

test("each library of the catalog has a program here", () => {
  expect(LIBRARIES.map(({ name }) => name).filter((name) => !PROGRAMS[name])).toEqual([]);
});

for (const library of LIBRARIES) {
  const { name } = library;
  const program = PROGRAMS[name];
  const libraries = `libraries: [${name}]\n`;
  const steps = program.steps ? `steps: ${program.steps}` : "";
  const open = (files) => project({ ...program.files, "build.yaml": libraries + steps, ...files });
  const expectToRun = async (app, args) => {
    const address = program.needsServer ? await serveTo(app) : "";
    expect(await app.output(`run ${args} -- ${address}`)).toContain(program.prints);
  };

  for (const target of TARGETS) {
    // C++ for windows-msvc needs Microsoft's library, which only its licensee can install.
    const reason =
      whyUnsupported(library, selectorOf(target)) ??
      (target.includes("msvc") && "main.cpp" in program.files ? "needs Microsoft's C++ library" : undefined);
    if (reason === undefined) test(`${name} runs on ${target}`, () => expectToRun(open(), `-t ${target}`));
    else {
      test(`${name} is refused on ${target}`, async () => {
        const { status, stderr } = await open().build(`-t ${target}`);
        expect([status, stderr]).toEqual([1, expect.stringContaining(reason)]);
      });
    }
  }

  for (const target of ["linux-musl-x86_64", "windows-gnu-x86_64"]) {
    test(`${name} is found by its names on ${target}`, async () => {
      const isBuiltIn = library.builtIn.some((entry) => holds(entry, selectorOf(target)));
      const app = open({ "build.yaml": libraries, "CMakeLists.txt": cmakeLists(library, program, isBuiltIn) });
      for (const way of [...library.names.cmake, "pkg-config"]) await expectToRun(app, `with-${way} -t ${target}`);
    });
  }
}
