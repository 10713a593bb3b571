import { createScanner, type Node, type ParseError, parseTree } from "jsonc-parser";
import { usageError } from "../../system/errors.ts";

const HINT = "Correct the file, or move it away.";

/** The top-level object of JSON with comments, or undefined if the text has only comments. */
function parseObject(text: string, file: string): Node | undefined {
  const errors: ParseError[] = [];
  // A space for the byte order mark keeps the offsets right.
  const top = parseTree(text.replace(/^\ufeff/, " "), errors, { allowTrailingComma: true, allowEmptyContent: true });
  if (errors.length === 0 && (!top || top.type === "object")) return top;
  throw usageError(`${file} is not a JSON object, so nothing was written`, { hint: HINT });
}

/** As in JSON.parse, the last of several equal keys counts. */
function propertyOf(object: Node, key: string): Node | undefined {
  const properties = object.type === "object" ? object.children : undefined;
  return properties?.findLast(({ children }) => children?.[0]?.value === key)?.children?.[1];
}

const endOf = ({ offset, length }: Node): number => offset + length;

/** The offset of the comma that follows `node`, if there is one. */
function commaAfter(node: Node, text: string): number | undefined {
  const scanner = createScanner(text, true);
  scanner.setPosition(endOf(node));
  scanner.scan();
  return text[scanner.getTokenOffset()] === "," ? scanner.getTokenOffset() : undefined;
}

/** Adds to the end of an object or a list. The library's own `modify` would move or drop the user's comments. */
function appended(text: string, parent: Node, additions: readonly string[], indent: string): string {
  if (additions.length === 0) return text;
  const [last, closing] = [parent.children?.at(-1), endOf(parent) - 1];
  const before = text.slice(0, closing).trimEnd();
  const needsComma = last && commaAfter(last, text) === undefined;
  const head = needsComma ? `${before.slice(0, endOf(last))},${before.slice(endOf(last))}` : before;
  const body = additions.join(",\n").replace(/^/gm, indent);
  return `${head}\n${body}\n${indent.slice(2)}${text.slice(closing)}`;
}

export interface JsonList {
  /** For errors. */
  file: string;
  version: string;
  key: string;
  /** The key that names an entry, and what the names of ours start with. */
  nameKey: string;
  prefix: string;
  entries: readonly object[];
}

/** Replaces our entries of one list in a settings file, and leaves every other character alone. */
export function withEntries(original: string, { file, version, key, nameKey, prefix, entries }: JsonList): string {
  let text = parseObject(original, file)
    ? original
    : `${original && `${original.trimEnd()}\n`}{\n  "version": "${version}"\n}\n`;
  const top = (): Node => parseObject(text, file) as Node;
  const list = (): Node | undefined => propertyOf(top(), key);
  if (!list()) text = appended(text, top(), [`"${key}": []`], "  ");
  if (list()?.type !== "array") throw usageError(`"${key}" in ${file} is not a list`, { hint: HINT });
  const isOurs = (entry: Node): boolean => String(propertyOf(entry, nameKey)?.value).startsWith(prefix);
  for (const entry of list()?.children?.filter(isOurs).reverse() ?? []) {
    const [start, end, comma] = [entry.offset, endOf(entry), commaAfter(entry, text)];
    const rest = comma === undefined ? text.slice(end) : text.slice(end, comma) + text.slice(comma + 1);
    // A line comment before it must keep its line's end.
    const before = /^[ \t]*\r?\n/.test(rest) ? text.slice(0, start).trimEnd() : text.slice(0, start);
    text = before + rest;
  }
  return appended(
    text,
    list() as Node,
    entries.map((entry) => JSON.stringify(entry, undefined, 2)),
    "    ",
  );
}
