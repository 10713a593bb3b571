import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { loadProject } from "../../../src/project/load/load.ts";
import { projectJsonSchema } from "../../../src/project/schema/json-schema.ts";
import { projectSchema, text } from "../../../src/project/schema/project.ts";
import { parseYamlFile, validate } from "../../../src/project/yaml/file.ts";
import { Witness } from "../../../src/system/witness.ts";
import { scratch } from "../../support/scratch.ts";

const parse = (content) => parseYamlFile("build.yaml", Buffer.from(content), projectSchema).value;
const load = (files) => loadProject(scratch(files), new Witness({}));
const readDoc = (name) => readFileSync(new URL(`../../../docs/${name}`, import.meta.url), "utf8");

function failureOf(work) {
  try {
    work();
  } catch (error) {
    expect(error.exitCode, error.stack).toBe(2);
    return error;
  }
  throw new Error("nothing was refused");
}

describe("encodings and line endings", () => {
  const sample = "name: café – €\ntests:\n  a:\n    stdout: |\n      one\n      two\n";
  const utf16 = (content) => Buffer.from(content, "utf16le");

  test.each([
    ["a byte-order mark", `\uFEFF${sample}`],
    ["UTF-16LE", utf16(`\uFEFF${sample}`)],
    ["UTF-16BE", utf16(`\uFEFF${sample}`).swap16()],
    ["UTF-16LE with no mark", utf16(sample)],
    ["UTF-16BE with no mark", utf16(sample).swap16()],
    ["Windows-1252", Buffer.from(sample.replace("–", "\x96").replace("€", "\x80"), "latin1")],
    ["one stray byte", Buffer.concat([Buffer.from("# \xe9\n", "latin1"), Buffer.from(sample)])],
    ["CRLF", sample.replaceAll("\n", "\r\n")],
    ["CR", sample.replaceAll("\n", "\r")],
    ["document markers", `---\n${sample}...\n`],
    ["a closing separator", `${sample}---\n`],
  ])("a file with %s reads the same", (_, content) => {
    expect(parse(content)).toEqual({ name: "café – €", tests: { a: { stdout: "one\ntwo\n" } } });
  });

  test.each([
    ["version: 1.10", { version: "1.10" }],
    ["name: 2048", { name: "2048" }],
    ["# only a comment", {}],
    ["settings:\nproducts: ~\nname: null", {}],
    ["targets: Linux-GLIBC-x64, wasm", { targets: ["linux-glibc-x86_64", "wasm"] }],
    ["settings: {cStandard: 17, cxxStandard: 03}", { settings: { cStandard: "c17", cxxStandard: "c++03" } }],
    ["settings: {cStandard: GNU11, stdlib: LibC++}", { settings: { cStandard: "gnu11", stdlib: "libc++" } }],
    ["settings: {sources: .\\src\\*.c, include: inc\\}", { settings: { sources: ["src/*.c"], include: ["inc"] } }],
    ["settings: {cflags: -Wall -O2, ldflags: [-a -b]}", { settings: { cflags: ["-Wall", "-O2"], ldflags: ["-a -b"] } }],
    ["settings:\n  defines:\n    - NULL\n    -\n", { settings: { defines: ["NULL"] } }],
    ["products: {a: {kind: Static}}", { products: { a: { kind: "static" } } }],
    ["tests: {a: {args: [007, 1e3, True, '', 5]}}", { tests: { a: { args: ["007", "1e3", "True", "", "5"] } } }],
    ["tests: {a: {timeout: 0.5, exitCode: '3'}}", { tests: { a: { timeout: 0.5, exitCode: 3 } } }],
  ])("%j is read as it was meant", (content, expected) => {
    expect(parse(content)).toEqual(expected);
  });

  test("merge keys fill in only what a mapping leaves out", () => {
    const { products } = parse(
      "products:\n  a: &a {kind: static, libs: &l [m]}\n  b: {kind: shared, <<: *a, uses: *l}",
    );
    expect(products.b).toEqual({ kind: "shared", libs: ["m"], uses: ["m"] });
  });

  test("build.yml and build.local.yml are read, and named in errors", () => {
    expect(load({ "build.yml": "name: a", "build.local.yml": "version: 2" })).toMatchObject({
      name: "a",
      version: "2",
    });
    expect(() => load({ "build.yml": "", "build.local.yml": "nmae: a" })).toThrow(
      'build.local.yml:1:1: unknown key "nmae"',
    );
  });

  test("both spellings of the file name at once are refused", () => {
    expect(() => load({ "build.yml": "", "build.yaml": "" })).toThrow("both build.yaml and build.yml are in");
  });
});

describe("a bad file", () => {
  test("is told with its position, the nearest key and the line", () => {
    expect(failureOf(() => parse("products:\n  app:\n    sorces: [a.c]\n"))).toMatchObject({
      message: 'build.yaml:3:5: unknown key "sorces" in products.app',
      hint: 'Did you mean "sources"?',
      output: "3 |     sorces: [a.c]\n  |     ^",
    });
  });

  test.each([
    ["settings:\n\tlibs: m", "2:1: a tab is used for indentation", "spaces"],
    ["name: a\n\nname: b", '3:1: duplicate key "name", first given on line 1', "remove one"],
    ["name: a\n---\nname: b", "2:1: a second YAML document starts here", "---"],
    ["name:\u00A0a\nversion: 1", "1:6: this is a no-break or wide space, but", "again"],
    ["```yaml\nname: a\n```", "1:1: a Markdown fence is not YAML", "Remove"],
    ["name: a\0\0\0", "1:8: a control character is not allowed here", "UTF-8"],
    ["settings: {sources: [*.c]}", "1:22: *.c is read as an alias", "'*.c'"],
    ['settings: {sources: "src\\main.c"}', "1:25: invalid escape sequence \\m", "single quotes"],
    ['settings: {include: "src\\tools"}', "1:21: this path contains a control character", "single quotes"],
    ["settings: {libs: !m }", "1:18: unresolved tag: !m", "single quotes"],
    ["settings: {sources: ['!a.c']}", '1:22: a pattern cannot start with "!"', "exclude"],
    ["settings: {ldflags: [-Wl,-s]}", '1:22: YAML split this flag at the comma after "-Wl"', "Quote it"],
    ["- a", "1:1: the file must be a mapping of keys to values, not a list", "key: value"],
    ["settings: {defines: [A: 1]}", '1:22: an entry of "defines" must be text, not a mapping', "quotes"],
    ["settings: {defines: {A: 1}}", '1:21: "defines" must be a list or text, not a mapping', "quotes"],
    ["settings: {defines: [-DA]}", '1:22: "-DA" is a flag, not a macro', "NAME=VALUE"],
    ["cflags: -Wall", '1:1: unknown key "cflags"', 'under "settings"'],
    ["dependencies: {a: {git: b, tag: v1}}", '1:28: unknown key "tag"', '"ref"'],
    ["products: {a: {type: static}}", '1:16: unknown key "type"', '"kind"'],
    ["settings: {cStandard: c++17}", '1:23: "c++17" is not a C standard', "c17"],
    ["settings: {when: [{os: linux, lib: m}]}", '1:31: unknown key "lib" in settings.when', '"libs"'],
    ["settings: {when: {oss: linux}}", '1:19: unknown key "oss"', '"os"'],
    ["settings: {when: {os: [linux, windwos]}}", '1:31: unknown os "windwos"', '"windows"'],
    ["settings: {when: {abi: mulsl}}", '1:24: unknown abi "mulsl"', '"musl"'],
    ["settings: {when: {config: Relaese}}", '1:27: unknown config "Relaese"', '"Release"'],
    ["settings: {when: {files: a.c, libs: m}}", '1:31: "libs" cannot be set for single files', "Move it"],
    ["products: {a: {kind: statik}}", '1:22: unknown kind "statik"', '"static"'],
    ["products: {../a: }", '1:12: the product name "../a" is not safe as a file name', "letters"],
    ["products: {aux: }", '1:12: the product name "aux" is not safe as a file name', "device"],
    ["products: {app: , App: }", '1:19: the products "app" and "App" differ only by case', "Rename"],
    ["products: {core: , a: {uses: [cor]}}", '1:31: "a" uses "cor", which is not a product', '"core"'],
    ["products: {a: {uses: b}, b: {uses: a}}", "1:36: products use each other in a cycle: a -> b -> a", "share"],
    ["products: {a: {uses: a}}", "1:22: products use each other in a cycle: a -> a", "share"],
    [
      "configs: {A: {extends: B}, B: {extends: A}}",
      "1:24: configs extend each other in a cycle: A -> B -> A",
      "built-in",
    ],
    ["configs: {debug: {extends: r}}", "1:28: the built-in config Debug cannot extend another", "new name"],
    ["products: {app: }\ntests: {t: {run: ap}}", '2:18: test "t" runs "ap", which is not a product', '"app"'],
    ["products: {a: {kind: shared}}\ntests: {a: }", '2:9: test "a" runs "a", which is a library', "program"],
    ["tests: {a: {timeout: 0}}", "1:22: expected a number of seconds above 0", ""],
    ["settings: {<<: a}", '1:16: "<<" can merge only mappings', "*name"],
    ["settings: &a {when: *a}", "1:21: *a is read as an alias", "after the end of the value that its &anchor names"],
  ])("%j is refused at its cause", (content, message, hint) => {
    const error = failureOf(() => load({ "build.yaml": content }));
    expect(error.message).toContain(`build.yaml:${message}`);
    expect(error.hint ?? "").toContain(hint);
    expect(error.output).toMatch(/\^$/);
  });

  const laughs = Array.from({ length: 30 }, (_, n) => `k${n + 1}: &k${n + 1} [*k${n}, *k${n}, *k${n}]`).join("\n");
  const chain = Array.from({ length: 70 }, (_, n) => `k${n + 1}: &k${n + 1} [*k${n}]`).join("\n");
  test.each([
    ["size", `# ${"x".repeat(1 << 20)}`, "the file is larger than 1 MiB"],
    ["nesting in brackets", "[".repeat(500_000), "nested more than 64 levels deep"],
    ["nesting in blocks", "- ".repeat(400_000), "nested more than 64 levels deep"],
    ["nesting through aliases", `k0: &k0 x\n${chain}`, "nested more than 64 levels deep"],
    ["aliases", `a: &a x\nb: [${"*a, ".repeat(1001)}]`, "more than 1000 aliases"],
    ["expansion", `k0: &k0 x\n${laughs}`, "aliases expand the file to more than 2 MiB"],
  ])("past the limit on %s is refused", (_, content, cause) => {
    const error = failureOf(() => parse(content));
    expect(error.message.replace(/^build\.yaml:\d+:\d+: /, "")).toBe(cause);
    expect((error.output ?? "").length).toBeLessThan(500);
  });
});

describe("a project's profiles", () => {
  const schema = z.strictObject({
    extends: text,
    glibc: text.optional(),
    cflags: z.array(z.enum(["-a", "-b"])).optional(),
  });
  const check = ({ fields, locate }) => validate(fields, schema, locate);

  test("keep numbers as written and lose empty keys", () => {
    const [profile] = load({ "build.yaml": "profiles:\n  Old-x64: {glibc: 2.30, sysroot: }" }).profiles;
    expect([profile.name, profile.fields]).toStrictEqual(["old-x86_64", { glibc: "2.30" }]);
  });

  test("are checked later with the same kind of error", () => {
    const { profiles } = load({ "build.yaml": "profiles:\n  a: {extnds: b}\n  b: {glibc: 2.31}" });
    expect(failureOf(() => check(profiles[0]))).toMatchObject({
      message: 'build.yaml:2:7: unknown key "extnds"',
      hint: 'Did you mean "extends"?',
      output: "2 |   a: {extnds: b}\n  |       ^",
    });
    expect(() => check(profiles[1])).toThrow('build.yaml:3:3: "extends" is required');
  });

  test("merge with the local file, and each field is found in its own file", () => {
    const [profile] = load({
      "build.yaml": "profiles:\n  a: {extends: b, glibc: 2.31, cflags: [-a]}",
      "build.local.yaml": "profiles:\n  A: {glibc: 2.36, cflags: [-c]}",
    }).profiles;
    expect(profile.fields).toEqual({ extends: "b", glibc: "2.36", cflags: ["-a", "-c"] });
    expect(profile.locate(["extends"])).toBe("build.yaml:2:16");
    expect(() => check(profile)).toThrow('build.local.yaml:2:29: an entry of "cflags" cannot be "-c"');
  });
});

describe("the documentation", () => {
  const examples = [...readDoc("reference/project-file.md").matchAll(/```yaml\n(.*?)```/gs)].map(
    ([, example]) => example,
  );

  test("has examples that all load", () => {
    expect(examples.length).toBeGreaterThan(5);
    for (const example of examples) {
      const root = scratch({ "build.yaml": example, "app.c": "int main() {}", "libs/a/a.c": "", "apps/b/b.c": "" });
      expect(loadProject(root, new Witness({})).file).toBe(join(root, "build.yaml"));
    }
  });

  test("has the JSON Schema that `node ci/schema.mjs` writes", () => {
    expect(readDoc("build.schema.json")).toBe(projectJsonSchema());
  });
});
