import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { quote } from "shlex";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { readBinary } from "../../../src/binary/read.ts";
import { cabinetMembers } from "../../../src/store/msvc/cabinet.ts";
import { msiFiles } from "../../../src/store/msvc/msi.ts";
import { storeFolder } from "../../../src/store/receipt.ts";
import { Store } from "../../../src/store/store.ts";
import { createContext } from "../../../src/system/context.ts";
import { cabinetOf, sampleBytes } from "../../support/cabinet.ts";
import { buildCommand, checkout, example, project, start } from "../../support/cli.ts";
import { CHANNEL, installerOf, installerTools, LICENCE, microsoftMirror } from "../../support/msvc-stand-in.ts";
import { readMutants } from "../../support/mutation.ts";
import { scratch } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";

const X64 = "-t windows-msvc-x86_64";
const store = new Store(createContext());
let run, packages, mirrorFiles;

beforeAll(async () => {
  run = await installerTools(store);
  const names = { llvm: "llvm", runtime: "compiler-rt-windows", wine: "wine" };
  packages = await store.ensureAll({ ...names, x64: "sysroot-wine-x86_64", arm64: "sysroot-wine-arm64" });
});
afterAll(() => store.close());

async function makeMirror() {
  const llvm = join(packages.llvm.root, packages.llvm.receipt.provides.bin);
  const tool = project({
    "tool.c": readFileSync(join(checkout, "test/fixtures/msvc/stand-in-tool.c")),
    "build.yaml": JSON.stringify({ products: { tool: { sources: ["tool.c"], defines: [`LLVM="${llvm}"`] } } }),
  });
  const { targets } = await tool.json(`compile ${X64}`);
  const sysroots = { x64: packages.x64.root, arm64: packages.arm64.root };
  return microsoftMirror(run, sysroots, readFileSync(targets[0].products[0].path));
}

/** A C++ project with a cache of its own, so that the user's store never holds the stand-in. */
async function withStandIn(borrowed = []) {
  mirrorFiles ??= await makeMirror();
  const server = await serve(mirrorFiles);
  const cache = scratch();
  for (const { name, id, folder } of borrowed) {
    const copy = join(storeFolder(cache), name, id);
    mkdirSync(copy, { recursive: true });
    execFileSync("cp", ["-a", ...["root", "receipt.json", "manifest.json"].map((one) => join(folder, one)), copy]);
  }
  const files = {
    "Include/Value.h": "#define VALUE 21\n",
    "part.c": '#include "Value.h"\nint part(void) { return VALUE; }\n',
    "dll.c": "int dll(void) { return 7; }\n",
    "app.rc": 'STRINGTABLE { 7 "seven" }\n',
    "main.cpp": `#include <WINDOWS.H>\n#include <c++ stand-in>\n#include <stdio.h>\nextern "C" int part(), dll();
      int main() { char text[9]; LoadStringA(0, 7, text, 9); printf("%d %d %s", twice(part()), dll(), text); }`,
    "build.yaml": `products:
      part: {kind: static, sources: [part.c], include: [Include]}
      dll: {kind: shared, sources: [dll.c]}
      app: {sources: [main.cpp, app.rc], uses: [part, dll], libs: [m, ws2_32]}`,
  };
  return { server, cache, demo: project(files, { env: { CROSSWAY_CACHE_DIR: cache, CROSSWAY_MIRROR: server.url } }) };
}

test("nothing but the channel is fetched until the licence is accepted", async () => {
  const { server, demo } = await withStandIn();
  expect((await demo.build(`compile ${X64}`)).stderr).toContain("build package install msvc");
  expect(server.requests).toEqual([]);
  const piped = await demo.build("package install msvc", { input: "yes\n" });
  expect([piped.status, piped.stderr.includes(LICENCE), piped.stderr.includes("--accept-license")]).toEqual([
    2,
    true,
    true,
  ]);

  const command = [...buildCommand, "package", "install", "msvc"].map(quote).join(" ");
  const onTerminal = (input) =>
    start(["script", "-qec", command, "/dev/null"], { cwd: demo.root, env: demo.env, input }).done;
  expect(await onTerminal("\n")).toMatchObject({ status: 2, stdout: expect.stringContaining("Do you accept it?") });
  expect(server.requests.map(({ path }) => path)).toEqual([`/${CHANNEL}`, `/${CHANNEL}`]);
  expect((await onTerminal("y\n")).status).toBe(0);
  expect(server.requests.filter(({ path }) => /unwanted|hostx64/.test(path))).toEqual([]);
});

test("a payload with the wrong hash, or a channel that is no JSON, installs nothing", async () => {
  const { server, demo } = await withStandIn();
  for (const [ending, message] of [
    [".cab", "SHA-256"],
    ["channel", "not a JSON document"],
  ]) {
    server.hook = ({ path }) => path.endsWith(ending) && { body: "<html>" };
    const result = await demo.build("package install msvc --accept-license");
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  }
  expect((await demo.json("package info msvc")).packages[0].installed).toBe(false);
});

test("the installed SDK builds C++ that runs: with clang-cl, with cl.exe, and imported from each layout", async () => {
  const { server, cache, demo } = await withStandIn([packages.llvm, packages.runtime, packages.wine]);
  const [{ path: root }, wine] = (await demo.json("package install msvc --accept-license --wine")).packages;
  onTestFinished(() => {
    const WINEPREFIX = join(wine.path, `../state/user-${process.getuid()}/prefix`);
    if (existsSync(WINEPREFIX)) spawnSync(join(wine.path, wine.provides.server), ["-k"], { env: { WINEPREFIX } });
  });
  expect(root.startsWith(cache)).toBe(true);
  expect(["1033/clui.dll", "vctip.exe"].map((file) => existsSync(join(root, "bin/x64", file)))).toEqual([true, false]);
  const first = await demo.ok(`run ${X64}`);
  expect([first.stdout, /note: |warning/.test(first.stderr)]).toEqual(["42 7 seven", false]);
  for (const toolchain of ["clang-cl", "msvc"]) {
    await demo.ok(`compile -t windows-msvc-arm64 --toolchain ${toolchain}`);
    expect(readBinary(demo.path("_build/windows-msvc-arm64/debug/bin/app.exe")).machine).toBe(0xaa64);
  }

  const withCl = await demo.ok(`run ${X64} --toolchain msvc`);
  expect([withCl.stdout, withCl.stderr.includes("Note: including")]).toEqual(["42 7 seven", false]);
  expect((await demo.json(`compile ${X64} --toolchain msvc`)).targets[0].actions.ran).toBe(0);
  demo.write({ "Include/Value.h": "#define VALUE 4\n" });
  expect(await demo.output(`run ${X64} --toolchain msvc`)).toBe("8 7 seven");

  demo.write({ "build.local.yaml": "settings: {cflags: [-MDd]}" });
  expect((await demo.build(`compile dll ${X64}`)).stderr).toMatch(/msvcrtd\.lib.*debug runtime/s);
  rmSync(demo.path("build.local.yaml"));
  rmSync(join(root, "include/um/Windows.h"));
  await server.close();
  expect(await demo.output("package repair msvc")).toBe("msvc: repaired\n");

  const layouts = [
    ["VC/Tools/MSVC/14.1.2", "Windows Kits/10/Include/10.0.1.0", "Windows Kits/10/Lib/10.0.1.0", "x64"],
    ["crt", "sdk/include", "sdk/lib", "x86_64"],
  ].map(([vc, include, lib, arch]) => {
    const folder = scratch();
    const copy = (from, to) => cpSync(join(root, from), join(folder, to), { recursive: true });
    copy("include/vc", `${vc}/include`);
    copy("lib/x64/vc", `${vc}/lib/${arch}`);
    for (const part of ["ucrt", "shared", "um"]) copy(`include/${part}`, `${include}/${part}`);
    for (const part of ["ucrt", "um"]) copy(`lib/x64/${part}`, `${lib}/${part}/${arch}`);
    symlinkSync("Windows.h", join(folder, include, "um/windows.h"));
    return folder;
  });
  for (const folder of layouts) {
    await demo.ok("package remove msvc");
    await demo.ok(["package", "install", "msvc", "--import-directory", folder]);
    expect(await demo.output(`run ${X64}`)).toBe("8 7 seven");
  }
  expect((await demo.build("compile -t windows-msvc-arm64")).stderr).toContain("no libraries for arm64");
  expect((await demo.build("package install msvc --import-directory .")).status).toBe(2);
});

test("clang-cl builds C++ modules, and obeys the switches for exceptions and RTTI", async () => {
  const { demo } = await withStandIn([packages.llvm, packages.runtime]);
  await demo.ok("package install msvc --accept-license");
  const app = example("modules", { env: demo.env });
  app.write({
    "build.local.yaml": "settings: {exceptions: false, rtti: false}",
    "app/plain.cpp": "#if defined __cpp_exceptions || defined _CPPRTTI\n#error a switch was not obeyed\n#endif\n",
  });
  await app.ok(`compile ${X64}`);
  // The user's store has a Wine prefix already.
  const program = app.path("_build/windows-msvc-x86_64/debug/bin/app.exe");
  expect(
    await project().output(["exec", ...X64.split(" "), "--", "sh", "-c", '"$CROSSWAY_RUN" "$0"', program]),
  ).toContain("covers 12");
});

test("cabextract and the cabinet reader agree on what an LZX cabinet holds", () => {
  const code = readFileSync(join(packages.x64.root, "lib/ucrt.lib"));
  const content = Buffer.concat([sampleBytes(5000), code, sampleBytes(900)]);
  const cabinet = cabinetOf({ content }, "lzx");
  const folder = scratch({ "one.cab": cabinet });
  run(folder, "cabextract", "one.cab");
  expect(readFileSync(join(folder, "content")).equals(content)).toBe(true);
  expect([...cabinetMembers(cabinet, () => true)][0][1].equals(content)).toBe(true);
});

test("an MSI database names its files, and is read or refused however it is damaged", () => {
  const [database] = Object.values(
    installerOf(run, "Small", "Include/um", { "A long name.h": sampleBytes(2) }, "stored"),
  );
  expect(msiFiles(database)).toMatchObject([
    { path: expect.stringMatching(/Windows Kits\/10\/Include\/um\/A long name.h$/) },
  ]);
  const outcomes = readMutants(database, msiFiles, 4000);
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(0);
});
