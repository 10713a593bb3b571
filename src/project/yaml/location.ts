import { type BuildError, usageError } from "../../system/errors.ts";

export type FieldPath = readonly PropertyKey[];
export type KeyOrValue = "key" | "value";

/**
 * Returns `FILE:LINE:COLUMN` for the field at `path` or, if the file lacks that field, for the nearest enclosing one.
 */
export interface Locate {
  (path: FieldPath, part?: KeyOrValue): string;
  /** The source line with a caret under that place. */
  excerpt?: ((path: FieldPath, part?: KeyOrValue) => string | undefined) | undefined;
}

/** A `Locate` that forwards each call to the `Locate` and path that `choose` returns. */
export function redirect(choose: (path: FieldPath) => [Locate, FieldPath]): Locate {
  const locate: Locate = (path, part) => {
    const [other, otherPath] = choose(path);
    return other(otherPath, part);
  };
  locate.excerpt = (path, part) => {
    const [other, otherPath] = choose(path);
    return other.excerpt?.(otherPath, part);
  };
  return locate;
}

/** A `Locate` whose paths start at `prefix`. */
export function within(locate: Locate, ...prefix: PropertyKey[]): Locate {
  return redirect((path) => [locate, [...prefix, ...path]]);
}

/** Identifies a field of a YAML file, so that an error can point to it. */
export interface FieldLocation {
  /** Undefined for an inferred value, which is not in any file. */
  locate: Locate | undefined;
  path?: FieldPath;
  part?: KeyOrValue;
}

export function errorAt({ locate, path = [], part }: FieldLocation, cause: string, hint?: string): BuildError {
  if (!locate) return usageError(cause, { hint });
  return usageError(`${locate(path, part)}: ${cause}`, { hint, output: locate.excerpt?.(path, part) });
}

const EXCERPT_RADIUS = 100;

/** A file's text, with methods that turn an offset into a line and column. */
export class SourceText {
  readonly name: string;
  readonly text: string;
  readonly #lineStarts: number[] = [0];

  constructor(name: string, text: string) {
    this.name = name;
    this.text = text;
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) this.#lineStarts.push(at + 1);
  }

  /** Lines and columns both start at 1. */
  position(offset: number): { line: number; column: number } {
    const index = this.#lineStarts.findLastIndex((start) => start <= offset);
    return { line: index + 1, column: offset - (this.#lineStarts[index] ?? 0) + 1 };
  }

  where(offset: number): string {
    const { line, column } = this.position(offset);
    return `${this.name}:${line}:${column}`;
  }

  lineAt(offset: number): string {
    const { line } = this.position(offset);
    return this.text.slice(this.#lineStarts[line - 1], this.#lineStarts[line]).replace("\n", "");
  }

  excerpt(offset: number): string {
    const { line, column } = this.position(offset);
    const from = Math.max(0, column - 1 - EXCERPT_RADIUS);
    const shown = this.lineAt(offset).slice(from, column + EXCERPT_RADIUS);
    const gutter = " ".repeat(String(line).length);
    return `${line} | ${shown.replace(/\p{Cc}/gu, " ")}\n${gutter} | ${" ".repeat(column - 1 - from)}^`;
  }

  error(offset: number, cause: string, hint?: string): BuildError {
    return usageError(`${this.where(offset)}: ${cause}`, { hint, output: this.excerpt(offset) });
  }
}
