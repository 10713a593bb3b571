import { isAbsolute, posix, resolve } from "node:path";
import { type BuildError, usageError } from "../../system/errors.ts";
import type { Witness } from "../../system/witness.ts";
import { decodeText } from "../files/encoding.ts";
import { isScript, languageOf } from "../languages/sources.ts";
import { checkNamedSources, checkReadableNames } from "../load/named-sources.ts";
import { defaultTest } from "../load/tests.ts";
import type { Layer, Product, Project, Test } from "../model.ts";
import { sourcesToSkip } from "./other-languages.ts";
import { namePrograms, UniqueNames } from "./program-names.ts";

export interface Inference {
  products: Product[];
  tests: Test[];
  /** The inferred layers, then the given ones. */
  layers: Layer[];
  /** The source files in other languages that were left out. */
  skippedSources: string[];
}

export function nothingToBuild(root: string): BuildError {
  return usageError(`there are no C or C++ sources in ${root}`, {
    hint: "Start a project with `build init`, list your sources under `products` in a build.yaml, or name another folder with -C.",
  });
}

export function isTestSource(path: string): boolean {
  return !isAbsolute(path) && /(?:^|\/)tests?\//i.test(path);
}

function isShared(layer: Layer): boolean {
  return layer.product === undefined && layer.conditions.length === 0;
}

function addsSources(layer: Layer): boolean {
  return layer.product === undefined && layer.settings.sources !== undefined;
}

/** The sources to divide among products: those that `settings` names, else the whole folder. */
function sourcePool({ tree, tools }: Pick<Project, "tree" | "tools">, layers: readonly Layer[]): string[] {
  const shared = layers.filter(isShared);
  const named = shared.flatMap(({ settings }) => settings.sources ?? []);
  const exclude = shared.flatMap(({ settings }) => settings.exclude ?? []);
  checkNamedSources(shared, exclude, { tree, tools });
  // Sources that a config or a `when` entry adds are built only when its condition matches.
  const conditional = layers.filter((layer) => addsSources(layer) && !isShared(layer));
  const conditionalSources = new Set(tree.match(conditional.flatMap(({ settings }) => settings.sources ?? [])));
  return tree
    .match(named.length > 0 ? named : ["."], exclude)
    .filter((file) => tools.isSource(file) && languageOf(file) !== "def" && !conditionalSources.has(file));
}

/** The programs of the nearest folder above `file` that has any. */
function nearestPrograms(file: string, programs: readonly string[]): readonly string[] {
  for (let end = file.lastIndexOf("/"); end > 0; end = file.lastIndexOf("/", end - 1)) {
    const near = programs.filter((program) => program.startsWith(file.slice(0, end + 1)));
    if (near.length > 0) return near;
  }
  return programs;
}

function withoutExtension(path: string): string {
  return path.slice(0, path.lastIndexOf("."));
}

function isForLinker(file: string): boolean {
  return languageOf(file) === "rc" || languageOf(file) === "ld";
}

/**
 * The sources of each program. Resources, linker scripts and test helpers are linked directly, because the linker would
 * not pull them out of a static library.
 */
function sourcesOfPrograms(mains: readonly string[], others: readonly string[]): Map<string, string[]> {
  const sources = new Map(mains.map((main) => [main, [main]]));
  for (const file of others) {
    if (!isForLinker(file) && !isTestSource(file)) continue;
    const peers = mains.filter((main) => isTestSource(main) === isTestSource(file));
    const sameStem = isForLinker(file) ? peers.filter((main) => withoutExtension(main) === withoutExtension(file)) : [];
    for (const main of sameStem.length > 0 ? sameStem : nearestPrograms(file, peers)) sources.get(main)?.push(file);
  }
  return sources;
}

function inferTest(name: string, run: string, source: string, root: string, witness: Witness): Test {
  const test = { ...defaultTest(name, root), run };
  for (const stem of new Set([withoutExtension(source), posix.join(posix.dirname(source), name)])) {
    const expected = witness.read(resolve(root, `${stem}.expected`));
    if (expected) return { ...test, stdout: decodeText(expected), stdoutBytes: expected };
  }
  return test;
}

/** Products and tests for a project that lists none. `given` holds the layers of its files, if it has any. */
export function inferProducts(
  projectName: string,
  { tree, tools }: Pick<Project, "tree" | "tools">,
  given: readonly Layer[],
  witness: Witness,
): Inference {
  const present = sourcePool({ tree, tools }, given);
  const isNamed = given.some((layer) => isShared(layer) && layer.settings.sources?.length);
  const skippedSources = isNamed ? [] : sourcesToSkip(present, { tree, tools }, witness);
  const found = present.filter((file) => !skippedSources.includes(file));
  checkReadableNames(found, tree);
  const pool = found.filter((file) => !isScript(resolve(tree.root, file), witness));
  const mains = pool.filter((file) => tools.definesMain(resolve(tree.root, file)));
  const others = pool.filter((file) => !tools.definesMain(resolve(tree.root, file)));
  const sources = sourcesOfPrograms(mains, others);

  const unique = new UniqueNames();
  const programs = new Map<string, string>();
  const tests: Test[] = [];
  for (const [main, name] of namePrograms(
    mains.filter((file) => !isTestSource(file)),
    projectName,
  )) {
    programs.set(main, unique.claim(name));
  }
  for (const [main, name] of namePrograms(mains.filter(isTestSource), projectName)) {
    const product = unique.claim(name, `test-${name}`);
    programs.set(main, product);
    tests.push(inferTest(name, product, main, tree.root, witness));
  }

  const librarySources = others.filter((file) => !isTestSource(file) && !isForLinker(file));
  const conditional = given.filter((layer) => addsSources(layer) && !isShared(layer));
  const hasLibrary = librarySources.length > 0 || conditional.length > 0;
  const library = hasLibrary ? unique.claim(projectName, `${projectName}-lib`) : undefined;

  const include = ["include", "src"].filter((folder) => witness.exists(resolve(tree.root, folder)));
  const products: Product[] = [];
  const layers: Layer[] = [{ conditions: [], settings: { include } }];
  if (library !== undefined) {
    products.push({ name: library, kind: "static", uses: [] });
    layers.push({ product: library, conditions: [], settings: { sources: librarySources } });
    for (const layer of conditional)
      layers.push({ ...layer, product: library, settings: { sources: layer.settings.sources } });
  }
  for (const [main, name] of programs) {
    products.push({ name, kind: "executable", uses: library === undefined ? [] : [library] });
    layers.push({ product: name, conditions: [], settings: { sources: sources.get(main) } });
  }
  // The shared sources have been divided up, and must not reach every product as well.
  const rest = given.map((layer) =>
    addsSources(layer) ? { ...layer, settings: { ...layer.settings, sources: [] } } : layer,
  );
  return { products, tests, layers: [...layers, ...rest], skippedSources };
}
