import { appendFileSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { sha256 } from "../../../src/system/hash.ts";
import { fetchBuildTools } from "../../support/build-tools.ts";
import { project, start } from "../../support/cli.ts";
import { ODD_HEADER, ODD_TEXT, oddProject, tool } from "../../support/unusual-names-project.ts";

beforeAll(fetchBuildTools);

/** A few paths this long need a response file. */
const DEEP = `src/parts/${`${"d".repeat(230)}/`.repeat(12)}`;
const LONG_NAMES = Object.fromEntries([1, 2, 3].map((n) => [`${DEEP}${n}.c`, `int part${n};\n`]));
const IDLE = /no work to do|Nothing to be done/;

function hashesIn(folder) {
  const files = ["bin", "lib", "gen"].flatMap((part) =>
    readdirSync(join(folder, part), { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile()),
  );
  return Object.fromEntries(files.map(({ parentPath, name }) => [name, sha256(readFileSync(join(parentPath, name)))]));
}

test("Ninja and Make build the same bytes as we do, follow headers, and then have nothing to do", async () => {
  const demo = project({ ...oddProject(), ...LONG_NAMES }, { name: "my $dir #1 & 'co'" });
  const targets = ["linux-glibc-arm64", "windows-gnu-x86_64", "windows-msvc-x86_64"];
  const folders = targets.map((name) => demo.path("_build", name, "debug"));
  await demo.ok(`compile -t ${targets}`);
  const wanted = folders.map(hashesIn);
  expect(Object.keys(wanted[1])).toEqual(expect.arrayContaining(["app.exe", "co re$&'.dll", "table.h"]));

  for (const [generator, file, home] of [
    ["ninja", "build.ninja", ".ninja"],
    ["make", "Makefile", ".make"],
  ]) {
    await demo.ok("clean");
    const { files } = await demo.json(`configure -g ${generator} -t ${targets}`);
    expect(files).toEqual(folders.map((folder) => join(folder, file)));
    // A variable that would change the result, if it reached the compiler.
    const run = (folder) => tool([generator, "-j2"], folder, { CCC_OVERRIDE_OPTIONS: "+-O2" });
    for (const [index, folder] of folders.entries()) {
      expect(readdirSync(join(folder, home)).some((name) => name.endsWith(".rsp"))).toBe(true);
      await run(folder);
      expect(hashesIn(folder)).toEqual(wanted[index]);
      expect(await run(folder)).toMatch(IDLE);
    }
    appendFileSync(demo.path(ODD_HEADER), "\n");
    const again = await run(folders[0]);
    expect(again.match(/compile .*/g).sort()).toEqual(["compile src/a b$c#d&e'f.c", "compile src/main.c"]);
    expect(await run(folders[0])).toMatch(IDLE);

    await run(folders[1]);
    demo.write({ "src/data.txt": "data" });
    expect((await run(folders[1])).match(/compile .*/g)).toEqual(["compile src/app.rc"]);
    rmSync(join(folders[1], "lib", "libco re$&'.dll.a"));
    expect(await run(folders[1])).toContain("link co re$&'");
    expect(hashesIn(folders[1])).toEqual(wanted[1]);
  }
});

test.each(["ninja", "make"])("%s sees new flags, a removed header, and a step that always runs", async (generator) => {
  const describe = (value) =>
    JSON.stringify({
      products: { "my app": { sources: ['q"=%[1].c'], uses: ["note"], defines: [`VALUE=${value}`] } },
      steps: { note: { run: ["printf", "//%s\n#define NOTE 5\n", ODD_TEXT], stdout: "note.h", always: true } },
    });
  const main = '#include <stdio.h>\n#include "note.h"\nint main(void) { printf("%d", VALUE + NOTE); }\n';
  const demo = project({ "build.yaml": describe(1), 'q"=%[1].c': `#include "old.h"\n${main}`, "old.h": "" });
  const folder = demo.path("_build/host/debug");
  const result = () => tool([join(folder, "bin/my app")], folder);
  // What `build` left has no list of headers that the tool knows.
  await demo.ok("compile");
  await demo.ok(`configure -g ${generator}`);
  expect(await tool([generator, "my app"], folder)).toContain("compile q");
  expect(readFileSync(join(folder, "gen/note/note.h"), "utf8")).toContain(ODD_TEXT);
  const second = await tool([generator], folder);
  expect(second).toContain("step note");
  expect(second).not.toMatch(/compile|link/);

  rmSync(demo.path("old.h"));
  expect((await start([generator], { cwd: folder }).done).status).not.toBe(0);
  demo.write({ 'q"=%[1].c': main });
  demo.write({ "build.yaml": describe(7) });
  const stale = await start([generator], { cwd: folder }).done;
  expect(stale.status).not.toBe(0);
  expect(stale.stdout + stale.stderr).toContain("build.yaml has changed");
  for (const value of [2, 1]) {
    demo.write({ "build.yaml": describe(value) });
    await demo.ok(`configure -g ${generator}`);
    await tool([generator], folder);
    expect(await result()).toBe(String(value + 5));
  }
});

test("Ninja follows headers that are reached by `..` from a link, as libstdc++'s are in a sysroot", async () => {
  const demo = project({
    "main.cpp": '#include <cstddef>\n#include "a.h"\nint main() {}\n',
    "it's/inner/a.h": '#include "../b.h"\n',
    "it's/b.h": "",
  });
  symlinkSync("it's/inner", demo.path("o'k"));
  demo.write({ "build.yaml": `settings: {include: ["o'k"]}` });
  await demo.ok("configure -g ninja -t linux-glibc-arm64");
  const run = () => tool(["ninja"], demo.path("_build/linux-glibc-arm64/debug"));
  await run();
  expect(await run()).toMatch(IDLE);
  appendFileSync(demo.path("it's/b.h"), "\n");
  expect(await run()).toContain("compile main.cpp");
});
