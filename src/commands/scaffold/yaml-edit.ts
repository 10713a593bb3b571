// Edits are made in the text, since printing the document anew would change the user's indentation, quotes and numbers.
import { Document, isMap, isScalar, isSeq, type ParsedNode } from "yaml";
import { toData } from "../../project/yaml/data.ts";
import { SourceText } from "../../project/yaml/location.ts";
import { parseSyntax } from "../../project/yaml/syntax.ts";
import { YAML_STYLE } from "./templates.ts";

type KeyPath = readonly string[];
type OptionalMapping = Record<string, unknown> | undefined;

/** One line that may stand anywhere, also between brackets. */
function inline(value: unknown): string {
  const options = { flow: true, aliasDuplicateObjects: false };
  const style = { ...YAML_STYLE, doubleQuotedAsJSON: true, blockQuote: false };
  const line = new Document([value], options).toString(style).trim();
  return (line.includes("\n") ? JSON.stringify([value]) : line).slice(1, -1);
}

function withValue(data: unknown, [key, ...rest]: KeyPath, value: unknown): unknown {
  return key === undefined
    ? value
    : { ...(data as OptionalMapping), [key]: withValue((data as OptionalMapping)?.[key], rest, value) };
}

class YamlText {
  readonly #text: string;
  readonly #top: ParsedNode | null;
  readonly #data: unknown;

  constructor(text: string) {
    const source = new SourceText("the project file", text);
    this.#text = text;
    this.#top = parseSyntax(source);
    this.#data = toData(this.#top, source).value;
  }

  /** With aliases and merges resolved. */
  valueAt(path: KeyPath): unknown {
    return path.reduce((data, key) => (data as OptionalMapping)?.[key], this.#data);
  }

  /** The last node on the path that is written out, and how many keys lead to it. */
  deepest(path: KeyPath): { node: ParsedNode; depth: number } {
    let [node, depth] = [this.#top as ParsedNode, 0];
    for (; isMap<ParsedNode, ParsedNode | null>(node); depth++) {
      const next = node.items.find(({ key }) => isScalar(key) && key.source === path[depth])?.value;
      if (!next) break;
      node = next;
    }
    return { node, depth };
  }

  /** Adds an item to a list that has some, or a pair to such a mapping. */
  withEntry(node: ParsedNode, entry: string): string | undefined {
    if (!(isMap(node) || isSeq(node)) || node.items.length === 0) return undefined;
    const end = this.#endOf(node);
    if (node.flow) return `${this.#text.slice(0, end)}, ${entry}${this.#text.slice(end)}`;
    const indent = /^ */.exec(this.#text.slice(this.#text.lastIndexOf("\n", node.range[0] - 1) + 1))?.[0];
    const lineEnd = `${this.#text}\n`.indexOf("\n", end - 1);
    const lines = `\n${isSeq(node) ? "- " : ""}${entry}`.replaceAll("\n", `\n${indent}`);
    return this.#text.slice(0, lineEnd) + lines + this.#text.slice(lineEnd);
  }

  replaced({ range: [start, end] }: ParsedNode, value: unknown): string {
    const [before, after] = [this.#text.slice(0, start), this.#text.slice(end)];
    const [left, right] = [/\s$/.test(before) ? "" : " ", after.startsWith("#") ? " " : ""];
    return before + left + inline(value) + right + (this.#text[end - 1] === "\n" ? "\n" : "") + after;
  }

  /** Where a collection's last entry ends, before any comment. */
  #endOf(node: ParsedNode, isOuter = true): number {
    if (!(isMap(node) || isSeq(node)) || (node.flow && !isOuter)) return node.range[1];
    const last = node.items.at(-1);
    const inner = (last && "key" in last ? (last.value ?? last.key) : last) as ParsedNode;
    return this.#endOf(inner, false);
  }
}

/** Sets the value at `path` in a project file's text. What an alias or a merge stood for on the way is written out. */
export function withYamlValue(text: string, path: KeyPath, value: unknown): string {
  const yaml = new YamlText(text);
  const { node, depth } = yaml.deepest(path);
  const changed = (at: number): unknown => withValue(yaml.valueAt(path.slice(0, at)), path.slice(at), value);
  const key = path[depth];
  if (key === undefined || !isMap(node) || node.has(key)) return yaml.replaced(node, changed(depth));
  // A new section starts as a block, so that it has room for more.
  const isSection = depth === 0 && !node.flow && path.length === 2 && !yaml.valueAt([key]);
  const content = isSection ? `\n  ${inline(path[1])}: ${inline(value)}` : ` ${inline(changed(depth + 1))}`;
  return yaml.withEntry(node, `${inline(key)}:${content}`) ?? yaml.replaced(node, changed(depth));
}

/** Adds to the list at `path`, which may be absent or a single value. */
export function withYamlItem(text: string, path: KeyPath, item: string): string {
  const yaml = new YamlText(text);
  const { node, depth } = yaml.deepest(path);
  return (
    (depth === path.length && isSeq(node) && yaml.withEntry(node, inline(item))) ||
    withYamlValue(text, path, [yaml.valueAt(path) ?? [], item].flat())
  );
}
