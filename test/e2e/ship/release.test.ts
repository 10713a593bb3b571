import { existsSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { sha256 } from "../../../src/system/hash.ts";
import { printing, project } from "../../support/cli.ts";
import { greeter, runUnpacked, shipped, tool } from "../../support/releases.ts";
import { scratch } from "../../support/scratch.ts";

const GREETING = "hello from src/words.c\n";
const MUSL = "linux-musl-x86_64";

test("the archive of each standard target holds the product, and runs with the build folder gone", async () => {
  const targets = await shipped(project(greeter), "-t all");
  expect(targets).toHaveLength(9);
  for (const { name, config, archive, top } of targets) {
    expect(config).toBe("Release");
    expect(basename(archive.path)).toBe(`greeter-1.2.0-${name}${name.startsWith("windows") ? ".zip" : ".tar.gz"}`);
    expect(archive.files.filter((file) => !/^(?:bin|lib)\//.test(file))).toEqual([
      "LICENSE",
      "README.md",
      "include/greet/greet.h",
      "share/greeter/deep/word.txt",
    ]);
    expect(archive.files.join()).not.toMatch(/probe|\.pdb|\.debug/);
    const program = archive.files.find((file) => /^bin\/greeter(?:\.exe|\.wasm)?$/.test(file));
    expect(readFileSync(join(top, program), "latin1"), name).not.toMatch(/\.symtab|\.debug_|__wasm_call_dtors/);
    expect((await runUnpacked(name, top, "greeter")).replace("\\", "/")).toBe(GREETING);
  }
  const built = (target) =>
    targets.find(({ name }) => name === target).archive.files.filter((file) => /^(?:bin|lib)\//.test(file));
  expect(built("linux-glibc-arm64")).toEqual(["bin/greeter", "lib/libgreet.so", "lib/libwords.a"]);
  expect(built("windows-msvc-arm64")).toEqual(["bin/greet.dll", "bin/greeter.exe", "lib/greet.lib", "lib/words.lib"]);

  const link = join(scratch(), "a link");
  symlinkSync(
    join(
      targets.find(
        ({ name }) => name.startsWith("linux-musl") && name.endsWith(process.arch === "x64" ? "x86_64" : "arm64"),
      ).top,
      "bin/greeter.sh",
    ),
    link,
  );
  expect(await tool([link])).toBe(GREETING);
});

test("--symbols adds debug information for a stripped program, and --sbom names what is linked in", async () => {
  const demo = project({ "build.yaml": "version: 3", "main.c": `int quite_a_variable;\n${printing("hi")}` });
  const [musl, msvc] = await shipped(demo, `-t ${MUSL},windows-msvc-x86_64 --symbols --sbom`);
  expect(await tool(["readelf", "--debug-dump=info", join(musl.top, "bin/demo.debug")])).toContain("quite_a_variable");
  expect(await tool(["readelf", "-p", ".gnu_debuglink", join(musl.top, "bin/demo")])).toContain("demo.debug");
  expect(readFileSync(join(musl.top, "bin/demo"), "latin1")).not.toContain("quite_a_variable");
  expect(readFileSync(join(msvc.top, "bin/demo.pdb"), "latin1")).toContain("main.c");

  const bill = JSON.parse(readFileSync(join(musl.top, "sbom.cdx.json"), "utf8"));
  expect(bill).toMatchObject({ bomFormat: "CycloneDX", metadata: { component: { name: "demo", version: "3" } } });
  expect(bill.metadata.component.components.find(({ name }) => name === "bin/demo").hashes).toEqual([
    { alg: "SHA-256", content: sha256(readFileSync(join(musl.top, "bin/demo"))) },
  ]);
  expect(bill.components.find(({ name }) => name === "musl").purl).toMatch(/^pkg:deb\/debian\/musl@1\..*\?arch=amd64$/);
  expect(bill.components.map(({ name }) => name)).not.toContain("clang-22");
});

test("--verify names the file that differs, and SOURCE_DATE_EPOCH cures it and dates the files", async () => {
  const demo = project({
    "build.yaml": "settings: { include: [../outside] }",
    "../outside/far.h": "#include <stdio.h>\n",
    "a-steady.c": printing("same"),
    "clock.c": "#include <far.h>\nint main(void) { puts(__TIME__); return 0; }\n",
  });
  const { status, stderr } = await demo.build(`dist -t ${MUSL} --verify`);
  expect(status).toBe(1);
  expect(stderr).toContain("bin/clock differs between two builds");
  expect(existsSync(demo.path(`_build/dist/demo-${MUSL}.tar.gz`))).toBe(false);

  const [{ archive, top }] = await shipped(demo, `-t ${MUSL} --verify`, { env: { SOURCE_DATE_EPOCH: "1700000000" } });
  expect(archive.verified).toBe(true);
  expect(statSync(join(top, "bin/clock")).mtimeMs).toBe(1_700_000_000_000);
  expect(await runUnpacked(MUSL, top, "clock")).toBe("22:13:20\n");
});

test.each(["../builds/demo", "HOME/builds/demo"])("--verify builds anew with the build folder %s", async (folder) => {
  const demo = project({ "clock.c": "#include <stdio.h>\nint main(void) { puts(__TIME__); return 0; }\n" });
  demo.write({ "build.yaml": `buildDir: ${folder.replace("HOME", demo.path(".."))}` });
  expect((await demo.build(`dist -t ${MUSL} --verify`)).stderr).toContain("bin/clock differs between two builds");
});

test("a failing target loses its archive and spares the others, and SHA256SUMS lists this version's", async () => {
  const file = (version) => `name: -my app/$(x)\nversion: "${version}"\ntargets: [wasm, ${MUSL}]`;
  const demo = project({ "build.yaml": file("1"), "main.c": printing("hi") });
  const listed = () => readFileSync(demo.path("_build/dist/SHA256SUMS"), "utf8").match(/(?<= {2}).*/g);
  await demo.ok("dist -t wasm");
  demo.write({ "build.yaml": file("../2 b") });
  await demo.ok("dist -t wasm");
  await demo.ok(`dist -t ${MUSL}`);
  const [musl, wasm] = [MUSL, "wasm32-wasi"].map((target) => `my_app_x_-.._2_b-${target}.tar.gz`);
  expect(listed()).toEqual([musl, wasm]);

  demo.write({ "main.c": `#ifdef __wasm__\n#error no\n#endif\n${printing("hi")}` });
  const { ok, targets } = await demo.json("dist");
  expect([ok, ...targets.map((one) => [one.ok, one.archive !== undefined])]).toEqual([
    false,
    [false, false],
    [true, true],
  ]);
  expect(listed()).toEqual([musl]);
  expect(readdirSync(demo.path("_build/dist")).sort()).toEqual(["SHA256SUMS", musl, "my_app_x_-1-wasm32-wasi.tar.gz"]);
});

test("a prebuilt library comes along with what it needs, and no folder of this machine is searched", async () => {
  const target = "linux-glibc-arm64";
  const vendor = project({
    "build.yaml":
      "products:\n  inner: {kind: shared, sources: [a.c]}\n  outer: {kind: shared, sources: [b.c], libs: [inner], ldflags: [-L_build/linux-glibc-arm64/debug/lib]}",
    "a.c": "int inner(void) { return 41; }\n",
    "b.c": "int inner(void);\nint outer(void) { return inner() + 1; }\n",
  });
  const folder = vendor.path("_build", target, "debug/lib");
  await vendor.ok(`compile inner -t ${target}`);
  vendor.write({ "build.local.yaml": `settings: {ldflags: ['-Wl,-rpath,${folder}']}` });
  await vendor.ok(`compile -t ${target}`);
  const demo = project({
    "build.yaml": `settings: {libs: [outer], ldflags: [-L${folder}, '-Wl,-rpath,${folder}']}`,
    "main.c": '#include <stdio.h>\nint outer(void);\nint main(void) { printf("%d\\n", outer()); return 0; }\n',
  });
  const [{ archive, top }] = await shipped(demo, `-t ${target}`);
  expect(archive.files).toEqual(["bin/demo", "lib/libinner.so", "lib/libouter.so"]);
  for (const file of archive.files) expect(readFileSync(join(top, file), "latin1"), file).not.toContain(folder);
  expect(await runUnpacked(target, top, "demo")).toBe("42\n");

  demo.write({ "build.local.yaml": "dist: {system: [libout*]}" });
  const { stdout, stderr } = await demo.ok(`dist -t ${target} --json`);
  expect(JSON.parse(stdout).targets[0].archive.files).toEqual(["bin/demo"]);
  expect(stderr).toContain("must have libouter.so");
});

test("a DLL for another processor is not shipped", async () => {
  const demo = project(greeter);
  await demo.ok("compile greet -t windows-gnu-arm64");
  const stray = "{ from: _build/windows-gnu-arm64/debug/bin/greet.dll, to: bin }";
  demo.write({ "build.local.yaml": `dist: { products: [greeter], files: [${stray}] }` });
  const { status, stderr } = await demo.build("dist -t windows-gnu-x86_64");
  expect(status).toBe(1);
  expect(stderr).toContain("greet.dll is for arm64 (PE)");
});

test.each([
  ["dist: {files: [gone.txt]}", {}, 'build.yaml:1:16: no file matches "gone.txt"'],
  ["dist: {files: [{from: main.c, to: ../up}]}", {}, "lies outside the archive"],
  ["dist: {products: [dmeo]}", {}, 'Did you mean "demo"?'],
  ["", { SOURCE_DATE_EPOCH: "yesterday" }, "is not a time"],
])("%s %o is refused before anything is built", async (file, env, message) => {
  const demo = project({ "build.yaml": file, "main.c": printing("hi") }, { env });
  const { status, stderr } = await demo.build("dist -t wasm");
  expect([status, existsSync(demo.path("_build"))]).toEqual([2, false]);
  expect(stderr).toContain(message);
});
