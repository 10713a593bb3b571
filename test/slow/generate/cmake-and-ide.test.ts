import { cpSync, existsSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { parse as parsePbxproj } from "@bacons/xcode/json";
import { parse as parseJsonc } from "jsonc-parser";
import { SaxesParser } from "saxes";
import { split } from "shlex";
import { beforeAll, expect, test } from "vitest";
import vs from "vs-parse";
import { fetchBuildTools } from "../../support/build-tools.ts";
import { example, printing, project, start } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";
import { ODD_SOURCE, ODD_TEXT, oddProject, tool } from "../../support/unusual-names-project.ts";

beforeAll(fetchBuildTools);

const CORE = "co re$&'";
const TEXT_MACRO = `TEXT=${JSON.stringify(ODD_TEXT)}`;

test("the CMakeLists.txt builds and tests a copy of the project, for each config and system", async () => {
  const debug = `${ODD_TEXT}|${ODD_TEXT}|debug unix 1\n`;
  const tests = {
    echoes: { run: "app", args: [`a;b ${ODD_TEXT}`], stdin: "!", exitCode: 3, stdout: `${debug}a;b ${ODD_TEXT} !\n` },
    wrong: { run: "app", stdout: "something else" },
    "not here": { run: "app", when: { os: "windows" } },
  };
  const demo = project(oddProject({ tests }));
  expect((await demo.json("configure -g cmake --out cmake")).warnings).toEqual([]);
  const copy = join(scratch(), "a copy");
  cpSync(demo.root, copy, { recursive: true });
  rmSync(join(copy, "build.yaml"));

  await tool(["cmake", "-S", "cmake", "-B", "out", "-G", "Ninja Multi-Config"], copy);
  for (const config of ["Debug", "Small"]) await tool(["cmake", "--build", "out", "--config", config], copy);
  expect(await tool(["out/bin/Debug/app"], copy)).toBe(debug);
  expect(await tool(["out/bin/Small/app"], copy)).toBe(`special|${ODD_TEXT}|release unix 1\n`);
  const { stdout } = await start(["ctest", "-C", "Debug"], { cwd: join(copy, "out") }).done;
  expect(stdout).toMatch(/echoes \.+ +Passed[\s\S]*wrong \.+\*+Failed[\s\S]*1 tests failed out of 2/);

  const inWindows = (...words) => demo.output(["exec", "-t", "windows-gnu-x86_64", "--", ...words]);
  await inWindows("cmake", "-S", "cmake", "-B", "_build/win", "-G", "Ninja");
  await inWindows("cmake", "--build", "_build/win");
  expect(await inWindows("sh", "-c", '"$CROSSWAY_RUN" _build/win/bin/app.exe')).toBe(debug.replace("unix", "windows"));
});

test("the CMakeLists.txt brings dependencies and pkg-config modules, and says what it leaves out", async () => {
  const demo = project({
    "build.yaml": `
dependencies:
  words: { path: vendor/words, sources: [words.c] }
  made: { path: vendor/made, options: [-DANSWER=40] }
products:
  app: { sources: [main.c], uses: [words, made], pkg: ["extra >= 1"], cflags: [-include, first.h], after: [echo, done] }
`,
    "first.h": '#include <stdio.h>\n#include "words.h"\n#include "made.h"\n',
    "main.c": 'int main(void) { printf("%d", words() + made() + EXTRA); }\n',
    "vendor/words/words.h": "int words(void);\n",
    "vendor/words/words.c": "int words(void) { return 2; }\n",
    "vendor/made/made.h": "int made(void);\n",
    "vendor/made/made.c": "int made(void) { return ANSWER; }\n",
    "vendor/made/CMakeLists.txt": `cmake_minimum_required(VERSION 3.20)\nproject(made C)\nadd_library(made made.c)\ntarget_compile_definitions(made PRIVATE ANSWER=\${ANSWER})\n`,
    "modules/extra.pc": "Name: extra\nDescription: extra\nVersion: 2\nCflags: -DEXTRA=100\n",
  });
  expect((await demo.json("configure -g cmake")).warnings).toEqual(["the hooks of app are left out"]);
  await tool(["cmake", "-S", "_build/cmake", "-B", "_build/out"], demo.root, { PKG_CONFIG_PATH: demo.path("modules") });
  await tool(["cmake", "--build", "_build/out"], demo.root);
  expect(await tool(["_build/out/bin/app"], demo.root)).toBe("142");
});

test("CMake takes odd signs in the names of configs, and tells apart names outside ASCII", async () => {
  const step = (macro) => ({ run: ["echo", `#define ${macro} 1`], stdout: `${macro}.h` });
  const demo = project({
    "build.yaml": JSON.stringify({
      configs: { "rel-lto": { defines: ["C=1"] }, "a #$(b": { extends: "Release", defines: ["C=2"] } },
      steps: { 生成: step("A"), 变换: step("B") },
      products: { app: { sources: ["main.c"], uses: ["生成", "变换"] } },
    }),
    "main.c": '#include <stdio.h>\n#include "A.h"\n#include "B.h"\nint main(void) { printf("%d", A + B + C); }\n',
  });
  expect((await demo.json("configure -g cmake")).warnings).toEqual([
    'CMake calls the config "rel-lto" rel_lto',
    'CMake calls the config "a #$(b" a____b',
  ]);
  await tool(["cmake", "-S", "_build/cmake", "-B", "_build/out", "-G", "Ninja Multi-Config"], demo.root);
  for (const config of ["rel_lto", "a____b"])
    await tool(["cmake", "--build", "_build/out", "--config", config], demo.root);
  expect(await tool(["_build/out/bin/rel_lto/app"], demo.root)).toBe("3");
  expect(await tool(["_build/out/bin/a____b/app"], demo.root)).toBe("4");
});

test("{root} in a macro, a step or a test follows the project when it moves", async () => {
  const demo = project({
    "build.yaml": `
steps:
  text: { run: 'cp {root}/text.txt {out}', outputs: [text.h] }
  script: { run: [say.js, "{root}"], stdout: script.h }
products:
  app: { sources: [main.c], uses: [text, script], defines: ['DATA="{root}/data"'] }
tests:
  finds: { run: app, args: ["{root}/main.c"] }
`,
    "text.txt": "#include <stdio.h>\n",
    "say.js": 'console.log("#define SAID", JSON.stringify(process.argv[2]));\n',
    "main.c":
      '#include "text.h"\n#include "script.h"\nint main(int n, char **words) { puts(DATA "\\n" SAID); return n > 1 && !fopen(words[1], "r"); }\n',
  });
  await demo.ok("configure -g cmake --out cmake");
  expect(readFileSync(demo.path("cmake/CMakeLists.txt"), "utf8")).not.toContain(process.execPath);
  const moved = join(scratch(), "moved & 'gone'");
  renameSync(demo.root, moved);
  await tool(["cmake", "-S", "cmake", "-B", "out", "-G", "Ninja"], moved);
  await tool(["cmake", "--build", "out"], moved);
  await tool(["ctest", "--test-dir", "out", "--no-tests=error"], moved);
  expect(await tool(["out/bin/app"], moved)).toBe(`${moved}/data\n${moved}\n`);
});

test.each([
  ["-g xcode --arch riscv64", "Xcode does not build for riscv64"],
  ["-g cmake --sysroot /", "--sysroot does not apply"],
  ["-g ninja --out here", "--out does not apply"],
  ["-g vs2022 -t wasm", "no platform for wasm32-wasi"],
])("configure %s is refused", async (options, message) => {
  const { status, stderr } = await project({ "main.c": printing("hi") }).build(`configure ${options}`);
  expect(status).toBe(2);
  expect(stderr).toContain(message);
});

test.each([
  ["cpp2", "cmake", 'needs the tool "cpp2"'],
  ["tools", "vs2022", 'needs the tool "text"'],
  ["import-std", "cmake", '"import std"'],
  ["modules", "xcode", "Xcode does not build"],
  ["fortran", "vs2022", "cannot compile area.f90"],
])("the example %s is refused by -g %s", async (name, generator, message) => {
  const demo = example(name);
  const { status, stderr } = await demo.build(`configure -g ${generator}`);
  expect([status, existsSync(demo.path("_build", generator))]).toEqual([2, false]);
  expect(stderr).toContain(message);
});

test("CMake gets a plugin's host, a library's linker script and libm, and needs no other system's compiler", async () => {
  const demo = project({
    "build.yaml": `
products:
  layout: { kind: static, sources: [none.c, answer.ld] }
  host: { sources: [host.c], exportSymbols: true, uses: [layout], when: { os: macos, sources: [mac.m] } }
  plugin: { kind: shared, sources: [plugin.c], uses: [host] }
`,
    "none.c": "int none;\n",
    "mac.m": "#error only for a Mac\n",
    "answer.ld": "SECTIONS { .answer : { answer = .; LONG(39) } } INSERT AFTER .data;\n",
    "plugin.c": "void say(double);\nvoid start(void) { say(27); }\n",
    "host.c": `#include <dlfcn.h>
#include <math.h>
#include <stdio.h>
extern int answer;
void say(double x) { printf("%.0f", answer + cbrt(x)); }
int main(void) { ((void (*)(void))dlsym(dlopen("libplugin.so", RTLD_NOW), "start"))(); }
`,
  });
  await demo.ok("configure -g cmake");
  await tool(["cmake", "-S", "_build/cmake", "-B", "_build/out", "-G", "Ninja"], demo.root);
  await tool(["cmake", "--build", "_build/out"], demo.root);
  expect(await tool(["_build/out/bin/host"], demo.root)).toBe("42");
});

test("a CMakeLists.txt neither takes over a bare folder nor replaces the user's", async () => {
  const demo = project({ "main.c": printing("hi"), "mine/CMakeLists.txt": "# mine\n" });
  const beside = await demo.build("configure -g cmake --out .");
  expect([beside.status, existsSync(demo.path("CMakeLists.txt"))]).toEqual([2, false]);
  expect(beside.stderr).toContain("adapter: none");
  expect((await demo.build("configure -g cmake --out mine")).stderr).toContain("not a file that Crossway wrote");
  expect(readFileSync(demo.path("mine/CMakeLists.txt"), "utf8")).toBe("# mine\n");
  expect((await demo.build("configure -g ninja -C mine")).stderr).toContain("is built by cmake");
});

/** Every element, with the one that holds it. Throws on XML that is not well formed. */
function elementsOf(file) {
  const [all, open] = [[], []];
  const parser = new SaxesParser();
  parser.on("opentag", ({ name, attributes }) => {
    all.push({ name, ...attributes, text: "", parent: open.at(-1) });
    open.push(all.at(-1));
  });
  parser.on("text", (text) => open.length > 0 && Object.assign(open.at(-1), { text }));
  parser.on("closetag", () => open.pop());
  parser.write(readFileSync(file, "utf8")).close();
  return all;
}

test.each([
  ["vs2022", "v143"],
  ["vs2019", "v142"],
])("the %s solution has every source, per-file flags and config", async (generator, toolset) => {
  const demo = project(oddProject());
  const { files } = await demo.json(`configure -g ${generator}`);
  const { projects } = vs.parseSolutionSync(files[0]);
  expect(projects.map(({ name }) => name).sort()).toEqual(["app", "co re_&'", "gen", "table"]);
  const parsed = Object.fromEntries(
    projects.map(({ name, relativePath }) => [name, elementsOf(demo.path("_build", generator, relativePath))]),
  );
  for (const { name, id } of projects)
    expect(parsed[name].find((one) => one.name === "ProjectGuid").text).toBe(`{${id}}`);
  const named = (project, tag) => parsed[project].filter(({ name }) => name === tag);
  const core = (tag) => named("co re_&'", tag);
  const configs = ["Debug", "Release", "Coverage", "Sanitize", "Small"];
  expect(core("ProjectConfiguration").map((one) => one.Include)).toEqual(
    ["x64", "ARM64"].flatMap((platform) => configs.map((config) => `${config}|${platform}`)),
  );
  expect(core("PlatformToolset")[0].text).toBe(toolset);

  // MSBuild expands properties, splits lists, and only then reads %XX.
  const plain = (text) => decodeURIComponent(text.replace(/[$%]\(\w+\)/g, "").replace("$", "<expanded>"));
  const odd = `..\\..\\${ODD_SOURCE.replace("/", "\\")}`;
  expect(core("ClCompile").flatMap((one) => (one.Include ? plain(one.Include) : []))).toEqual([
    odd,
    "..\\..\\src\\parts\\plain.c",
  ]);
  expect(plain(core("TargetName")[0].text)).toBe(CORE);
  const ofOdd = (tag) => core(tag).filter(({ parent }) => plain(parent.Include ?? "") === odd);
  expect(plain(ofOdd("PreprocessorDefinitions")[0].text.split(";")[0])).toBe(TEXT_MACRO);
  const special = ofOdd("AdditionalOptions").filter(({ text }) => text.includes("-DONLY_HERE=1"));
  expect(special.map(({ Condition }) => /=='(\w+)/.exec(Condition)[1])).toEqual([
    "Release",
    "Small",
    "Release",
    "Small",
  ]);
  expect(named("app", "ResourceCompile").some((one) => one.Include?.endsWith("app.rc"))).toBe(true);
  expect(named("app", "PreprocessorDefinitions")[0].text).toContain('SYSTEM="windows"');
  expect(named("app", "ProjectReference").map((one) => plain(one.Include))).toEqual([
    "co re_&'.vcxproj",
    "table.vcxproj",
  ]);
  expect(plain(named("table", "Exec")[0].Command)).toContain("gen.exe");
  expect(elementsOf(demo.path("_build", generator, "app.vcxproj.filters")).some((one) => one.Include === "src")).toBe(
    true,
  );
});

test("the Xcode project has every source, per-file flags and config, and its step's script runs", async () => {
  const demo = project(oddProject({ steps: { table: { run: ["printf", "%s", ODD_TEXT], stdout: "table.h" } } }));
  const { files } = await demo.json("configure -g xcode");
  const { objects, rootObject } = parsePbxproj(readFileSync(join(files[0], "project.pbxproj"), "utf8"));
  for (const [id] of JSON.stringify(objects).matchAll(/\b[0-9A-F]{24}\b/g)) expect(objects[id], id).toBeDefined();
  const targets = Object.fromEntries(objects[rootObject].targets.map((id) => [objects[id].name, objects[id]]));
  expect(Object.keys(targets).sort()).toEqual(["app", CORE, "gen", "table"]);
  const settings = Object.fromEntries(
    objects[targets[CORE].buildConfigurationList].buildConfigurations.map((id) => [
      objects[id].name,
      objects[id].buildSettings,
    ]),
  );
  expect(Object.keys(settings)).toEqual(["Debug", "Release", "Coverage", "Sanitize", "Small"]);
  const compiled = objects[targets[CORE].buildPhases[0]].files.map((id) => objects[id]);
  expect(compiled.map(({ fileRef }) => objects[fileRef].path)).toEqual([
    `../../${ODD_SOURCE}`,
    "../../src/parts/plain.c",
  ]);

  const expand = (text, config) =>
    text.replace(/\$\((\w+)\)|\$\w+/g, (_, name) =>
      name === "DOLLAR" ? "$" : expand(settings[config][name] ?? "", config),
    );
  expect(expand(settings.Debug.PRODUCT_NAME, "Debug")).toBe(CORE);
  expect(split(expand(compiled[0].settings.COMPILER_FLAGS, "Debug"))).toEqual([`-D${TEXT_MACRO}`]);
  expect(split(expand(compiled[0].settings.COMPILER_FLAGS, "Release"))).toEqual([`-D${TEXT_MACRO}`, "-DONLY_HERE=1"]);
  expect(compiled[1].settings).toBeUndefined();
  expect(objects[targets.app.buildPhases[1]].files.map((id) => objects[objects[id].fileRef].path)).toEqual([
    `lib${CORE}.dylib`,
  ]);

  const SRCROOT = demo.path("_build/xcode");
  await tool(["sh", "-c", objects[targets.table.buildPhases[0]].shellScript], demo.root, {
    SRCROOT,
    CONFIGURATION: "Small",
  });
  expect(readFileSync(join(SRCROOT, "generated/table/table.h"), "utf8")).toBe(ODD_TEXT);
});

test("VS Code's files keep the user's entries and comments, and their tasks run", async () => {
  const mine = '// mine\n{\n  "tasks": [\n    { "label": "a ] b", /* why */ "command": "x" } // last\n  ],\n}\n';
  const name = "a $b #c &d 'e'";
  const demo = project({ [`${name}.c`]: printing("hi"), ".vscode/tasks.json": mine });
  const read = (file) => {
    const errors = [];
    const value = parseJsonc(readFileSync(demo.path(".vscode", file), "utf8"), errors, { allowTrailingComma: true });
    expect(errors).toEqual([]);
    return value;
  };
  await demo.ok("configure -g vscode -t host,wasm");
  await demo.ok("configure -g vscode");
  const text = readFileSync(demo.path(".vscode/tasks.json"), "utf8");
  for (const kept of ["// mine", '{ "label": "a ] b", /* why */ "command": "x" }', "// last"])
    expect(text).toContain(kept);
  expect(text).not.toContain("wasm");
  await demo.ok("configure -g vscode");
  expect(readFileSync(demo.path(".vscode/tasks.json"), "utf8")).toBe(text);

  const { tasks } = read("tasks.json");
  expect(await demo.output(tasks.find(({ label }) => label.includes(": run ")).args)).toBe("hi\n");
  const [launch] = read("launch.json").configurations;
  const serve = tasks.find(({ label }) => label === launch.preLaunchTask);
  expect(launch.miDebuggerServerAddress).toBe(`127.0.0.1:${serve.args.at(-1)}`);
  // Any free port will do here.
  const stub = demo.launch([...serve.args.slice(0, -1), "0"]);
  try {
    await stub.seen(serve.problemMatcher.background.endsPattern.slice(1));
    for (const path of [launch.program, launch.miDebuggerPath, launch.setupCommands[0].text.replace("source ", "")])
      expect(existsSync(path.replace(/^\$\{workspaceFolder\}/, () => demo.root)), path).toBe(true);
  } finally {
    stub.child.kill();
    await stub.done;
  }

  demo.write({ ".vscode/launch.json": "{ broken" });
  expect((await demo.build("configure -g vscode -c Release")).status).toBe(2);
  expect(readFileSync(demo.path(".vscode/tasks.json"), "utf8")).toBe(text);
});
