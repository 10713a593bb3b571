import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readBinary } from "../../../src/binary/read.ts";
import { sha256OfFileSync } from "../../../src/system/hash.ts";
import { checkout, printing, project } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";

const X64 = "-t windows-msvc-x86_64";
const OUT = "_build/windows-msvc-x86_64/debug";

/** One black pixel. */
const ICON = Buffer.from(
  `00000100010001010000010020003000000016000000280000000100000002000000010020${"00".repeat(33)}`,
  "hex",
);

function portable(options) {
  const made = project({ "app.ico": ICON }, options);
  cpSync(join(checkout, "test/fixtures/msvc/portable"), made.root, { recursive: true });
  return made;
}

// Guards against https://github.com/mstorsjo/llvm-mingw/issues/287
// and https://github.com/llvm/llvm-project/issues/74238
test("portable C, DLLs, resources and every entry point work, and give the same bytes however they are built", async () => {
  const demo = portable();
  const { stderr } = await demo.ok(`test ${X64}`);
  expect(stderr.match(/^note: .*Wine's headers.*build package install msvc/gm)).toHaveLength(1);
  expect(stderr).not.toContain("warning");
  const bytesOf = (file) => readFileSync(demo.path(OUT, file));
  const subsystemOf = (file) => bytesOf(file).readUInt16LE(bytesOf(file).readUInt32LE(0x3c) + 92);
  expect(["app", "win", "plain"].map((name) => subsystemOf(`bin/${name}.exe`))).toEqual([3, 2, 2]);
  expect(bytesOf("lib/marked.lib").includes("unmarked")).toBe(false);
  expect(bytesOf("lib/listed.lib").includes("unlisted")).toBe(false);
  expect((await demo.json(`compile ${X64}`)).targets[0].actions.ran).toBe(0);

  const edit = { "names.h": '#define SEVEN "sieben"\n#define FOUR 44\n' };
  demo.write(edit);
  expect(await demo.output(`run app ${X64} -- one`)).toContain("1.5 2 3 44 sieben\n");
  const other = portable({ name: "another place" });
  other.write(edit);
  await other.ok(`compile app ${X64}`);
  for (const file of ["bin/app.exe", "bin/app.pdb", "bin/auto.dll", "lib/auto.lib", "lib/st.lib"])
    expect(sha256OfFileSync(other.path(OUT, file)), file).toBe(sha256OfFileSync(demo.path(OUT, file)));
});

test("the same project links for arm64", async () => {
  const demo = portable();
  await demo.ok("compile app -t windows-msvc-arm64 -c Release");
  const bin = demo.path("_build/windows-msvc-arm64/release/bin");
  expect(readBinary(join(bin, "app.exe"))).toMatchObject({
    machine: 0xaa64,
    needed: expect.arrayContaining(["auto.dll"]),
  });
  expect(existsSync(join(bin, "app.pdb"))).toBe(false);
});

test("an absolute source, assembly and a triple with a compiler version all reach clang-cl", async () => {
  const main = '#include <stdio.h>\nextern int answer;\nint main(void) { printf("%d %d", _MSC_VER, answer); }\n';
  const source = join(scratch({ "main.c": main }), "main.c");
  const demo = project({
    "answer.S": "#define VALUE 42\n.data\n.globl answer\nanswer: .long VALUE\n",
    "build.yaml": `products: {app: {sources: ["${source}", answer.S], ldflags: ["-Wl,--stack,4000000", -s]}}`,
  });
  expect(await demo.output("run --triple x86_64-pc-windows-msvc19.29")).toBe("1929 42");
});

test("what these targets cannot do is refused with the remedy", async () => {
  const demo = project({ "main.c": printing("hi") });
  const refusal = async (args) => {
    const { status, stderr } = await demo.build(args);
    return `${status} ${stderr}`;
  };
  expect(await refusal(`compile ${X64} --sysroot .`)).toMatch(/^2 .*--import-directory/s);
  expect(await refusal(`compile ${X64} --triple x86_64-w64-mingw32`)).toMatch(/^2 .*contradicts/s);
  expect(await refusal(`compile ${X64} --toolchain msvc`)).toMatch(/^1 .*build package install msvc --wine/s);
  demo.write({ "more.cpp": "int more;\n" });
  expect(await refusal(`compile ${X64}`)).toMatch(/^1 .*C\+\+.*build package install msvc/s);
});
