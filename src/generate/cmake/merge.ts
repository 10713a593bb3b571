import { groupedBy } from "../../system/memo.ts";
import { commonStart, type OutlinePlatform } from "../outline/model.ts";

/**
 * CMake commands for one platform and config. Statements with the same `key` correspond across platforms and configs.
 */
export type Statement =
  | { key: string; lines: string[] }
  /** A call whose items add up, and may be generator expressions. */
  | { key: string; head: string; items: string[] };

export interface Cell {
  platform: OutlinePlatform;
  config: string;
  statements: Statement[];
}

/** The properties that can distinguish platforms, from the simplest to the most specific. */
const DIMENSIONS: (keyof OutlinePlatform)[][] = [
  ["os"],
  ["abi"],
  ["arch"],
  ["toolchain"],
  ["native"],
  ["os", "arch"],
  ["abi", "arch"],
  ["abi", "toolchain"],
  ["target"],
  ["target", "toolchain"],
  ["target", "toolchain", "native"],
];

function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

function oneOf(variable: string, values: Iterable<string>): string {
  const choices = [...new Set(values)].map((value) => value.replace(/[^\w/ -]/g, "."));
  return `"${variable}" MATCHES "^(${choices.join("|")})$"`;
}

/** A test that holds for `chosen`, and for none of `others`. */
function conditionFor(chosen: readonly OutlinePlatform[], others: readonly OutlinePlatform[]): string {
  const valuesOf = (platforms: readonly OutlinePlatform[], keys: (keyof OutlinePlatform)[]): string[] =>
    platforms.map((platform) => keys.map((key) => platform[key]).join("/"));
  const tellsApart = (keys: (keyof OutlinePlatform)[]): boolean =>
    !valuesOf(others, keys).some((value) => valuesOf(chosen, keys).includes(value));
  const keys = DIMENSIONS.find(tellsApart) ?? [];
  return oneOf(keys.map((key) => `\${CROSSWAY_${key.toUpperCase()}}`).join("/"), valuesOf(chosen, keys));
}

/** The last branch is `else`. */
function branches(cases: readonly [condition: string, lines: readonly string[]][]): string[] {
  if (cases.length === 1) return [...(cases[0]?.[1] ?? [])];
  const lines = cases.flatMap(([condition, body], at) => {
    if (at < cases.length - 1) return [`${at === 0 ? "if" : "elseif"}(${condition})`, ...indented(body)];
    return body.length > 0 ? ["else()", ...indented(body)] : [];
  });
  return [...lines, "endif()"];
}

function call(head: string, items: readonly string[]): string[] {
  if (items.length === 0) return [];
  const quoted = items.map((item) => `"${item}"`);
  const line = `${head} ${quoted.join(" ")})`;
  return line.length <= 100 || items.length === 1 ? [line] : [head, ...indented(quoted), ")"];
}

type ByConfig = [config: string, statement: Statement | undefined][];

/** One statement for all the configs of one platform, less its first `skipped` items. */
function acrossConfigs(byConfig: ByConfig, skipped: number): string[] {
  const sample = byConfig.find(([, statement]) => statement)?.[1];
  if (!sample) return [];
  const partsOf = (statement: Statement | undefined): string[] =>
    !statement ? [] : "items" in statement ? statement.items.slice(skipped) : statement.lines;
  const groups = [...groupedBy(byConfig, ([, statement]) => partsOf(statement).join("\0")).values()].map((group) => ({
    configs: group.map(([config]) => config),
    parts: partsOf(group[0]?.[1]),
  }));
  if ("items" in sample) {
    const shared = commonStart(groups.map(({ parts }) => parts));
    const rest = groups.flatMap(({ configs, parts }) =>
      parts.slice(shared.length).map((item) => `$<$<CONFIG:${configs.join(",")}>:${item}>`),
    );
    return call(sample.head, [...shared, ...rest]);
  }
  const test = (configs: string[]): string =>
    oneOf(
      `\${CROSSWAY_CONFIG}`,
      configs.map((one) => one.toUpperCase()),
    );
  const cases = branches(groups.map(({ configs, parts }) => [test(configs), parts]));
  return groups.length > 1 ? ["crossway_need_one_config()", ...cases] : cases;
}

/** All statement keys, in an order consistent with the order within each cell. */
function keysOf(cells: readonly Cell[]): string[] {
  const next = new Map<string, string | undefined>([["", undefined]]);
  for (const { statements } of cells) {
    let before = "";
    for (const { key } of statements) {
      if (!next.has(key)) next.set(key, next.get(before)).set(before, key);
      before = key;
    }
  }
  const keys: string[] = [];
  for (let key = next.get(""); key !== undefined; key = next.get(key)) keys.push(key);
  return keys;
}

/** Merges the statements of all cells into one text, with conditions only where the cells differ. */
export function mergeCells(cells: readonly Cell[]): string[] {
  const indexed = cells.map((cell) => ({ ...cell, byKey: new Map(cell.statements.map((one) => [one.key, one])) }));
  const platforms = [...groupedBy(indexed, ({ platform }) => JSON.stringify(platform)).values()];
  const blocks: { shape: string; cases: [string, string[]][] }[] = [];
  const add = (cases: [string, string[]][]): void => {
    const shape = cases.map(([condition]) => condition).join("\n");
    const last = blocks.at(-1);
    if (last?.shape !== shape) blocks.push({ shape, cases });
    else for (const [at, [, lines]] of cases.entries()) last.cases[at]?.[1].push(...lines);
  };
  for (const key of keysOf(cells)) {
    const all = indexed.map(({ byKey }) => byKey.get(key));
    const shared = commonStart(all.map((one) => (one && "items" in one ? one.items : [])));
    if (shared.length > 0 && all[0] && "head" in all[0]) add([["", call(all[0].head, shared)]]);
    const texts = platforms.map((configs) => ({
      platform: configs[0]?.platform as OutlinePlatform,
      lines: acrossConfigs(
        configs.map(({ config, byKey }) => [config, byKey.get(key)]),
        shared.length,
      ),
    }));
    // An unknown platform takes the `else` branch, which is the empty case if there is one, or else the most common.
    const weight = (group: typeof texts): number => (group[0]?.lines.length ? group.length : texts.length);
    const groups = [...groupedBy(texts, ({ lines }) => lines.join("\n")).values()].sort(
      (a, b) => weight(a) - weight(b),
    );
    if (groups.length === 1 && texts[0]?.lines.length === 0) continue;
    const platformsOf = (list: typeof texts): OutlinePlatform[] => list.map(({ platform }) => platform);
    add(
      groups.map((group, at) => [
        at === groups.length - 1 ? "" : conditionFor(platformsOf(group), platformsOf(groups.slice(at + 1).flat())),
        [...(group[0]?.lines ?? [])],
      ]),
    );
  }
  return blocks.flatMap(({ cases }) => branches(cases));
}
