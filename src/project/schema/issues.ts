import type * as z from "zod";
import { choicesHint } from "../../system/suggestions.ts";
import type { FieldPath, KeyOrValue } from "../yaml/location.ts";
import { QUOTE_HINT } from "../yaml/syntax.ts";
import { settingsSchema } from "./settings.ts";

type Issue = z.core.$ZodIssue;

/** What is wrong with a field, worded for the user. */
export interface SchemaProblem {
  path: FieldPath;
  part?: KeyOrValue;
  cause: string;
  hint?: string | undefined;
}

const TYPE_NAMES: Record<string, string> = {
  string: "text",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list",
  tuple: "a list",
  object: "a mapping of keys to values",
  record: "a mapping of keys to values",
};

/** The names that other tools use for our keys. A search for typos would not find these. */
const OTHER_NAMES: Record<string, string[]> = {
  ref: ["tag", "branch", "commit", "rev", "version"],
  uses: ["deps", "depends", "dependencies", "needs"],
  kind: ["type"],
  sources: ["src", "srcs"],
  libs: ["link", "links", "libraries"],
};

function keyHint(key: string, valid: readonly string[]): string {
  if (valid.includes("settings") && Object.hasOwn(settingsSchema.shape, key)) return 'Put it under "settings".';
  return choicesHint(valid.find((one) => OTHER_NAMES[one]?.includes(key)) ?? key, valid);
}

/**
 * Stores the valid keys in the issue's message. Zod's issue does not include them, and only an error map can see the
 * schema that does.
 */
export const rememberValidKeys: z.core.$ZodErrorMap = (issue) => {
  if (issue.code !== "unrecognized_keys") return undefined;
  return Object.keys((issue.inst as z.ZodObject | undefined)?.shape ?? {}).join("\n");
};

export function valueAt(data: unknown, path: FieldPath): unknown {
  return path.reduce((value, key) => (value as Record<PropertyKey, unknown> | null | undefined)?.[key], data);
}

function fieldName(path: FieldPath): string {
  const key = path.findLast((step) => typeof step === "string");
  if (key === undefined) return "the file";
  return typeof path.at(-1) === "number" ? `an entry of "${key}"` : `"${key}"`;
}

function describeValue(value: unknown): string {
  if (Array.isArray(value)) return "a list";
  if (typeof value === "object") return "a mapping";
  const shown = String(value);
  return JSON.stringify(shown.length > 60 ? `${shown.slice(0, 60)}...` : shown);
}

/** The expected types, if the only problem is that the value has the wrong type. */
function expectedTypes(issue: Issue | undefined): string[] | undefined {
  if (issue?.code === "invalid_type") return [issue.expected];
  if (issue?.code !== "invalid_union" || issue.errors.length === 0) return undefined;
  const branches = issue.errors.map(([first]) => (first?.path.length === 0 ? expectedTypes(first) : undefined));
  return branches.every((types) => types !== undefined) ? branches.flat() : undefined;
}

function wrongType(path: FieldPath, value: unknown, types: string[]): SchemaProblem {
  // A text field also accepts numbers and booleans, but the message need not list them.
  const listed = types.includes("string") ? types.filter((type) => type !== "number" && type !== "boolean") : types;
  const wanted = [...new Set(listed.map((type) => TYPE_NAMES[type] ?? type))].join(" or ");
  const cause = `${fieldName(path)} must be ${wanted}, not ${describeValue(value)}`;
  // Only the options of the library API reject a number as text, and the hints about YAML do not apply to them.
  if (wanted === "text" && typeof value !== "object") {
    return { path, cause: `${fieldName(path)} must be text, not the ${typeof value} ${String(value)}` };
  }
  if (types.includes("string") && !Array.isArray(value)) {
    return { path, cause, hint: types.includes("array") ? `A list looks like [a, b]. ${QUOTE_HINT}` : QUOTE_HINT };
  }
  const wantsKeys = types.includes("object") || types.includes("record");
  return {
    path,
    cause,
    hint: wantsKeys ? 'Write each entry as "key: value", with a space after the colon.' : undefined,
  };
}

/**
 * Picks the one issue to report. A misspelt key comes first, because it may be the reason that another key is missing.
 */
export function describeProblem(issues: readonly Issue[], data: unknown, prefix: FieldPath = []): SchemaProblem {
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? (issues[0] as Issue);
  const path = [...prefix, ...issue.path];
  if (issue.code === "custom")
    return { path, cause: issue.message, hint: issue.params?.hint, part: issue.params?.part };
  const value = valueAt(data, path);
  if (value === undefined && issue.code !== "invalid_key") {
    return { path, part: "key", cause: `${fieldName(path)} is required` };
  }
  const types = expectedTypes(issue);
  if (types) return wrongType(path, value, types);
  switch (issue.code) {
    case "unrecognized_keys": {
      const [key = ""] = issue.keys;
      const place = path.length > 0 ? ` in ${path.filter((step) => typeof step === "string").join(".")}` : "";
      const hint = keyHint(key, issue.message.split("\n").filter(Boolean));
      return { path: [...path, key], part: "key", cause: `unknown key "${key}"${place}`, hint };
    }
    case "invalid_value": {
      const hint = choicesHint(String(value), issue.values.map(String));
      return { path, cause: `${fieldName(path)} cannot be ${describeValue(value)}`, hint };
    }
    case "invalid_key":
      return { path, part: "key", cause: `bad name ${fieldName(path)}: ${issue.issues[0]?.message}` };
    case "invalid_union": {
      // The user meant the branch of the union that accepts the value's type.
      const meant = issue.errors.find(([first]) => first?.path.length !== 0 || !expectedTypes(first));
      if (meant) return describeProblem(meant, data, path);
    }
  }
  return { path, cause: `${fieldName(path)} cannot be ${describeValue(value)}`, hint: `${issue.message}.` };
}
