import { execFileSync } from "node:child_process";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loadProject } from "../../../src/project/load/load.ts";
import { renderCommand } from "../../../src/project/steps/command-line.ts";
import { Witness } from "../../../src/system/witness.ts";
import { scratch } from "../../support/scratch.ts";

const ARM = { target: "arm", os: "linux", arch: "arm64", triple: "aarch64-linux-gnu", config: "Release" };
const MAIN = { "main.c": "int main() {}" };

function load(files, { env = {}, ...options } = {}) {
  const written = typeof files === "string" ? { "build.yaml": files } : files;
  const witness = new Witness({ PATH: process.env.PATH, CROSSWAY_CACHE_DIR: scratch(), ...env });
  return loadProject({ projectDir: scratch({ ...MAIN, ...written }), ...options }, witness);
}

const definesOf = (project) => project.layers.flatMap(({ settings }) => settings.defines ?? []);
const refusal = (message, hint = "") =>
  expect.objectContaining({
    exitCode: 2,
    message: expect.stringContaining(message),
    hint: expect.stringContaining(hint),
  });

describe("variables", () => {
  test("are defined in any order, and reach any text", () => {
    const project = load(`
name: "{stem}-tool"
version: 1.10
vars: {long: "{short}{short}", short: ab, stem: my, std: 17}
settings: {defines: ["A={long}", "B={name}@{version}"], cStandard: "{std}"}`);
    expect([project.name, project.version]).toEqual(["my-tool", "1.10"]);
    expect(definesOf(project)).toEqual(["A=abab", "B=my-tool@1.10"]);
    expect(project.layers.at(-1).settings.cStandard).toBe("c17");
  });

  test("give each target and config its own values", () => {
    const project = load(`
buildDir: out
vars: {all: "{target} {os} {arch} {triple} {config}"}
settings: {defines: ["{all}", "{root}", "{buildDir}"]}`);
    expect(definesOf(project.forBuild(ARM))).toEqual([
      "arm linux arm64 aarch64-linux-gnu Release",
      project.root,
      join(project.root, "out/arm/release"),
    ]);
  });

  test("cost a project that does not vary no second reading", () => {
    const project = load('vars: {unused: "{os}", a: b}\nsettings: {defines: ["{a}"]}');
    expect(project.forBuild(ARM)).toBe(project);
  });

  test("come from the environment, the local file and the command line, the last of which is taken as it is", () => {
    const files = {
      "build.yaml": 'vars: {a: 1, b: 1, c: 1}\nsettings: {defines: ["{a}{b}{c}{d}", "{env.SET}", "{env.UNSET:-none}"]}',
      "build.local.yaml": "vars: {b: 2, c: 2}",
    };
    const project = load(files, { env: { SET: "{a}" }, defines: { c: "3", d: "{a}", version: "9" } });
    expect(definesOf(project)).toEqual(["123{a}", "{a}", "none"]);
    expect(project.version).toBe("9");
  });

  test("leave escapes, globs and a shell's own alone", () => {
    const project = load(`settings: {defines: ["{{x}", "{{x}}", "{{", "*.{c,h}", "$\{y}", "{0}", "{ z }"]}`);
    expect(definesOf(project)).toEqual(["{x}", "{x}", "{", "*.{c,h}", `$\{y}`, "{0}", "{ z }"]);
  });

  test("serve a profile, which keeps its own names", () => {
    const project = load('vars: {sdk: /opt/sdk}\nprofiles: {mine: {extends: wasm, sysroot: "{sdk}/{arch}/{llvm}"}}');
    expect(project.profiles[0].fields.sysroot).toBe("/opt/sdk/{arch}/{llvm}");
  });

  const doubling = Array.from({ length: 40 }, (_, index) => `  v${index + 1}: "{v${index}}{v${index}}"`).join("\n");
  test.each([
    ['vars: {colour: red}\nsettings:\n  defines: ["{color}"]', 'build.yaml:3:13: unknown variable "color"', '"colour"'],
    ['vars:\n  a: "{b}"\n  b: "{a}"', "build.yaml:2:6: variables refer to each other in a cycle: a -> b -> a"],
    ['vars:\n  idle: "{nope}"', 'build.yaml:2:9: unknown variable "nope"'],
    ['steps:\n  s:\n    run: [echo, "{oot}"]', 'build.yaml:3:17: unknown variable "oot"', '"out"'],
    ['settings: {defines: "{env.NOPE}"}', "the environment variable NOPE is not set", "{env.NOPE:-text}"],
    ['settings: {defines: "{version}"}', "the project has none"],
    ["vars: {os: dos}", '"os" is a built-in variable'],
    ['vars: {a: "{os}"}\nname: "x-{a}"', '"name" must be the same for every target'],
    ['buildDir: "{buildDir}"', "cycle"],
    [`vars:\n  v0: x\n${doubling}`, "more than 16 MiB"],
  ])("%j is refused", (yaml, message, hint) => expect(() => load(yaml)).toThrow(refusal(message, hint)));

  test("that are built in cannot be set from the command line", () => {
    expect(() => load("", { defines: { os: "dos" } })).toThrow(refusal('-D cannot set the built-in variable "os"'));
  });

  test("stay one word in a shell line, in any quotes and whatever they hold", () => {
    const line = `printf '%s\\0' {v} "a {v}" 'b {v}' x{v}y "$(printf '%s.' {v})" # it's {v}\nprintf '%s\\0' "it's" {v}`;
    const root = scratch({ ...MAIN, "build.yaml": JSON.stringify({ steps: { s: { run: line } } }) });
    const hard = fc.constantFrom("", " ", "*", "$(id)", "`id`", "'", '"', "\\", "\n", "; exit 1", "é");
    const value = fc
      .array(fc.oneof(hard, fc.string({ maxLength: 4 })), { maxLength: 4 })
      .map((parts) => parts.join(""));
    const staysOneWord = (v) => {
      const { parts } = loadProject({ projectDir: root, defines: { v } }, new Witness({}));
      const [program, ...args] = renderCommand(parts.find(({ name }) => name === "s").run);
      const words = execFileSync(program, args, { encoding: "utf8", cwd: root }).split("\0");
      expect(words).toEqual([v, `a ${v}`, `b ${v}`, `x${v}y`, `${v}.`, "it's", v, ""]);
    };
    fc.assert(fc.property(value, staysOneWord), { seed: 7, numRuns: 60 });
  });
});

describe("a template", () => {
  const fill = (text) =>
    load({ "build.yaml": "version: 2\nsteps: {c: {template: c.h.in}}", "c.h.in": text }).parts.find(
      ({ name }) => name === "c",
    );

  test("fills both spellings, and leaves C's braces alone", () => {
    const step = fill("@version@ {version} {{version} {x} {{1},{2}} a@b.c");
    expect([step.outputs, step.template.text]).toEqual([["c.h"], "2 2 {version} {x} {{1},{2}} a@b.c"]);
  });

  test("names the line of an unknown variable", () => {
    expect(() => fill("\n  @verison@")).toThrow(refusal('c.h.in:2:3: unknown variable "verison"', '"version"'));
  });
});

describe("a step", () => {
  test.each([
    ["steps: {s: {outputs: a.h}}", 'has neither "run" nor "template"'],
    ["steps: {s: {run: x, inputs: nope.txt}}", 'the input "nope.txt" of the step "s" does not exist'],
    ["steps: {s: {run: x, outputs: ../a.h}}", "is not a file in the step's folder"],
    ['steps: {s: {run: "x > {out}"}}', "uses {out}, but has no outputs"],
    ["steps: {s: {run: []}}", "the command is empty"],
    ["steps: {a: {run: x}}\nproducts: {a: {sources: main.c}}", '"a" is both a product and a step'],
    ["steps: {s: {run: [a], outputs: s.h}}\nproducts: {a: {sources: main.c, uses: s}}", "cycle: a -> s -> a"],
    ["steps: {s: {run: x, uses: t}}", '"s" uses "t", which is not a product or a step'],
  ])("%j is refused", (yaml, message) => {
    expect(() => load(yaml)).toThrow(
      expect.objectContaining({ exitCode: 2, message: expect.stringContaining(message) }),
    );
  });
});

describe("the build folder", () => {
  test.each([
    [".", "holds the project itself"],
    ["..", "holds the project itself"],
    ["src", "holds files that Crossway did not make"],
    ["main.c", "is a file"],
  ])("cannot be %s", (folder, message) => {
    expect(() => load({ "build.yaml": `buildDir: "${folder}"`, "src/a.c": "" })).toThrow(
      refusal(message, "build clean"),
    );
  });

  test("is no part of the sources", () => {
    const project = load({ "build.yaml": "buildDir: out", "out/.locks/x": "", "out/gen/a.c": "int main() {}" });
    expect(project.products).toHaveLength(1);
  });
});

describe("requires", () => {
  test("lets a matching release through", () => expect(load('requires: ">=0.1"').products).toHaveLength(1));

  test("says how to go on, before any key of a later release is met", () => {
    expect(() => load('requires: ">=99"\nfuture: {x: "{y}"}', { commandLine: ["test", "-t", "a b"] })).toThrow(
      refusal("build.yaml:1:11: the project needs Crossway >=99", "build test -t 'a b'"),
    );
    expect(() => load('requires: ">=99"')).toThrow(
      expect.objectContaining({ hint: expect.not.stringMatching(/npx|crossway@/) }),
    );
  });

  test("refuses what is no range", () => expect(() => load("requires: soon")).toThrow(refusal("not a range")));
});

describe("build.config.ts", () => {
  const code = (text, more = {}) => load({ "build.config.ts": text, ...more });

  test("may import, use types and variables, and has a local file", () => {
    const project = code(
      `import { defineProject } from "crossway"; import { Level } from "./level";
       export default defineProject({ name: "n", settings: { defines: [\`L=\${Level.High}\`, "{name}"], libs: undefined } });`,
      { "level.ts": "export enum Level { Low, High }", "build.local.yaml": "settings: {defines: LOCAL}" },
    );
    expect(definesOf(project)).toEqual(["L=1", "n", "LOCAL"]);
  });

  test("may be a function of the target and config", () => {
    const project = code("export default ({ target, config }) => ({ settings: { defines: [target, config] } })");
    expect(definesOf(project.forBuild(ARM))).toEqual(["arm", "Release"]);
  });

  test.each([
    ["export default { products: { a: { sorces: [] } } }", 'build.config.ts: products.a.sorces: unknown key "sorces"'],
    ["export const a = 1", "the default export is not a project"],
    ["export default async () => ({})", "cannot be a promise"],
    ['\nthrow new Error("no way")', /^build\.config\.ts:2: no way$/],
    ["export default {{", /^build\.config\.ts:1:\d+: .*Unexpected token/],
    ['import "./gone"', "Cannot find module './gone'"],
  ])("%j is refused", (text, message) => expect(() => code(text)).toThrow(message));

  test("cannot stand beside build.yaml, unless --file chooses", () => {
    const files = { "build.yaml": "name: y", "build.config.ts": 'export default { name: "c" }' };
    expect(() => load(files)).toThrow("both build.yaml and build.config.ts");
    expect(load(files, { file: "build.config.ts" }).name).toBe("c");
  });
});
