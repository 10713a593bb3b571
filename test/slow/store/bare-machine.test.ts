import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { certifiedByOwnAuthority } from "../../support/certificates.ts";
import { checkout, start } from "../../support/cli.ts";
import { gitRepository } from "../../support/git-repository.ts";
import { serveRealDebian } from "../../support/real-debian-mirror.ts";
import { scratch, writeFiles } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";

/** What even the smallest image of a distribution has. */
const BASE_PACKAGES = ["dash", "coreutils", "sed", "grep", "findutils"];

const PROJECT = {
  "CMakeLists.txt": `cmake_minimum_required(VERSION 3.20)
project(bare C CXX)
add_library(half half.c)
add_executable(whole whole.cpp)
target_link_libraries(whole half)
enable_testing()
add_test(NAME whole COMMAND whole)
set_tests_properties(whole PROPERTIES PASS_REGULAR_EXPRESSION "42 on \${CMAKE_SYSTEM_PROCESSOR}")
`,
  "build.yaml": 'profiles: { old-arm: { extends: linux-glibc-arm64, glibc: "2.31" } }\n',
  "half.c": "int half(void) { return 21; }\n",
  "whole.cpp": `#include <iostream>
#include <sys/utsname.h>
extern "C" int half();
int main() { utsname system; uname(&system); std::cout << 2 * half() << " on " << system.machine << "\\n"; }
`,
};

/** A root folder with Node.js, a shell, the basic utilities and their libraries, and no /etc at all. */
function bareRoot() {
  const root = scratch();
  const linesOf = (program, ...args) => String(spawnSync(program, args).stdout).split("\n");
  const utilities = linesOf("dpkg", "-L", ...BASE_PACKAGES).filter((path) => /^(?:\/usr)?\/bin\/./.test(path));
  const programs = [process.execPath, ...utilities];
  const libraries = new Set(linesOf("ldd", ...programs).flatMap((line) => /(\/\S+) \(0x/.exec(line)?.[1] ?? []));
  for (const path of programs) cpSync(path, join(root, "usr/bin", basename(path)), { dereference: true });
  for (const path of libraries) cpSync(path, join(root, path), { dereference: true });
  for (const folder of ["crossway", "dev", "proc", "tmp", "cache"]) mkdirSync(join(root, folder));
  symlinkSync("usr/bin", join(root, "bin"));
  writeFiles(join(root, "project"), PROJECT);
  return root;
}

/** Runs the command in `root`, as a user with no name and no home, and with a /tmp that is mounted noexec. */
function buildIn(root, variables, ...args) {
  const script = `cd "$1"; checkout=$2; shift 2
    mount --rbind /dev dev; mount --rbind /proc proc; mount --rbind "$checkout" crossway
    mount -t tmpfs -o noexec none tmp
    exec unshare --map-user=54321 --map-group=54321 --root=. --wd=/project env -i PATH=/usr/bin "$@"`;
  const settings = Object.entries(variables).map((pair) => pair.join("="));
  const command = [...settings, "node", "/crossway/dist/build.cjs", ...args];
  return start(["unshare", "-Urm", "sh", "-ec", script, "sh", root, checkout, ...command]).done;
}

test("a machine with only Node.js and a shell goes from an empty cache to the tests of a CMake project", async () => {
  const root = bareRoot();
  const absent = /^(?:apt|dpkg|gpg|xz|tar$|make|git|python|perl|cc$|gcc|clang|ld$|cmake|ninja|qemu)/;
  expect(readdirSync(join(root, "usr/bin")).filter((name) => absent.test(name))).toEqual([]);
  const mirror = await serveRealDebian({ trixie: ["amd64"], bookworm: ["amd64", "arm64"] });
  const archive = await serveRealDebian({ bullseye: ["arm64"] });
  const variables = {
    CROSSWAY_CACHE_DIR: "/cache",
    CROSSWAY_DEBIAN_FALLBACK: mirror.url,
    CROSSWAY_DEBIAN_ARCHIVE: archive.url,
    CROSSWAY_DEBIAN_SNAPSHOT: "none",
  };
  const testFor = (target = "linux-glibc-arm64") => buildIn(root, variables, "test", "--target", target);

  const signed = new Map(mirror.files);
  for (const [path, text] of signed) {
    if (path.endsWith("InRelease")) mirror.files.set(path, String(text).replace("Label: Debian", "Label: Other"));
  }
  expect(await testFor()).toMatchObject({ status: 1, stderr: expect.stringContaining("no valid signature") });
  expect(mirror.requests.filter(({ path }) => !path.endsWith("InRelease"))).toEqual([]);
  for (const [path, text] of signed) mirror.files.set(path, text);

  const first = await testFor();
  expect(first.status, first.stderr).toBe(0);
  expect(first.stderr).toContain("pass linux-glibc-arm64 whole");
  const fetched = mirror.requests.map(({ path }) => basename(path).split("_")[0]);
  expect(fetched).toEqual(expect.arrayContaining(["clang-22", "cmake", "ninja-build", "qemu-user", "libc6-dev"]));
  expect(archive.requests).toEqual([]);

  const old = await testFor("old-arm");
  expect(old.status, old.stderr).toBe(0);
  expect(old.stderr).toContain(`so Crossway uses the archive of old releases at ${archive.url}`);
  expect(old.stderr).toContain("pass old-arm whole");

  // Git comes from the store too, and finds no certificate authorities on this machine.
  const { authority, tls } = certifiedByOwnAuthority();
  const { url } = await serve(join(gitRepository({ "one.c": "int one;\n" }).folder, ".git"), { tls });
  writeFiles(root, { "project/build.yaml": `dependencies: {one: {git: "${url}", ref: v1, sources: one.c}}` });
  expect(await testFor("host")).toMatchObject({ status: 1, stderr: expect.stringMatching(/certificate/) });
  cpSync(authority, join(root, "authority.pem"));
  variables.NODE_EXTRA_CA_CERTS = "/authority.pem";
  const host = await testFor("host");
  expect(host.status, host.stderr).toBe(0);
  expect(host.stderr).toContain("pass host whole");
});
