import { resolve } from "node:path";
import { remembered } from "../../system/memo.ts";
import { choicesHint } from "../../system/suggestions.ts";
import type { Product, ProductKind, Test } from "../model.ts";
import { byName, lookUp, memberOf } from "../names.ts";
import { errorAt, within } from "../yaml/location.ts";
import { conditionOf, type LayerContext } from "./layers.ts";
import { entriesOf, type ProjectFile } from "./project-file.ts";

const DEFAULT_TIMEOUT_SECONDS = 60;

export function defaultTest(name: string, root: string): Test {
  return { name, run: name, args: [], exitCode: 0, timeout: DEFAULT_TIMEOUT_SECONDS, env: {}, cwd: root, when: [] };
}

/** Throws if `kind`, the kind of the product that `test` runs, is a library. */
export function refuseLibrary(test: Test, kind: ProductKind): void {
  if (kind === "executable" || kind === "gui") return;
  throw errorAt(
    { locate: test.locate, path: ["run"] },
    `test "${test.name}" runs "${test.run}", which is a library`,
    'Name a program under "run". If its main comes from a macro or a library, give it "kind: executable".',
  );
}

/** Merges the tests that the project files declare into the inferred ones. */
export function declareTests(
  files: readonly ProjectFile[],
  inferred: readonly Test[],
  products: readonly Product[],
  context: LayerContext,
): Test[] {
  const tests = byName(inferred);
  for (const { name, data, locate, owner } of entriesOf(files, "tests")) {
    const root = resolve(context.tree.root, owner.folder);
    const test = remembered(tests, name.toLowerCase(), () => ({ ...defaultTest(name, root), locate }));
    if (data.run !== undefined) Object.assign(test, { run: data.run, locate });
    if (data.stdin !== undefined) test.stdin = data.stdin;
    if (data.stdout !== undefined) Object.assign(test, { stdout: data.stdout, stdoutBytes: undefined });
    test.exitCode = data.exitCode ?? test.exitCode;
    test.timeout = data.timeout ?? test.timeout;
    test.cwd = resolve(root, data.cwd ?? test.cwd);
    test.args = test.args.concat(data.args ?? []);
    Object.assign(test.env, data.env);
    for (const [index, entry] of (data.when ?? []).entries()) {
      test.when.push(conditionOf(entry, within(locate, "when", index), context));
    }
  }
  const known = byName(products);
  const names = products.map(({ name }) => name);
  for (const test of tests.values()) {
    const cause = `test "${test.name}" runs "${test.run}", which is not a product`;
    const location = { locate: test.locate, path: ["run"] };
    const product = lookUp(known, test.run, memberOf(test.name), (...words) => errorAt(location, ...words));
    if (!product) throw errorAt(location, cause, choicesHint(test.run, names));
    test.run = product.name;
    if (product.kind) refuseLibrary(test, product.kind);
  }
  return [...tests.values()];
}
