import type * as z from "zod";
import { usageError } from "../../system/errors.ts";
import { decodeText } from "../files/encoding.ts";
import { complaintAbout, rememberValidKeys } from "../schema/issues.ts";
import { type Placed, toData } from "./data.ts";
import { errorAt, type KeyOrValue, type Locate, type Path, SourceText } from "./location.ts";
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

function locatorOf(source: SourceText, root: Placed): Locate {
  const offsetOf = (path: Path, part: KeyOrValue = "value"): number => {
    let placed = root;
    for (const step of path) {
      const child = placed.children?.get(String(step));
      // An index that is missing means a single value stood for a list; a key, that the key was left out.
      if (child) placed = child;
      else if (typeof step !== "number") return placed.keyOffset ?? placed.offset;
    }
    return (part === "key" ? placed.keyOffset : undefined) ?? placed.offset;
  };
  const locate: Locate = (path, part) => source.where(offsetOf(path, part));
  locate.excerpt = (path, part) => source.excerpt(offsetOf(path, part));
  return locate;
}

/** Checks parsed data. What is wrong with it becomes a usage error at its place in the file. */
export function validate<T>(data: unknown, schema: z.ZodType<T>, locate: Locate): T {
  // Compiling a schema costs more than it saves on one small file.
  const result = schema.safeParse(data, { error: rememberValidKeys, jitless: true });
  if (result.success) return result.data;
  const { path, part, cause, hint } = complaintAbout(result.error.issues, data);
  throw errorAt({ locate, path, part }, cause, hint);
}

/**
 * Decodes and parses a YAML file. It gives `true`, `false` and plainly written whole numbers as such,
 * an empty key as `undefined`, and every other scalar (`2.31` too) as the text that was written.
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
