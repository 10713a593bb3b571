import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { project } from "../../../support/cli.ts";
import { gitRepository } from "../../../support/git-repository.ts";
import { scratch } from "../../../support/scratch.ts";
import { serve } from "../../../support/server.ts";

const MUSL = "linux-musl-x86_64";
const library = (word) => ({
  "CMakeLists.txt": "add_library(word word.c)",
  "word.c": `const char *word(void) { return "${word}"; }\n`,
});
const archiveOf = (word) =>
  execFileSync("tar", ["-cz", "--mtime=2001-01-01", "-C", scratch(library(word)), "CMakeLists.txt", "word.c"]);

describe.each([
  ["this machine's CMake", "3.21", {}],
  ["the store's CMake, which fetches without a sub-build", "3.31", { CROSSWAY_BUILD_TOOLS: "store" }],
])("%s", (_name, version, env) => {
  const using = (details) => ({
    "CMakeLists.txt": `cmake_minimum_required(VERSION ${version})
      project(demo C)
      set(CMAKE_MODULE_PATH \${CMAKE_SOURCE_DIR}/cmake)
      include(FetchContent)
      FetchContent_Declare(Word ${details})
      FetchContent_MakeAvailable(Word)
      add_executable(app main.c)
      target_link_libraries(app word)`,
    "main.c": "#include <stdio.h>\nconst char *word(void);\nint main(void) { puts(word()); }",
  });

  test("an archive is fetched once for all targets and configs, and a missing one is named under --offline", async () => {
    const [one, two] = [`${randomUUID()}.tar.gz`, `${randomUUID()}.tar.gz`];
    const files = { [one]: archiveOf("one"), [two]: archiveOf("two") };
    const server = await serve(files);
    const demo = project(using(`URL ${server.url}/${one}`), { env });
    const { status, stderr } = await demo.build("compile --offline");
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/source Word has not been fetched.*without --offline/s),
    ]);
    await demo.ok(`compile -j2 -t host,${MUSL}`);
    expect(await demo.output("run -c Release")).toBe("one\n");
    expect(await demo.output(`run -c Release -t ${MUSL} --offline`)).toBe("one\n");
    expect(server.requests).toHaveLength(1);

    demo.write(using(`URL ${server.url}/${two}`));
    expect((await demo.build("compile --offline")).stderr).toContain("source Word has not been fetched");
    expect(await demo.output("run")).toBe("two\n");
    files[two] = archiveOf("three");
    expect(await demo.output("run --rebuild")).toBe("three\n");
    files[two] = archiveOf("four");
    rmSync(demo.path("_build"), { recursive: true });
    expect(await demo.output("run")).toBe("four\n");
  });

  test("each build patches its own copy of a repository once, and follows its patch, tag and branch", async () => {
    const repository = gitRepository(library("one"));
    const server = await serve(join(repository.folder, ".git"));
    const at = (tag) =>
      using(`GIT_REPOSITORY ${server.url} GIT_TAG ${tag} GIT_SUBMODULES ""
        PATCH_COMMAND sed -i -f \${CMAKE_SOURCE_DIR}/patch.sed word.c`);
    const demo = project({ ...at("v1"), "patch.sed": 's/";/+";/' }, { env });
    expect(await demo.output("run")).toBe("one+\n");
    server.requests.length = 0;
    expect(await demo.output(`run -t ${MUSL}`)).toBe("one+\n");
    expect(JSON.stringify(server.requests)).not.toContain("objects");

    demo.write({ "patch.sed": 's/";/!";/' });
    expect(await demo.output("run")).toBe("one!\n");
    repository.commit(library("two"));
    demo.write(at("main"));
    expect(await demo.output("run")).toBe("two!\n");
    demo.write({ "CMakeLists.txt": `${at("main")["CMakeLists.txt"]}\n# An edit` });
    const [{ actions }] = (await demo.json("compile")).targets;
    expect([actions.ran, await demo.output("run")]).toEqual([1, "two!\n"]);
    repository.commit(library("three"));
    expect(await demo.output(`run -t ${MUSL}`)).toBe("three!\n");
    await server.close();
    expect(await demo.output("run -c Release --offline")).toBe("three!\n");
  });
});
