// A project file that uses every kind of key, as the first format has them.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { loadProject } from "../../../src/project/load/load.ts";
import { resolveProducts } from "../../../src/project/resolve-products.ts";
import { projectSchema } from "../../../src/project/schema/project.ts";
import { parseYamlData } from "../../../src/project/yaml/file.ts";
import { createContext } from "../../../src/system/context.ts";
import { BuildError } from "../../../src/system/errors.ts";
import { resolveTargets } from "../../../src/target/resolve.ts";
import { scratch, writeFiles } from "../../support/scratch.ts";

const stored = readFileSync(new URL("../../fixtures/format-1.build.yaml", import.meta.url));
const { data } = parseYamlData("build.yaml", stored);
const FILES = {
  "src/main.c": "int main(void) {}",
  "tools/gen.c": "int main(void) {}",
  "config.h.in": "@name@",
  ...Object.fromEntries(
    ["src/core.c", "src/old.c", "include/core.h", "data/a.txt", "members/extra/extra.c"].map((path) => [path, ""]),
  ),
};

function open(root) {
  const context = createContext({ env: {} });
  const project = loadProject(root, context.witness);
  const targets = resolveTargets(project, { targets: ["all"] }, context);
  const selector = { targets: ["linux-glibc-arm64"], os: "linux", arch: "arm64", abi: "glibc", config: "Checked" };
  return { project, targets, products: resolveProducts(project, { ...selector, toolchain: "clang" }) };
}

/** The path of every value in `value`. */
const placesIn = (value, path = []) =>
  typeof value === "object"
    ? Object.entries(value).flatMap(([key, inner]) => [[...path, key], ...placesIn(inner, [...path, key])])
    : [];
const valueAt = (path) => path.reduce((value, key) => value[key], data);
function replaced(path, value, within = data) {
  const copy = structuredClone(within);
  const holder = path.slice(0, -1).reduce((inner, key) => inner?.[key], copy);
  if (typeof holder === "object" && holder !== null) holder[path.at(-1)] = value;
  return copy;
}

test("loads completely, with its original meaning", () => {
  const { project, targets, products } = open(scratch({ ...FILES, "build.yaml": stored }));
  expect(project).toMatchObject({ name: "kept", version: "1.10", buildDir: "out", defaultTarget: "old-arm" });
  expect(targets.map(({ name }) => name)).toEqual(["linux-glibc-arm64", "old-arm", "wasm32-wasi"]);
  expect(project.tests).toMatchObject([{ name: "greets", run: "app", args: ["world"], exitCode: 3, timeout: 30 }]);
  expect(products.find(({ name }) => name === "core")).toMatchObject({
    kind: "shared",
    sources: ["src/core.c", "src/old.c"],
    steps: [{ name: "table", outputs: ["table.h"] }],
    settings: { defines: ['GREETING="hello world"', "FAST"], libs: ["m"], lto: true, sanitize: ["undefined"] },
  });
  expect(products.find(({ name }) => name === "app")).toMatchObject({ kind: "executable", output: "kept-app" });
  expect(project.tools.of("a.toy").data).toMatchObject({ oldestGlibc: "2.31", env: { TOY_HOME: "{toy.lib}" } });
  // No key is dropped or renamed on the way in.
  const read = projectSchema.parse(data);
  const isLost = (path) => path.reduce((value, key) => value?.[key], read) === undefined;
  expect(placesIn(data).filter((path) => !/^\d+$/.test(path.at(-1)) && isLost(path))).toEqual([]);
});

test("one value may stand for any list, and any key may be empty", () => {
  const isCommand = (path) => /^(?:before|after|run|if|compile|\d+)$/.test(path.at(-1));
  for (const path of placesIn(data).filter((one) => !isCommand(one) && one[0] !== "profiles")) {
    const value = valueAt(path);
    const read = (changed) => projectSchema.safeParse(replaced(path, changed));
    for (const one of Array.isArray(value) && path.at(-1) !== "commands" ? value : [])
      expect.soft(read(one).data, path.join(".")).toEqual(read([one]).data);
    const isRequired = ["from", "options"].includes(path.at(-1)) && /^\d+$/.test(path.at(-2));
    expect.soft(read(undefined).success, path.join(".")).toBe(!isRequired);
  }
});

test("with any values out of place, it loads or gives a clear error", () => {
  const root = scratch(FILES);
  const odd = fc.oneof(
    fc.constantFrom(...placesIn(data).map(valueAt)),
    fc.constantFrom(null, true, 0, -1, "", " ", ".", "..", [], {}, [[]], [{}], "{", "{out}", "{x", "**", "[", "(", "!"),
    fc.constantFrom(
      "a\0b",
      "'",
      '"',
      "\\",
      "__proto__",
      "constructor",
      "a:b",
      ":",
      "{a,",
      "[z-a]",
      "+(",
      "x".repeat(300),
    ),
    fc.constantFrom("__proto__", "constructor", "toString", "a:b", "", "app", "core").map((key) => ({ [key]: {} })),
    fc.string(),
  );
  const edits = fc.array(fc.tuple(fc.constantFrom(...placesIn(data)), odd), { minLength: 1, maxLength: 2 });
  const opensOrIsRefused = (changes) => {
    const changed = changes.reduce((within, [path, value]) => replaced(path, structuredClone(value), within), data);
    try {
      open(writeFiles(root, { "build.yaml": JSON.stringify(changed) }));
    } catch (error) {
      if (!(error instanceof BuildError)) throw error;
    }
  };
  fc.assert(fc.property(edits, opensOrIsRefused), { seed: 9, numRuns: Number(process.env.CROSSWAY_TEST_RUNS ?? 150) });
});
