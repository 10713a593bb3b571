// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are GitHub's expressions
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { parse } from "yaml";
import { initCi } from "../../../src/ship/ci/init.ts";
import { ciMatrix } from "../../../src/ship/ci/matrix.ts";
import { formatMatrix } from "../../../src/ship/ci/matrix-format.ts";
import { emptyLock, formatLock, setPins } from "../../../src/store/lock-file.ts";
import { RecipeBook } from "../../../src/store/recipes.ts";
import { createContext } from "../../../src/system/context.ts";
import { hostOf } from "../../../src/system/host.ts";
import { checkout } from "../../support/cli.ts";
import { expand, githubProblems } from "../../support/github-stand-in.ts";
import { scratch } from "../../support/scratch.ts";

const MAIN = "int main(void) { return 0; }\n";
const TESTED = { "src/main.c": MAIN, "tests/passes.c": MAIN };

function matrix(files, options = {}, machine = {}) {
  const context = createContext({ env: { CROSSWAY_CACHE_DIR: join(scratch(), "cache") }, ...machine });
  const { entries } = ciMatrix({ projectDir: scratch(files), service: "github", ...options }, context);
  expect(existsSync(context.cache)).toBe(false);
  return entries;
}

function init(projectDir, options = {}) {
  const notes = [];
  const context = createContext({ onEvent: ({ message }) => notes.push(message) });
  const made = initCi({ projectDir, service: "github", spec: "./a.tgz", ...options }, context);
  return { ...made, notes: notes.join("\n"), text: readFileSync(made.file, "utf8") };
}

describe("the matrix", () => {
  it("has a job for each target and config, and one release for each target", () => {
    const entries = matrix(
      { ...TESTED, "build.yaml": "targets: [wasm, linux-musl-arm64]" },
      { configs: ["d,r", "debug"] },
    );
    expect(entries.map(({ id, runner, test, release }) => [id, runner, test, release])).toEqual([
      ["wasm32-wasi-debug", "wasi", true, true],
      ["wasm32-wasi-release", "wasi", true, false],
      ["linux-musl-arm64-debug", "qemu", true, true],
      ["linux-musl-arm64-release", "qemu", true, false],
    ]);
  });

  it("takes a machine that can run the tests, and else only builds", () => {
    const targets = ["linux-musl-x86_64"];
    const [chosen] = matrix(TESTED, { targets, hosts: ["macos-arm64,linux-aarch64"] });
    expect(chosen).toMatchObject({ machine: "ubuntu-24.04-arm", test: true });
    expect(matrix(TESTED, { targets, hosts: ["macos-arm64"] })).toMatchObject([{ runner: null, test: false }]);
  });

  it("tests only where the project has tests", () => {
    const file = "tests: {only: {run: main, when: {os: linux}}}\nproducts: {main: {sources: [main.c]}}";
    const entries = matrix({ "main.c": MAIN, "build.yaml": file }, { targets: ["wasm,linux-musl-x64"] });
    expect(entries.map(({ test }) => test)).toEqual([false, true]);
  });

  it("is the same on every machine", () => {
    const options = { targets: ["all,host"] };
    const elsewhere = { host: hostOf("macos", "arm64"), env: { PATH: "", CC: "absent", HOME: scratch() } };
    expect(matrix(TESTED, options, elsewhere)).toEqual(matrix(TESTED, options));
  });

  it("has a cache key that changes with the needed packages and with nothing else", () => {
    const keyOf = (more, options) =>
      matrix({ ...TESTED, ...more }, { targets: ["linux-musl-arm64"], ...options })[0].cacheKey;
    const locking = (pins) => {
      const [lock, book] = [emptyLock(), new RecipeBook(hostOf("linux", "x86_64"), createContext().witness)];
      for (const [name, digit] of Object.entries(pins)) {
        const file = { name, version: "1", path: "pool/x", sha256: digit.repeat(64) };
        setPins(
          lock,
          book.get(name),
          book.get(name).route.sources.map(() => [file]),
        );
      }
      return { "build.lock": formatLock(lock) };
    };
    const plain = keyOf({});
    const same = [keyOf({ "src/more.c": "" }), keyOf({}, { configs: ["Release"] }), keyOf(locking({ wine: "a" }))];
    expect(same).toEqual([plain, plain, plain]);
    const others = [
      keyOf({ "src/more.cpp": "" }),
      keyOf({}, { buildOnly: true }),
      keyOf({}, { hosts: ["linux-arm64"] }),
      keyOf(locking({ llvm: "a" })),
      keyOf(locking({ llvm: "b" })),
      ...["1", "2"].map((ref) => keyOf({ "build.yaml": `dependencies: {x: {git: ../absent, ref: v${ref}}}` })),
    ];
    expect(new Set([plain, ...others]).size).toBe(others.length + 1);
  });

  it("keeps names text and ids apart in GitLab's form", () => {
    const file = 'profiles: {"a $b": {extends: wasm}, "a  $b": {extends: wasm}}\nconfigs: {"no": {}}';
    const entries = matrix(
      { ...TESTED, "build.yaml": file },
      { service: "gitlab", targets: ["a $b,a  $b"], configs: ["no"] },
    );
    const [first, second] = parse(formatMatrix(entries, "gitlab"), { version: "1.1" }).parallel.matrix;
    expect(first).toMatchObject({ TARGET: "a $$b", CONFIG: "no", TEST: "true", CACHE_KEY: entries[0].cacheKey });
    expect(first.ID).toMatch(/^[\w.-]+$/);
    expect(first.ID).not.toBe(second.ID);
  });

  it.each([
    [{ hosts: ["macos-arm64"], service: "gitlab" }, /no gitlab machine/],
    [{ targets: ["emscripten"], hosts: ["macos-arm64"] }, /no toolchain builds/],
    [{ targets: ["wasm"], configs: ["Sanitize"] }, /no sanitizer runtime/],
    [{ configs: ["fast"] }, /unknown config/],
    [{ targets: ["a*"] }, /a list or a glob/],
  ])("refuses %j", (options, cause) => {
    expect(() => matrix({ ...TESTED, "build.yaml": 'profiles: {"a,b": {extends: wasm}}' }, options)).toThrow(cause);
  });
});

describe("ci init", () => {
  it("writes a workflow that GitHub's parser accepts, in which the user's words stay text", async () => {
    const folder = "a ${{ github.token }} 'b' #c: d";
    const root = scratch({ ".git/HEAD": "", [`${folder}/main.c`]: MAIN });
    const spec = "./${{ secrets.X }}}}'.tgz";
    const { file, text } = init(join(root, folder), { spec, targets: ["linux-{musl,glibc}-*"] });
    expect(file).toBe(join(root, ".github/workflows/crossway.yml"));
    expect(await githubProblems(text)).toEqual([]);
    const { CROSSWAY_PACKAGE, CROSSWAY_CI_PROJECT_DIR, CROSSWAY_CI_MATRIX_OPTIONS } = parse(text).env;
    expect(
      [CROSSWAY_PACKAGE, CROSSWAY_CI_PROJECT_DIR, CROSSWAY_CI_MATRIX_OPTIONS].map((one) => expand(one, {})),
    ).toEqual([spec, `./${folder}`, "--target=linux-{musl,glibc}-*"]);
    expect(await githubProblems(text.replace("runs-on", "run-on"))).not.toEqual([]);
  });

  it("replaces another file only with --force", () => {
    const root = scratch({ ...TESTED, ".gitlab-ci.yml": "mine" });
    expect(() => init(root, { service: "gitlab" })).toThrow(/exists already/);
    expect(readFileSync(join(root, ".gitlab-ci.yml"), "utf8")).toBe("mine");
    expect(init(root, { service: "gitlab", force: true }).written).toBe(true);
    expect(init(root, { service: "gitlab" }).written).toBe(false);
  });

  it("says what a project lacks", () => {
    expect(init(scratch({ "main.c": MAIN })).notes).toMatch(/no build\.lock[\s\S]*no tests/);
  });

  it.each(["crossway", "crossway@0.1.0", "Crossway@>=1", "x@npm:crossway@latest"])("never installs %s", (spec) => {
    expect(() => init(scratch(TESTED), { spec })).toThrow(/unrelated package/);
  });

  it.each(["@mine/crossway@1", "crossway-0.1.0.tgz", "crossway@git+https://example.org/a.git"])("takes %s", (spec) => {
    expect(init(scratch(TESTED), { spec }).install).toBe(spec);
  });

  it.each(["", "a\nb", "git+https://token@example.org/a.git"])("refuses to install from %j", (spec) => {
    expect(() => init(scratch(TESTED), { spec })).toThrow(/--install/);
  });
});

it.each([
  ["ci/action/action.yml", "action"],
  ["ci/templates/github.yml", "workflow"],
  [".github/workflows/ci.yml", "workflow"],
])("%s passes GitHub's parser, and has no expression in a script", async (path, kind) => {
  const text = readFileSync(join(checkout, path), "utf8");
  expect(await githubProblems(text, kind)).toEqual([]);
  const { jobs, runs } = parse(text);
  const scripts = Object.values(jobs ?? { runs }).flatMap(({ steps }) => steps.flatMap(({ run }) => run ?? []));
  expect(scripts.join("\n")).toMatch(/build /);
  expect(scripts.join("\n")).not.toContain("${{");
});
