import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { pruneScripts } from "../../../src/commands/package/prune-scripts.ts";
import { SCRIPT_OUTPUTS, scriptsFolder } from "../../../src/project/script/folders.ts";
import { tryLock } from "../../../src/system/lock.ts";
import { buildCommand, example, printing, project, start } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";

const filesIn = (folder) => fs.readdirSync(folder, { recursive: true }).sort();
const printingWord = "#include <stdio.h>\nint main(void) { puts(WORD); return 0; }\n";

/** Runs a shell's line in the project, with the command on the PATH under both its names. */
function inShell(demo, shell, line) {
  const bin = scratch();
  for (const name of ["build", "crossway"]) fs.symlinkSync(buildCommand[1], join(bin, name));
  const env = { ...demo.env, PATH: `${bin}:${dirname(process.execPath)}:${process.env.PATH}` };
  return start([shell, "-c", line], { cwd: demo.root, env }).done;
}

/** Whether the launcher answered without loading the rest of Crossway. */
async function takesShortPath(demo, args) {
  const spy = scratch({ "spy.cjs": 'require("vm").Script = class { constructor() { process.exit(99); } };' });
  await demo.ok(args);
  return (await demo.build(args, { env: { NODE_OPTIONS: `--require ${join(spy, "spy.cjs")}` } })).status === 0;
}

describe("the examples", () => {
  it("run on foreign targets, from each kind of settings, and leave nothing beside them", async () => {
    const demo = example("scripts");
    const before = filesIn(demo.root);
    expect(await demo.output("run greet.cpp -t linux-glibc-arm64 -- Ada -t")).toBe("Hello, Ada\nHello, -t\n");
    expect(await demo.output("run greet.cpp -t windows-gnu-x86_64 -- Ada")).toBe("Hello, Ada\nfrom Windows\n");
    expect(await demo.output("run hypot.c -t wasm -- 5 12")).toBe("13\n");
    expect((await demo.build("run hypot.c -t wasm")).status).toBe(2);
    expect((await demo.json("test hypot.c -t wasm")).targets[0].tests).toMatchObject([
      { name: "triangle", status: "passed" },
    ]);
    expect(await demo.output("run crc.c -t linux-glibc-arm64 -- a")).toBe("e8b7be43\n");
    expect((await inShell(demo, "sh", "./greet.cpp --help -t 'a b'")).stdout).toBe(
      "Hello, --help\nHello, -t\nHello, a b\n",
    );
    expect(filesIn(demo.root)).toEqual(before);
    expect(await takesShortPath(demo, "run greet.cpp")).toBe(true);
  });
});

describe("a first line", () => {
  const body = `#include <stdio.h>
int main(int argc, char **argv) {
#ifdef __wasm__
  printf("wasm ");
#endif
  for (int i = 1; i < argc; i++) printf("[%s]", argv[i]);
  printf(" %s:%d %d", __FILE__, __LINE__, getchar());
  return 7;
}\n`;
  const executable = (files) => {
    const demo = project(files);
    for (const name of Object.keys(files)) fs.chmodSync(demo.path(name), 0o755);
    return demo;
  };

  it("hands the script its arguments, input and status, in each form and through a link", async () => {
    const demo = executable({
      bare: `#!/usr/bin/env -S crossway -q\n${body.replace("<stdio.h>", "<cstdio>")}`,
      "run.c": `#!/usr/bin/env -S build run -t wasm\r\n${body}`,
      "slashes.c": `///usr/bin/env build run "$0" -- "$@"; exit\n${body}`,
    });
    fs.symlinkSync("slashes.c", demo.path("linked"));
    for (const [command, said] of [
      ["./bare", "[-v][][x] bare:8 65"],
      ["./run.c", "wasm [-v][][x] run.c:8 65"],
      ["./linked", "[-v][][x] slashes.c:8 65"],
    ]) {
      const { status, stdout, stderr } = await inShell(demo, "sh", `echo A | ${command} -v '' x`);
      expect({ status, stdout }, stderr).toEqual({ status: 7, stdout: said });
    }
  });

  it("is told apart from the same words typed", async () => {
    const demo = executable({ "tool.c": `#!/usr/bin/env -S build run\n${body}` });
    const said = async (shell, line) => (await inShell(demo, shell, line)).stdout;
    expect(await said("bash", "./tool.c -t wasm; :")).toBe("[-t][wasm] tool.c:8 -1");
    expect(await said("bash", "build run ./tool.c -q; :")).toBe(" tool.c:8 -1");
    expect(await said("sh", "build run ./tool.c -t wasm -- x")).toBe("wasm [x] tool.c:8 -1");
  });

  it("keeps the script's own name and lines in errors, and its headers in reach", async () => {
    const demo = project({
      "tool.c": '#!/usr/bin/env build\n#include "word.h"\nint main(void) { return WORD + oops; }\n',
      "word.h": "#define WORD 1\n",
    });
    const { status, stderr } = await demo.build("run tool.c");
    expect(status).toBe(1);
    expect(stderr).toMatch(/^tool\.c:3:\d+: error: .*oops/m);
    expect(stderr).toContain("compile tool.c failed");
    expect(stderr).not.toContain("word.h");
  });
});

describe("a script", () => {
  it("is rebuilt for a header, a new header that shadows it and a new settings file, and for nothing else", async () => {
    const demo = project({
      "tool.c": `// build include: [inc]\n#include "word.h"\n${printingWord}`,
      "inc/word.h": '#ifndef WORD\n#define WORD "one"\n#endif\n',
    });
    expect(await demo.output("run tool.c")).toBe("one\n");
    demo.write({ "other.c": "broken", "build.lock": "not ours", "build.yaml": "[" });
    expect(await takesShortPath(demo, "run tool.c")).toBe(true);
    demo.write({ "inc/word.h": '#define WORD "two"\n' });
    expect(await demo.output("run tool.c")).toBe("two\n");
    demo.write({ "word.h": '#ifndef WORD\n#define WORD "three"\n#endif\n' });
    expect(await demo.output("run tool.c")).toBe("three\n");
    demo.write({ "tool.yaml": 'defines: [WORD="four"]' });
    expect(await demo.output("run tool.c")).toBe("four\n");
  });

  it("uses its dependencies and steps, on a foreign target", async () => {
    const demo = project({
      "bin/tool {x}.c": `/* build
dependencies: { twice: { path: ../twice, sources: [twice.c], include: [include] } }
steps:
  word: { run: "echo '#define N 21'", stdout: n.h }
*/
#include <stdio.h>\n#include "n.h"\n#include "twice.h"\nint main(void) { printf("%d", twice(N)); }\n`,
      "twice/include/twice.h": "int twice(int);\n",
      "twice/twice.c": "int twice(int n) { return 2 * n; }\n",
    });
    const before = filesIn(demo.root);
    expect(await demo.output(["run", "bin/tool {x}.c", "-t", "linux-musl-arm64"])).toBe("42");
    expect(filesIn(demo.root)).toEqual(before);
  });

  it("may be in a language of a tool that its settings declare, with a first line", async () => {
    const demo = project({
      "tool.low": `#!/usr/bin/env build\nint main(void) { return 9; }\n`,
      "tool.yaml": "tools: { low: { extensions: [.low], compile: [cc, -x, c, -c, '{in}', -o, '{out}'] } }",
    });
    const { status, stderr } = await demo.build("run tool.low");
    expect(status, stderr).toBe(9);
  });

  it("compiles though saved as UTF-16", async () => {
    const text = `\uFEFF// build\r\n// defines: [WORD="é€"]\r\n${printingWord}`;
    const demo = project();
    fs.writeFileSync(demo.path("tool.c"), Buffer.from(text, "utf16le"));
    expect(await demo.output("run tool.c")).toBe("é€\n");
  });

  it("starts by the short path with one of the host's modules, until that changes", async () => {
    const module = (word) => ({ "pc/word.pc": `Name: w\nDescription: w\nVersion: 1\nCflags: -DWORD='"${word}"'\n` });
    const demo = project({ "tool.c": printingWord, ...module("one") });
    demo.env.PKG_CONFIG_PATH = demo.path("pc");
    expect(await demo.output("run tool.c --pkg word")).toBe("one\n");
    expect(await takesShortPath(demo, "run tool.c --pkg word")).toBe(true);
    demo.write(module("two"));
    expect(await demo.output("run tool.c --pkg word")).toBe("two\n");
  });
});

describe("compiling sources with no project", () => {
  it("makes a named program with a module, and a library, side by side in _build", async () => {
    const demo = project({
      "a.c": '#include <stdio.h>\nlong b(void);\nint main(void) { printf("%lx", b()); }\n',
      "b.c": '#include <zlib.h>\nlong b(void) { return crc32(0, (const Bytef *)"a", 1); }\n',
    });
    const options = "--pkg zlib --debian zlib1g-dev";
    const [program] = (await demo.json(`compile a.c b.c --name x ${options}`)).targets[0].products;
    const [library] = (await demo.json(`compile b.c ${options}`)).targets[0].products;
    expect([program.path, library.path]).toEqual(
      ["bin/x", "lib/libb.a"].map((one) => demo.path("_build/host/debug", one)),
    );
    expect((await start([program.path]).done).stdout).toBe("e8b7be43");
    expect(await demo.output(`run a.c b.c -t linux-glibc-arm64 ${options}`)).toBe("e8b7be43");
    expect(fs.readdirSync(demo.root).sort()).toEqual(["_build", "a.c", "b.c"]);
  });

  it.each([
    ["run none.c", "none.c does not exist"],
    ["run a.c word", "Put the program's arguments after --"],
    ["compile a.c app", '"app" is not a source file'],
    ["compile --name x", "--name applies only to source files built without a project"],
    ["compile a.c --name ../x", "not safe as a file name"],
    ["run a.c --locked", "--locked applies only to a project"],
    ["./a.c", 'unknown command "./a.c"'],
  ])("refuses `build %s`", async (args, cause) => {
    const { status, stderr } = await project({ "a.c": printing("a") }).build(args);
    expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringContaining(cause) });
  });
});

it("prunes the builds of scripts that are neither recent nor at work", () => {
  const cache = scratch();
  const top = scriptsFolder(cache);
  for (const name of ["old", "busy", "recent"]) {
    fs.mkdirSync(join(top, name, SCRIPT_OUTPUTS), { recursive: true });
    fs.writeFileSync(join(top, name, SCRIPT_OUTPUTS, "program"), Buffer.alloc(100_000));
    if (name !== "recent") fs.utimesSync(join(top, name), 1000, 1000);
  }
  const lock = tryLock(join(top, "busy", SCRIPT_OUTPUTS, ".locks", ".all"), true);
  expect(pruneScripts(cache, 30)).toBeGreaterThanOrEqual(100_000);
  lock.release();
  expect(fs.readdirSync(top).sort()).toEqual(["busy", "recent"]);
});
