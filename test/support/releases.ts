import { existsSync, readdirSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { expect } from "vitest";
import { namesIn } from "../../src/system/files.ts";
import { printing, start } from "./cli.ts";
import { openStore, runLaunch, runnerFor } from "./runners.ts";
import { scratch } from "./scratch.ts";

/** What a tool of the system prints. It must succeed. */
export async function tool(argv, options) {
  const { status, stdout, stderr } = await start(argv, options).done;
  expect(status, `${argv.join(" ")}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** Unpacks an archive into an empty folder with the system's tools, and gives its one top folder. */
export async function unpacked(archive) {
  const cwd = scratch();
  await tool(archive.endsWith(".zip") ? ["unzip", "-q", archive] : ["tar", "xzf", archive], { cwd });
  const top = basename(archive).replace(/\.(?:zip|tar\.gz)$/, "");
  expect(readdirSync(cwd)).toEqual([top]);
  return join(cwd, top);
}

/** The bare system of a target: glibc's own files, or nothing at all. */
async function systemOf(target) {
  const arch = /^linux-glibc-(.*)/.exec(target)?.[1];
  if (!arch) return { libraryFolders: [] };
  const { root, receipt } = await openStore().ensure(`sysroot-glibc-2.36-${arch}`);
  return { sysroot: root, libraryFolders: [join(root, receipt.provides.lib)] };
}

/** What an unpacked program prints through its target's runner. A dynamic musl program gets the archive's loader. */
export async function runUnpacked(target, top, name) {
  const program = ["", ".exe", ".wasm"].map((suffix) => join(top, "bin", name + suffix)).find(existsSync);
  const loaders = existsSync(`${program}.sh`)
    ? namesIn(join(top, "lib")).filter((file) => file.startsWith("ld-musl-"))
    : [];
  const [first, ...args] = [...loaders.map((file) => join(top, "lib", file)), program];
  const runner = await runnerFor(target, { runtime: await systemOf(target) });
  const { status, stdout, stderr } = await runLaunch(runner.launch(first), args, top);
  expect(status, `${target}: ${stderr}`).toBe(0);
  return stdout.replaceAll("\r", "");
}

/** Ships the project, removes its build folder, and gives each target's result with `top`, its unpacked folder. */
export async function shipped(demo, args, options) {
  const { targets } = JSON.parse(await demo.output(`dist --json ${args}`, options));
  const checked = await tool(["sha256sum", "-c", "SHA256SUMS"], { cwd: demo.path("_build/dist") });
  for (const target of targets) {
    expect(checked).toContain(`${basename(target.archive.path)}: OK`);
    target.top = await unpacked(target.archive.path);
  }
  rmSync(demo.path("_build"), { recursive: true });
  return targets;
}

/** A program with a shared library, a static one below that, a header and a test. */
export const greeter = {
  "build.yaml": `
name: greeter
version: 1.2.0
products:
  words: { kind: static, sources: [src/words.c], include: [include] }
  greet: { kind: shared, sources: [src/greet.c], uses: [words] }
  greeter: { sources: [src/main.c], uses: [greet] }
  probe: { sources: [tests/probe.c] }
tests: { probe: {}, greeter: {} }
dist:
  files: [README.md, { from: data, to: share/greeter }]
`,
  LICENSE: "Do as you like.\n",
  "README.md": "Greets.\n",
  "data/deep/word.txt": "hello\n",
  "include/greet/greet.h": "const char *word(void);\nconst char *greeting(void);\n",
  "src/private.h": "",
  "src/words.c": 'const char *word(void) { return "hello from " __FILE__; }\n',
  "src/greet.c": "#include <greet/greet.h>\nconst char *greeting(void) { return word(); }\n",
  "src/main.c": "#include <stdio.h>\n#include <greet/greet.h>\nint main(void) { puts(greeting()); return 0; }\n",
  "tests/probe.c": printing("probe"),
};
