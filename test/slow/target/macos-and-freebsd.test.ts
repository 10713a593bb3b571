// Nothing here runs these programs, so LLVM's tools are the judge.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { project } from "../../support/cli.ts";
import { SOURCES, WITH_ZLIB } from "../../support/other-systems.ts";
import { portablePrograms } from "../../support/portable-programs.ts";
import { scratch } from "../../support/scratch.ts";
import { cacheWithZig } from "../../support/with-zig.ts";

/** A function that runs one of the package's tools, and gives what it prints. */
async function toolsOf(name) {
  const { stdout } = await project({}, await cacheWithZig()).ok(["package", "install", name]);
  const bin = join(stdout.slice(stdout.indexOf(": ") + 2).trim(), "usr/lib/llvm-22/bin");
  return (tool, ...args) => execFileSync(join(bin, `llvm-${tool}`), args, { encoding: "utf8", maxBuffer: 1 << 26 });
}

function unpacked(archive) {
  const folder = scratch();
  execFileSync("tar", ["-xf", archive, "--strip-components=1", "-C", folder]);
  return folder;
}

test.each(["macos-arm64", "macos-x86_64"])(
  "%s links C and C++ with libSystem alone, and signs them",
  async (target) => {
    const [{ products, tests, error }] = (await portablePrograms({}, await cacheWithZig()).json(`test -t ${target}`))
      .targets;
    expect([tests.map(({ status }) => status), error.hint]).toEqual([
      ["skipped", "skipped"],
      expect.stringContaining("--runner ssh"),
    ]);
    const llvm = await toolsOf("llvm-macho");
    expect(products.map(({ path }) => llvm("lipo", "-archs", path).trim())).toEqual(Array(2).fill(target.slice(6)));
    for (const { path } of products) {
      const commands = llvm("otool", "-l", path);
      expect(commands.match(/(?<=name )\S+\.dylib/g)).toEqual(["/usr/lib/libSystem.B.dylib"]);
      expect(commands).toMatch(/minos 13\.0.*LC_CODE_SIGNATURE/s);
    }
  },
);

const NATIVE = {
  ...SOURCES,
  "build.yaml": `version: 1.2.3\nlibraries: [zlib]
products: { answer: { kind: shared, sources: [answer.c] }, app: { sources: [main.c], uses: [answer, zlib] } }\n`,
};

test.each(["native", "cmake", "meson"])(
  "dist joins both processors of a %s project, whose dylib is found",
  async (system) => {
    const demo = project(WITH_ZLIB[system] ?? NATIVE, await cacheWithZig());
    const { universal, checksums } = JSON.parse((await demo.ok("dist -t macos-* --json")).stdout);
    expect(readFileSync(checksums, "utf8")).toContain(`${universal[0].sha256}  demo-1.2.3-macos-universal.tar.gz`);
    const [folder, llvm] = [unpacked(universal[0].path), await toolsOf("llvm-macho")];
    const [program, library] = [join(folder, "bin/app"), join(folder, "lib/libanswer.dylib")];
    for (const file of [program, library])
      expect(llvm("lipo", "-archs", file).trim().split(" ").sort()).toEqual(["arm64", "x86_64"]);
    expect(llvm("otool", "-D", library)).toContain("\n@rpath/libanswer.dylib\n");
    const commands = llvm("otool", "-l", program);
    expect(commands).toContain("name @rpath/libanswer.dylib");
    expect(commands).toContain("path @loader_path/../lib ");
    expect(commands).toContain("LC_CODE_SIGNATURE");
    expect(commands).not.toMatch(/path \//);
  },
);

test("an SDK of the user's adds its frameworks", async () => {
  const options = await cacheWithZig();
  const { stdout } = await project({}, options).ok("package install sysroot-macos-arm64");
  // A stand-in for Apple's SDK, which may not be downloaded: the store's files and one framework.
  const framework = "System/Library/Frameworks/Answer.framework";
  const sdk = scratch({
    [`${framework}/Headers/Answer.h`]: "int answer(void);\n",
    [`${framework}/Answer.tbd`]: `--- !tapi-tbd\ntbd-version: 4\ntargets: [arm64-macos]\ninstall-name: /${framework}/Answer
exports:\n  - targets: [arm64-macos]\n    symbols: [_answer]\n...\n`,
  });
  execFileSync("cp", ["-a", join(stdout.slice(stdout.indexOf(": ") + 2).trim(), "usr"), sdk]);
  const files = { "main.c": "#include <Answer/Answer.h>\nint main(void) { return answer(); }\n" };
  const demo = project({ ...files, "build.yaml": "settings: { frameworks: [Answer] }\n" }, options);
  expect((await demo.build("compile -t macos-arm64")).stderr).toContain("Name your copy with --sysroot");
  const [{ products }] = (await demo.json(["compile", "-t", "macos-arm64", "--sysroot", sdk])).targets;
  expect((await toolsOf("llvm-macho"))("otool", "-L", products[0].path)).toContain(`/${framework}/Answer`);
});

test("freebsd-x86_64 links C and C++ as FreeBSD's loader expects", async () => {
  const [{ products }] = JSON.parse(
    (await portablePrograms({}, await cacheWithZig()).ok("compile -t freebsd-x86_64 --json")).stdout,
  ).targets;
  const llvm = await toolsOf("llvm");
  expect(products).toHaveLength(2);
  for (const { path } of products) {
    const shown = llvm("readelf", "--all", path);
    for (const part of [
      "UNIX - FreeBSD",
      "/libexec/ld-elf.so.1",
      "[libc.so.7]",
      "[libthr.so.3]",
      "@FBSD_1.",
      "NT_FREEBSD_ABI_TAG",
    ])
      expect(shown).toContain(part);
  }
});

test.each(["cmake", "meson"])("a %s project that needs zlib is packed for FreeBSD", async (system) => {
  const { stdout } = await project(WITH_ZLIB[system], await cacheWithZig()).ok("dist -t freebsd-x86_64 --json");
  const folder = unpacked(JSON.parse(stdout).targets[0].archive.path);
  expect((await toolsOf("llvm"))("readelf", "-d", join(folder, "bin/app"))).toMatch(/\$ORIGIN\/\.\.\/lib/);
});
