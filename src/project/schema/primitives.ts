import { posix } from "node:path";
import * as z from "zod";
import { choicesHint } from "../../system/suggestions.ts";
import { SAFE_NAME_HINT, toSafeName } from "../infer/safe-names.ts";

export function refuse(context: z.core.ParsePayload, message: string, hint?: string, key?: string): never {
  const place = key === undefined ? { params: { hint } } : { path: [key], params: { hint, part: "key" } };
  context.issues.push({ code: "custom", input: context.value, message, ...place });
  return z.NEVER;
}

/** Text. A YAML number or boolean is converted to text. */
export const anyText: z.ZodType<string> = z.union([z.string(), z.number(), z.boolean()]).transform(String);

/** Text that can be an argument, a name or a variable's value. */
export const text: z.ZodType<string> = anyText.transform((value, context) =>
  value.includes("\0")
    ? refuse(context, "this value contains a NUL character", "In double quotes, \\0 is an escape. Use single quotes.")
    : value,
);

/** A list, or the single value that stands for a list of one. */
export function listOf<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z.union([z.array(item), item.transform((one) => [one])]);
}

export const textList: z.ZodType<string[]> = listOf(text);

/** Text that is trimmed and must not be empty. */
export const word: z.ZodType<string> = text.transform(
  (value, context) => value.trim() || refuse(context, "this value is empty", "Give a value, or remove the entry."),
);

/** The source of a regular expression. */
export const expression: z.ZodType<string> = text.transform((source, context) => {
  try {
    new RegExp(source);
    return source;
  } catch {
    return refuse(context, "this is not a regular expression", "Write it as JavaScript would, without the slashes.");
  }
});

/** One of `choices`, in any letter case. */
export function choiceOf<const T extends string>(what: string, choices: readonly T[]): z.ZodType<T> {
  return z
    .string()
    .meta({ examples: [...choices] })
    .transform(
      (value, context) =>
        choices.find((choice) => choice === value.trim().toLowerCase()) ??
        refuse(context, `unknown ${what} "${value}"`, choicesHint(value, choices)),
    );
}

/** A boolean. The YAML 1.1 spellings yes, no, on and off are accepted too. */
export const yesOrNo: z.ZodType<boolean> = z.union([z.boolean(), z.string()]).transform((written, context) => {
  const value = String(written).trim();
  if (/^(?:true|yes|on|false|no|off)$/i.test(value)) return /^(?:true|yes|on)$/i.test(value);
  return refuse(context, `expected true or false, not "${written}"`);
});

/** A number, which may be quoted. `wanted` describes the accepted values in the error message. */
export function numberThat(accepts: (value: number) => boolean, wanted: string): z.ZodType<number> {
  return z.union([z.number(), z.string()]).transform((written, context) => {
    const value = String(written).trim() === "" ? Number.NaN : Number(written);
    return accepts(value) ? value : refuse(context, `expected ${wanted}, not "${written}"`);
  });
}

/** Linux's PATH_MAX, which is far longer than any real glob. */
const MAX_PATH_LENGTH = 4096;

/** A path or a glob, with either kind of slash. */
export const path: z.ZodType<string> = text.transform((value, context) => {
  if (/\p{Cc}/u.test(value.replace(/\n$/, ""))) {
    const hint = "In double quotes, \\t and \\n are escapes. Use single quotes or a slash, and one path to an entry.";
    return refuse(context, "this path contains a control character", hint);
  }
  if (value.length > MAX_PATH_LENGTH) {
    return refuse(context, `this path is longer than ${MAX_PATH_LENGTH} characters`, "Give one path to an entry.");
  }
  if (value.trim() === "") return refuse(context, "this path is empty", 'Write "." for the root, or remove the entry.');
  return posix.normalize(value.trim().replaceAll("\\", "/")).replace(/(?<=[^:])\/$/, "");
});

/** A mapping from names to entries. The names may become file names, so two must not differ only by case. */
export function namedEntries<T>(
  what: string,
  entry: z.ZodType<T>,
  { asFiles }: { asFiles: boolean },
): z.ZodType<Record<string, T | undefined>> {
  return z.record(z.string(), entry.optional()).check((context) => {
    const seen = new Map<string, string>();
    for (const name of Object.keys(context.value)) {
      const duplicate = seen.get(name.toLowerCase());
      if (asFiles && toSafeName(name) !== name) {
        refuse(context, `the ${what} name "${name}" is not safe as a file name`, SAFE_NAME_HINT, name);
      } else if (duplicate !== undefined) {
        refuse(context, `the ${what}s "${duplicate}" and "${name}" differ only by case`, "Rename one of them.", name);
      }
      seen.set(name.toLowerCase(), name);
    }
  });
}

/** An optional key, with the description that an editor shows for it. */
export function optional<T>(schema: z.ZodType<T>, description: string): z.ZodOptional<z.ZodType<T>> {
  return schema.optional().meta({ description });
}

/** Environment variables to add. A key with no value sets the variable to the empty string. */
export const envKey = optional(
  z
    .record(z.string(), text.optional())
    .transform((table) => Object.fromEntries(Object.entries(table).map(([name, value = ""]) => [name, value]))),
  "Environment variables to add.",
);

/** A mapping from which the keys with no value are dropped. */
export function tableOf<T>(item: z.ZodType<T>): z.ZodType<Record<string, T>> {
  return z
    .record(z.string(), item.optional())
    .transform(
      (table) => Object.fromEntries(Object.entries(table).filter(([, one]) => one !== undefined)) as Record<string, T>,
    );
}
