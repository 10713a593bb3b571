import type { ConfigFamily } from "./configs.ts";
import type { FileTree } from "./file-tree.ts";
import { type Locate, within } from "./location.ts";
import type { Condition, Layer, Settings } from "./model.ts";
import { entriesOf, type ProjectFile } from "./project-file.ts";
import { CONDITION_KEYS, type ConditionData, type ScopeData, SETTING_KEYS } from "./schema.ts";

export interface LayerContext {
  tree: FileTree;
  family: ConfigFamily;
}

/** A block of settings with its `when` entries. */
interface Scope {
  data: ScopeData;
  locate: Locate;
  conditions: Condition[];
  product?: string;
}

function pick<T, K extends keyof T>(data: T, keys: readonly K[]): Partial<Pick<T, K>> {
  const given = keys.filter((key) => data[key] !== undefined);
  return Object.fromEntries(given.map((key) => [key, data[key]])) as Partial<Pick<T, K>>;
}

export function conditionOf(data: ConditionData, locate: Locate, { tree, family }: LayerContext): Condition {
  const condition: Condition = pick(data, CONDITION_KEYS);
  condition.files &&= condition.files.map((pattern) => tree.spell(pattern));
  condition.config &&= condition.config.flatMap((name, index) =>
    family.heirsOf(family.named(name, { locate, path: ["config", index] })),
  );
  return condition;
}

function settingsOf(data: ScopeData, tree: FileTree): Partial<Settings> {
  const settings: Partial<Settings> = pick(data, SETTING_KEYS);
  settings.include &&= settings.include.map((folder) => tree.spell(folder));
  return settings;
}

/** A dependency in a folder of the project must not be taken for part of the inferred products. */
function hidingDependencies(file: ProjectFile): Scope[] {
  const exclude = entriesOf([file], "dependencies").flatMap(({ data }) =>
    data.path && !/^[./]+$/.test(data.path) ? data.path : [],
  );
  return exclude.length > 0 && !file.value.products ? [{ data: { exclude }, locate: file.locate, conditions: [] }] : [];
}

function scopesOf(file: ProjectFile, family: ConfigFamily): Scope[] {
  const configs = entriesOf([file], "configs")
    .map((entry) => ({ ...entry, config: family.named(entry.name, entry) }))
    .sort((a, b) => family.configs.indexOf(a.config) - family.configs.indexOf(b.config));
  return [
    ...hidingDependencies(file),
    { data: file.value.settings ?? {}, locate: within(file.locate, "settings"), conditions: [] },
    ...configs.map(({ data, locate, config }) => ({ data, locate, conditions: [{ config: family.heirsOf(config) }] })),
    ...entriesOf([file], "products").map(({ name, data, locate }) => ({ data, locate, conditions: [], product: name })),
  ];
}

/** One file's layers, by precedence: settings, configs, products, then the `when` entries of each. */
export function layersOf(file: ProjectFile, context: LayerContext): Layer[] {
  const scopes = scopesOf(file, context.family);
  const conditional = scopes.flatMap((scope) =>
    (scope.data.when ?? []).map((data, index): Scope => {
      const locate = within(scope.locate, "when", index);
      return { ...scope, data, locate, conditions: [...scope.conditions, conditionOf(data, locate, context)] };
    }),
  );
  return [...scopes, ...conditional]
    .map(({ data, ...scope }) => ({ ...scope, settings: settingsOf(data, context.tree) }))
    .filter(({ settings }) => Object.keys(settings).length > 0);
}
