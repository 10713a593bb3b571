import type { Witness } from "../../system/witness.ts";
import type { FileTree } from "../files/file-tree.ts";
import { CONDITION_KEYS, type ConditionData, type ScopeData, SETTING_KEYS } from "../schema/project.ts";
import type { Condition, Layer, Settings } from "../settings-model.ts";
import { type Locate, within } from "../yaml/location.ts";
import type { ConfigFamily } from "./configs.ts";
import { entriesOf, fromRoot, type Owner, type ProjectFile } from "./project-file.ts";

export interface LayerContext {
  tree: FileTree;
  family: ConfigFamily;
}

/** For the parts of a project file that name commands, whose programs and scripts are looked up. */
export interface ReadContext extends LayerContext {
  witness: Witness;
}

/** A block of settings with its `when` entries. */
interface Scope {
  data: ScopeData;
  locate: Locate;
  conditions: Condition[];
  product?: string;
}

export function pick<T, K extends keyof T>(data: T, keys: readonly K[]): Partial<Pick<T, K>> {
  const given = keys.filter((key) => data[key] !== undefined);
  return Object.fromEntries(given.map((key) => [key, data[key]])) as Partial<Pick<T, K>>;
}

export function conditionOf(data: ConditionData, locate: Locate, { tree, family }: LayerContext): Condition {
  const condition: Condition = pick(data, CONDITION_KEYS);
  condition.files &&= condition.files.map((pattern) => tree.spell(pattern));
  condition.config &&= condition.config.flatMap((name, index) =>
    family.withDescendants(family.named(name, { locate, path: ["config", index] })),
  );
  return condition;
}

function withNormalizedIncludes(settings: Partial<Settings>, tree: FileTree): Partial<Settings> {
  return settings.include ? { ...settings, include: settings.include.map((folder) => tree.spell(folder)) } : settings;
}

/** Matches a flag whose value is a path, either attached to it or in the next argument. */
const PATH_FLAG = /^(-I|-L|-T|-isystem|-iquote|-idirafter|-include|-imacros|-Wl,--version-script=|-Wl,-T,?)(.*)$/;
const LINKED_FILE = /^[^-].*\.(?:a|o|obj|so(?:\.\d+)*|dylib|ld)$/;

/** Makes the paths of a member's layer relative to the workspace root, and limits the layer to that member. */
export function rebased(layer: Layer, owner: Owner): Layer {
  if (owner.member === undefined) return layer;
  const move = (path: string): string => fromRoot(owner, path);
  const moveFlag = (word: string, index: number, words: readonly string[]): string => {
    if (PATH_FLAG.exec(words[index - 1] ?? "")?.[2] === "" || LINKED_FILE.test(word)) return move(word);
    return word.replace(PATH_FLAG, (whole, flag: string, path: string) => (path ? flag + move(path) : whole));
  };
  const settings = { ...layer.settings };
  for (const key of ["sources", "exclude", "include"] as const) settings[key] &&= settings[key].map(move);
  for (const key of ["cflags", "cxxflags", "ldflags", "libs"] as const) settings[key] &&= settings[key].map(moveFlag);
  if (settings.pch !== undefined && settings.pch !== "none") settings.pch = move(settings.pch);
  const conditions = layer.conditions.map((one) => (one.files ? { ...one, files: one.files.map(move) } : one));
  return { ...layer, member: owner.member, conditions, settings };
}

/**
 * Excludes the dependencies that are in folders of the project, so that products are not inferred from their sources.
 */
function dependencyExclusions(file: ProjectFile): Scope[] {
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
    ...dependencyExclusions(file),
    { data: file.value.settings ?? {}, locate: within(file.locate, "settings"), conditions: [] },
    ...configs.map(({ data, locate, config }) => ({
      data,
      locate,
      conditions: [{ config: family.withDescendants(config) }],
    })),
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
    .map(({ data, ...scope }) => rebased({ ...scope, settings: pick(data, SETTING_KEYS) }, file.owner))
    .map((layer) => ({ ...layer, settings: withNormalizedIncludes(layer.settings, context.tree) }))
    .filter(({ settings }) => Object.keys(settings).length > 0);
}
