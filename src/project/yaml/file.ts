import type * as z from "zod";
import { usageError } from "../../system/errors.ts";
import { decodeText } from "../files/encoding.ts";
import { describeProblem, rememberValidKeys } from "../schema/issues.ts";
import { type LocatedValue, toData } from "./data.ts";
import { errorAt, type FieldPath, type KeyOrValue, type Locate, SourceText } from "./location.ts";
import { parseSyntax } from "./syntax.ts";

export type { Locate };

const MAX_FILE_BYTES = 1 << 20;

/** For callers that know a file's size before they read it. */
export function refuseOversized(name: string, bytes: number): void {
  if (bytes <= MAX_FILE_BYTES) return;
  throw usageError(`${name}:1:1: the file is larger than ${MAX_FILE_BYTES >> 20} MiB`, {
    hint: "Use globs or folders in place of long lists of files.",
  });
}

function locatorOf(source: SourceText, root: LocatedValue): Locate {
  const offsetOf = (path: FieldPath, part: KeyOrValue = "value"): number => {
    let located = root;
    for (const step of path) {
      const child = located.children?.get(String(step));
      // A missing index means that a single value was written in place of a list. A missing key was simply left out.
      if (child) located = child;
      else if (typeof step !== "number") return located.keyOffset ?? located.offset;
    }
    return (part === "key" ? located.keyOffset : undefined) ?? located.offset;
  };
  const locate: Locate = (path, part) => source.where(offsetOf(path, part));
  locate.excerpt = (path, part) => source.excerpt(offsetOf(path, part));
  return locate;
}

/** Validates parsed data. A problem is thrown as a usage error with its line and column. */
export function validate<T>(data: unknown, schema: z.ZodType<T>, locate: Locate): T {
  // Compiling a schema costs more than it saves on one small file.
  const result = schema.safeParse(data, { error: rememberValidKeys, jitless: true });
  if (result.success) return result.data;
  const { path, part, cause, hint } = describeProblem(result.error.issues, data);
  throw errorAt({ locate, path, part }, cause, hint);
}

/**
 * Decodes and parses a YAML file. `true`, `false` and plain integers become booleans and numbers, and a key with no
 * value becomes `undefined`. Every other scalar, such as `2.31`, stays the text that was written.
 */
export function parseYamlData(name: string, content: Buffer): { data: unknown; locate: Locate } {
  refuseOversized(name, content.length);
  const source = new SourceText(name, decodeText(content).replaceAll("\r", "\n"));
  const root = toData(parseSyntax(source), source);
  return { data: root.value, locate: locatorOf(source, root) };
}

export function parseYamlFile<T>(name: string, content: Buffer, schema: z.ZodType<T>): { value: T; locate: Locate } {
  const { data, locate } = parseYamlData(name, content);
  return { value: validate(data, schema, locate), locate };
}
