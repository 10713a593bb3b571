import { type Alias, isAlias, isMap, isScalar, type ParsedNode, type Scalar, type YAMLMap, type YAMLSeq } from "yaml";
import { isMapping } from "../../system/merge.ts";
import type { SourceText } from "./location.ts";
import { MAX_NESTING, QUOTE_HINT, tooDeep } from "./syntax.ts";

/** A value with the offsets at which it and its children were written. */
export interface LocatedValue {
  value: unknown;
  offset: number;
  keyOffset?: number;
  children?: Map<string, LocatedValue>;
}

const MAX_ALIASES = 1000;
/** The limit in characters, counting each alias as a copy of its anchor. */
const MAX_EXPANDED_SIZE = 2 << 20;

/**
 * A scalar becomes a number or boolean only if that prints exactly as it was written, so `1.10` and `007` stay text.
 */
function scalarValue(node: Scalar.Parsed): unknown {
  const written = node.source;
  if (node.type !== "PLAIN" || node.tag?.endsWith(":str")) return written;
  if (written === "") return undefined;
  if (written === "true" || written === "false") return written === "true";
  return /^(?:0|-?[1-9]\d{0,14})$/.test(written) ? Number(written) : written;
}

function isNull(node: ParsedNode): boolean {
  return isScalar(node) && node.type === "PLAIN" && /^(?:~|null|Null|NULL)$/.test(node.source);
}

class Converter {
  readonly #source: SourceText;
  readonly #anchors = new Map<string, { located: LocatedValue; size: number; height: number }>();
  #size = 0;
  #deepest = 0;
  #aliases = 0;

  constructor(source: SourceText) {
    this.#source = source;
  }

  convert(node: ParsedNode, depth: number): LocatedValue {
    if (isAlias(node)) return this.#alias(node, depth);
    const [sizeBefore, deepestBefore] = [this.#size++, this.#deepest];
    this.#deepest = depth;
    let located: LocatedValue;
    if (isScalar(node)) {
      this.#size += node.source.length;
      located = { value: scalarValue(node), offset: node.range[0] };
    } else located = isMap(node) ? this.#mapping(node, depth) : this.#list(node, depth);
    if (node.anchor) {
      this.#anchors.set(node.anchor, { located, size: this.#size - sizeBefore, height: this.#deepest - depth });
    }
    this.#deepest = Math.max(this.#deepest, deepestBefore);
    return located;
  }

  #alias(node: Alias.Parsed, depth: number): LocatedValue {
    const [offset] = node.range;
    const anchor = this.#anchors.get(node.source);
    if (!anchor) {
      const hint = `Quote a glob, as in '*${node.source}'. An alias must come after the end of the value that its &anchor names.`;
      throw this.#source.error(offset, `*${node.source} is read as an alias, and no anchor has that name`, hint);
    }
    this.#size += anchor.size;
    this.#deepest = Math.max(this.#deepest, depth + anchor.height);
    const hint = "Put what products share under `settings`.";
    if (++this.#aliases > MAX_ALIASES) throw this.#source.error(offset, `more than ${MAX_ALIASES} aliases`, hint);
    if (this.#size > MAX_EXPANDED_SIZE) {
      throw this.#source.error(offset, `aliases expand the file to more than ${MAX_EXPANDED_SIZE >> 20} MiB`, hint);
    }
    if (this.#deepest > MAX_NESTING) throw tooDeep(this.#source, offset);
    return { ...anchor.located, offset };
  }

  #list(node: YAMLSeq.Parsed, depth: number): LocatedValue {
    const items = node.items.map((item) => this.convert(item, depth + 1)).filter(({ value }) => value !== undefined);
    const children = new Map(items.map((item, index) => [String(index), item]));
    return { value: items.map(({ value }) => value), offset: node.range[0], children };
  }

  #mapping(node: YAMLMap.Parsed, depth: number): LocatedValue {
    const children = new Map<string, LocatedValue>();
    const merged: LocatedValue[] = [];
    for (const { key, value } of node.items) {
      const keyOffset = key?.range[0] ?? node.range[0];
      if (!isScalar(key)) throw this.#source.error(keyOffset, "a key must be a name", QUOTE_HINT);
      const name = key.source;
      this.#size += name.length;
      const located = value ? this.convert(value, depth + 1) : undefined;
      const child =
        value && located?.value !== undefined && !isNull(value) ? located : { value: undefined, offset: keyOffset };
      const earlier = children.get(name);
      if (earlier) {
        const { line } = this.#source.position(earlier.keyOffset ?? 0);
        throw this.#source.error(
          keyOffset,
          `duplicate key "${name}", first given on line ${line}`,
          "Join the two, or remove one.",
        );
      }
      if (name === "<<") merged.push(...this.#mergeSources(child));
      else children.set(name, { ...child, keyOffset });
    }
    for (const [name, child] of merged.flatMap((source) => [...(source.children ?? [])])) {
      if (!children.has(name)) children.set(name, child);
    }
    const value = Object.fromEntries([...children].map(([name, child]) => [name, child.value]));
    return { value, offset: node.range[0], children };
  }

  #mergeSources(located: LocatedValue): LocatedValue[] {
    const sources = Array.isArray(located.value) ? [...(located.children?.values() ?? [])] : [located];
    if (sources.every(({ value }) => isMapping(value))) return sources;
    throw this.#source.error(located.offset, '"<<" can merge only mappings', "Write <<: *name or <<: [*one, *two].");
  }
}

/** Plain data with aliases and merge keys resolved. An empty key holds `undefined`; an empty file is `{}`. */
export function toData(node: ParsedNode | null, source: SourceText): LocatedValue {
  return node && !isNull(node) ? new Converter(source).convert(node, 0) : { value: {}, offset: 0 };
}
