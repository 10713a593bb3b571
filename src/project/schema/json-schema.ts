import * as z from "zod";
import { projectSchema } from "./project.ts";

type JsonSchema = z.core.JSONSchema.BaseSchema;

/**
 * The branches of our unions have different types, so a union can become one schema with a list of types. Editors give
 * better messages for that form.
 */
function flattenUnion({ anyOf = [], ...schema }: JsonSchema): JsonSchema {
  return Object.assign(schema, ...anyOf, { type: anyOf.flatMap(({ type }) => type) });
}

/** Any key may be left empty, which an editor sees as null. */
function allowEmpty(schema: unknown): void {
  const type = (schema as JsonSchema | undefined)?.type;
  if (type) Object.assign(schema as JsonSchema, { type: [type, "null"].flat() });
}

/** The JSON Schema of `build.yaml`, as the text of docs/build.schema.json. */
export function projectJsonSchema(): string {
  const schema = z.toJSONSchema(projectSchema, { io: "input", target: "draft-7" });
  // The reviver visits each node after its children, and it sees a separate copy of each node that zod shares.
  const tidy = JSON.parse(JSON.stringify(schema), (_key, part: JsonSchema) => {
    if (part.type === "object")
      [...Object.values(part.properties ?? {}), part.additionalProperties].forEach(allowEmpty);
    return part.anyOf ? flattenUnion(part) : part;
  });
  const text = JSON.stringify({ title: "Crossway project file", ...tidy }, undefined, 2);
  const withShortLists = text.replace(/\[\n[^[\]{}]*\]/g, (list) => list.replace(/,\n */g, ", ").replace(/\n */g, ""));
  return `${withShortLists}\n`;
}
