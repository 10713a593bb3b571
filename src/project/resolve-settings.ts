import { usageError } from "../system/errors.ts";
import { remembered } from "../system/memo.ts";
import { canonicalArch, canonicalTarget } from "../system/names.ts";
import { byPrefix } from "../system/prefix.ts";
import { choicesHint } from "../system/suggestions.ts";
import { CONFIG_FACTS } from "./builtin-configs.ts";
import { coverMatcher, globMatcher, type Matcher, mayBeGlob } from "./files/globs.ts";
import { memberOf } from "./names.ts";
import type { Condition, Config, Layer, Selector, Settings } from "./settings-model.ts";

/** The part of a project that its settings come from. */
interface LayeredProject {
  layers: readonly Layer[];
}

type Normalizer = (name: string) => string;
const lowerCase: Normalizer = (name) => name.toLowerCase();

const nameGlobs = new Map<string, Matcher>();
const fileMatchers = new WeakMap<readonly string[], Matcher>();

function anyMatches(wanted: string[] | undefined, actual: readonly string[], normalize: Normalizer): boolean {
  if (!wanted) return true;
  const names = actual.map(normalize);
  return wanted.map(normalize).some((pattern) => {
    if (!mayBeGlob(pattern)) return names.includes(pattern);
    return names.some(remembered(nameGlobs, pattern, () => globMatcher(pattern, { dot: true })));
  });
}

function holdsForBuild(condition: Condition, selector: Selector): boolean {
  return (
    anyMatches(condition.os, [selector.os], lowerCase) &&
    anyMatches(condition.abi, [selector.abi], lowerCase) &&
    anyMatches(condition.arch, [selector.arch], canonicalArch) &&
    anyMatches(condition.target, selector.targets, canonicalTarget) &&
    anyMatches(condition.toolchain, [selector.toolchain], lowerCase) &&
    (condition.config?.some((name) => lowerCase(name) === lowerCase(selector.config)) ?? true)
  );
}

function holdsForFile({ files }: Condition, file: string | undefined): boolean {
  return !files || (file !== undefined && remembered(fileMatchers, files, () => coverMatcher(files))(file));
}

/**
 * Whether a condition matches. A condition on `files` never matches without `file`, which must be in the form that
 * `FileTree.match` returns.
 */
export function holds(condition: Condition, selector: Selector, file?: string): boolean {
  return holdsForBuild(condition, selector) && holdsForFile(condition, file);
}

/** A test or step exists in a build if it has no conditions, or if one of them matches. */
export function existsFor({ when }: { when: readonly Condition[] }, selector: Selector): boolean {
  return when.length === 0 || when.some((condition) => holds(condition, selector));
}

/** The layers that apply to one product in one build, with a cache of their merged settings. */
interface LayerStack {
  layers: Layer[];
  perFile: Layer[];
  /** The merged settings, keyed by which of the `perFile` layers apply. */
  sums: Map<string, Settings>;
}

const stacks = new WeakMap<LayeredProject, Map<string, LayerStack>>();

function stackOf(project: LayeredProject, product: string, selector: Selector): LayerStack {
  const { targets, os, arch, abi, config, toolchain } = selector;
  const key = [product, os, arch, abi, config, toolchain, ...targets].join("\0");
  const ofProject = remembered(stacks, project, () => new Map());
  return remembered(ofProject, key, () => {
    const layers = project.layers.filter(
      (layer) =>
        (layer.product ?? product) === product &&
        (layer.member === undefined || layer.member === memberOf(product)) &&
        layer.conditions.every((one) => holdsForBuild(one, selector)),
    );
    return { layers, perFile: layers.filter((layer) => layer.conditions.some(({ files }) => files)), sums: new Map() };
  });
}

function appliesToFile(layer: Layer, file: string | undefined): boolean {
  return layer.conditions.every((condition) => holdsForFile(condition, file));
}

/** The layers that make up a product's settings, from the lowest precedence to the highest. */
export function layersFor(project: LayeredProject, product: string, selector: Selector, file?: string): Layer[] {
  return stackOf(project, product, selector).layers.filter((layer) => appliesToFile(layer, file));
}

/** Lists are concatenated, and a later single value replaces an earlier one. */
export function sumOfBlocks(blocks: readonly object[]): Record<string, unknown> {
  const sum: Record<string, unknown> = {};
  for (const [key, value] of blocks.flatMap((block) => Object.entries(block))) {
    if (value !== undefined)
      sum[key] = Array.isArray(value) ? [...((sum[key] as string[] | undefined) ?? []), ...value] : value;
  }
  return sum;
}

export function sumOfLayers(layers: readonly Pick<Layer, "settings">[]): Settings {
  const sum = sumOfBlocks(layers.map(({ settings }) => settings));
  const lists = { sources: [], exclude: [], defines: [], cflags: [], cxxflags: [], ldflags: [], libs: [], pkg: [] };
  return { ...lists, ...sum, include: [...new Set(sum.include as string[] | undefined)] };
}

/** The merged settings of a product, or of one of its files. The result is cached and shared, so do not modify it. */
export function settingsFor(project: LayeredProject, product: string, selector: Selector, file?: string): Settings {
  const { perFile, sums } = stackOf(project, product, selector);
  const key = perFile.map((layer) => Number(appliesToFile(layer, file))).join("");
  return remembered(sums, key, () => sumOfLayers(layersFor(project, product, selector, file)));
}

const SHORT_CONFIG_NAMES = new Map([
  ["d", "debug"],
  ["r", "release"],
]);

export function configNamed(configs: readonly Config[], name: string): Config | undefined {
  const typed = lowerCase(name.trim());
  const find = (wanted: string | undefined): Config | undefined =>
    configs.find((one) => lowerCase(one.name) === wanted);
  return find(typed) ?? find(SHORT_CONFIG_NAMES.get(typed));
}

/** The built-in variants of Release are tried last, so that `rel` means Release and `m` a project's own `mini`. */
export function findConfig({ configs }: { configs: readonly Config[] }, name: string): Config {
  const namesOf = (list: readonly Config[]): string[] => list.map((one) => one.name);
  const among = (list: readonly Config[]): Config | undefined =>
    configNamed(list, name) ?? configNamed(list, byPrefix(name, namesOf(list), "config") ?? "");
  const isVariant = (one: Config): boolean => one.name === one.base && CONFIG_FACTS[one.base].variantOf !== undefined;
  const config = among(configs.filter((one) => !isVariant(one))) ?? among(configs);
  if (config) return config;
  throw usageError(`unknown config "${name}"`, { hint: choicesHint(name, namesOf(configs)) });
}

/** The configs that generated projects and `build.lock` cover. */
export function usualConfigs({ configs }: { configs: readonly Config[] }): Config[] {
  return configs.filter(({ isOnRequest }) => !isOnRequest);
}
