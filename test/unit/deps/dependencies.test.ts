import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { stringify } from "yaml";
import { declareDependencies } from "../../../src/project/dependencies.ts";
import { loadProject } from "../../../src/project/load/load.ts";
import { neededRecipes, withNeeds } from "../../../src/resolve/needed-packages.ts";
import { withSession } from "../../../src/resolve/session.ts";
import { formatLock, parseLock, pinsIn } from "../../../src/store/lock-file.ts";
import { additionsRecipe } from "../../../src/store/overlay.ts";
import { createContext } from "../../../src/system/context.ts";
import { hostOf } from "../../../src/system/host.ts";
import { Witness } from "../../../src/system/witness.ts";
import { scratch } from "../../support/scratch.ts";

function declared(dependency, files = {}) {
  const witness = new Witness({});
  const project = loadProject(
    scratch({ "build.yaml": stringify({ dependencies: { one: dependency } }), ...files }),
    witness,
  );
  return declareDependencies(project, witness)[0];
}

describe("a dependency", () => {
  it.each([
    [{ git: "--upload-pack=x", ref: "v1" }, "not the address of a git repository"],
    [{ git: "ext::x", ref: "v1" }, "not the address of a git repository"],
    [{ git: "ssh://-oOption/x", ref: "v1" }, "not the address of a git repository"],
    [{ git: "x", ref: "--all" }, "not a tag, branch or commit"],
    [{ git: "x", ref: "a:b" }, "not a tag, branch or commit"],
    [{ git: "x" }, 'has no "ref"'],
    [{ url: "https://example.org/a.zip" }, 'has no "sha256"'],
    [{ git: "x", path: "y" }, 'has both "git" and "path"'],
    [{ sources: "a.c" }, "has no source"],
    [{ import: "none.yaml" }, "does not exist"],
    [{ path: "x", patches: "a.patch" }, "which Crossway never patches"],
  ])("written as %j is refused with its place", (dependency, cause) => {
    expect(() => declared(dependency)).toThrow(new RegExp(`^build.yaml:\\d+:\\d+: .*${cause}`));
  });

  it("takes its source from the last file that names one", () => {
    const files = { "deps/one.yaml": "{git: ../x, ref: 1.10}" };
    expect(declared({ import: "deps/one.yaml" }, files).origin).toMatchObject({ git: "../x", ref: "1.10" });
    expect(declared({ import: "deps/one.yaml", ref: "v2" }, files).origin.ref).toBe("v2");
    const local = { ...files, "build.local.yaml": "dependencies: {ONE: {path: mine}}" };
    expect(declared({ import: "deps/one.yaml" }, local).origin.path).toMatch(/mine$/);
  });

  it("cannot import itself for ever", () => {
    const files = { "a.yaml": "{path: x, dependencies: {two: {import: a.yaml}}}" };
    expect(() => declared({ import: "a.yaml" }, files)).toThrow("import each other in a cycle");
  });
});

it("lists the packages that a project needs for its targets, and no others", async () => {
  const needed = (source, target) => {
    const projectDir = scratch({ [source]: "int main() {}", "build.yaml": "debian: zlib1g-dev" });
    const context = createContext({ env: { CROSSWAY_CACHE_DIR: scratch() }, host: hostOf("linux", "x86_64") });
    return withSession({ projectDir, targets: [target] }, context, async (session) =>
      withNeeds((await neededRecipes(session)).recipes, session.store.recipes).map(({ name }) => name),
    );
  };
  const glibc = ["debian-bookworm-arm64", "llvm", "qemu", "sysroot-glibc-2.36-arm64"];
  expect(await needed("main.c", "linux-glibc-arm64")).toEqual(expect.arrayContaining(glibc));
  const cxx = ["libcxx-musl-arm64", "llvm-runtimes-source"];
  const [ofC, ofCxx] = [await needed("main.c", "linux-musl-arm64"), await needed("main.cpp", "linux-musl-arm64")];
  expect(ofCxx.filter((name) => !ofC.includes(name))).toEqual(expect.arrayContaining(cxx));
  expect(ofCxx).not.toContain("debian-bookworm-arm64");
});

describe("build.lock", () => {
  const text = readFileSync(new URL("../../fixtures/format-1.build.lock", import.meta.url), "utf8");

  it("of format 1 opens, still pins its packages, and is written back as it was", () => {
    const lock = parseLock(text);
    const [files] = pinsIn(lock, additionsRecipe({ release: "bookworm", arch: "arm64" }, ["libsqlite3-dev"]));
    expect(files.map(({ name }) => name)).toEqual(["libsqlite3-0", "libsqlite3-dev"]);
    expect(lock.dependencies.words.commit).toHaveLength(40);
    expect(formatLock(lock)).toBe(text);
  });

  it.each([
    [text.replace('"format": 1', '"format": 2'), "has format 2"],
    [`<<<<<<< HEAD\n${text}`, "merge conflict"],
    [text.slice(0, 200), "not valid JSON"],
    [text.replace(/"commit": "\w+"/, '"commit": "--all"'), 'damaged at "dependencies.words'],
  ])("that is spoilt is refused: %#", (spoilt, cause) => {
    expect(() => parseLock(spoilt)).toThrow(cause);
  });
});
