import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { project } from "../../support/cli.ts";
import { programOf } from "../../support/sanitizer-programs.ts";

const HOW = `const char *how(void) {
  return ""
#if defined __OPTIMIZE_SIZE__
    "small"
#elif defined __OPTIMIZE__
    "fast"
#else
    "plain"
#endif
#ifdef NDEBUG
    " unchecked"
#endif
  ;
}
`;
const MAIN = "#include <stdio.h>\nconst char *how(void);\nint main(void) { return puts(how()) < 0; }\n";
const SOURCES = { "main.c": MAIN, "how.c": HOW };
const RULE = "app: main.c how.c\n\t$(CC) $(CFLAGS) main.c how.c -o app\n";

const KINDS = {
  "Crossway's engine": SOURCES,
  CMake: {
    ...SOURCES,
    "CMakeLists.txt": "cmake_minimum_required(VERSION 3.16)\nproject(app C)\nadd_executable(app main.c how.c)\n",
  },
  Meson: { ...SOURCES, "meson.build": "project('app', 'c')\nexecutable('app', 'main.c', 'how.c')\n" },
  Make: { ...SOURCES, Makefile: RULE },
  "a dependency": {
    "main.c": MAIN,
    "how/how.c": HOW,
    "build.yaml": "dependencies: {how: {path: how, sources: how.c}}\nproducts: {app: {sources: main.c, uses: how}}",
  },
};

test.each(Object.keys(KINDS))("RelWithDebInfo and MinSizeRel reach the compiler through %s", async (kind) => {
  const app = project(KINDS[kind]);
  expect(await app.output("run -c RelWithDebInfo")).toBe("fast unchecked\n");
  expect(readFileSync(await programOf(app, "compile -c RelWithDebInfo")).includes(".debug_info")).toBe(true);
  expect(await app.output("run -c MinSizeRel")).toBe("small unchecked\n");
});

test("with Microsoft's options, only RelWithDebInfo of the two has a PDB file", async () => {
  const app = project(SOURCES);
  for (const [config, hasPdb] of Object.entries({ RelWithDebInfo: true, MinSizeRel: false })) {
    const program = await programOf(app, `compile -t windows-msvc-x86_64 -c ${config}`);
    expect(readFileSync(program).includes(hasPdb ? "fast unchecked" : "small unchecked")).toBe(true);
    expect(existsSync(program.replace(/exe$/, "pdb"))).toBe(hasPdb);
  }
});

test("a project's own RelWithDebInfo starts from Debug, and a note says so", async () => {
  const app = project({ ...SOURCES, "build.yaml": "configs: {RelWithDebInfo: {defines: OWN}}" });
  const { stdout, stderr } = await app.build("run -c RelWithDebInfo");
  expect(stdout).toBe("plain\n");
  expect(stderr).toContain('give it "extends: RelWithDebInfo"');
});

test("a generated CMake project has the two only when it is asked for one", async () => {
  const app = project(SOURCES);
  const typesIn = async (options) => {
    const { files } = await app.json(`configure -g cmake${options}`);
    return /CMAKE_CONFIGURATION_TYPES (.*)\)/.exec(readFileSync(files[0], "utf8"))?.[1];
  };
  expect(await typesIn("")).toBe("Debug Release Coverage Sanitize");
  expect(await typesIn(" -c MinSizeRel")).toBe("Debug Release Coverage Sanitize RelWithDebInfo MinSizeRel");
});
