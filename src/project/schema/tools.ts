import * as z from "zod";
import {
  choiceOf,
  envKey,
  listOf,
  namedEntries,
  optional,
  refuse,
  tableOf,
  text,
  word,
  yesOrNo,
} from "./primitives.ts";
import { buildConditions, fileSettings, flags, patterns } from "./settings.ts";
import { command } from "./steps.ts";

export const MODULE_SYSTEMS = ["fortran", "haskell", "ocaml"] as const;

const extension = word.transform((value, context) =>
  /^\*?\.?[\w+-]+$/.test(value)
    ? value.replace(/^\*?\.?/, ".")
    : refuse(context, `"${value}" is not an extension`, "Write it as .asm."),
);

const nameEnding = word.transform((value, context) =>
  /[\\/]/.test(value) ? refuse(context, `"${value}" is not the end of a file's name`, "Write it as _api.h.") : value,
);

const expression = text.transform((value, context) => {
  try {
    return new RegExp(value).source;
  } catch (error) {
    return refuse(context, (error as Error).message, "Put it in single quotes, so that YAML keeps its backslashes.");
  }
});

const prefixes = z.strictObject({
  cflags: optional(text, "Goes before each of {cflags}."),
  ldflags: optional(text, "Goes before each of {ldflags}."),
  libraries: optional(text, "Goes before each of {libraries}."),
  include: optional(text, "Goes before each of {include}. -I by default."),
  defines: optional(text, "Goes before each of {defines}. -D by default."),
  modules: optional(text, "Goes before each of {modules}. -I by default."),
});

/** The keys that a `when` entry can set for a target, config or file. */
const variable = {
  compile: optional(command, "What makes {out} of one source, {in}."),
  link: optional(command, "What links {objects} into {out}, for a language whose runtime only its own linker knows."),
  flags: optional(flags, "What {flags} stands for."),
  libs: optional(listOf(word), "Its runtime, as flags and files for the end of each link that has its code."),
  sharedRuntime: optional(
    listOf(word),
    'Shared libraries that come before "libs" in a shared library, and go beside it.',
  ),
  env: envKey,
  packages: optional(tableOf(word), "Packages of the store by role. {role.key} is a path in one."),
};

export const toolSchema = z.strictObject({
  extensions: optional(listOf(extension), "The sources that it takes."),
  ...variable,
  output: optional(
    z.union([extension, tableOf(extension)]),
    "The extension of {out}, or one for each of the sources'. An object by default. C and C++ are compiled in turn.",
  ),
  header: optional(nameEnding, "What follows a source's stem in the name of {header}, which C and C++ can include."),
  inputs: optional(patterns, "Other files that it may read, where it writes no {depfile}."),
  serial: optional(yesOrNo, "Compile a product's sources one at a time, in the order of its list."),
  modules: optional(choiceOf("kind of modules", MODULE_SYSTEMS), "Order the sources by this language's modules."),
  cache: optional(yesOrNo, "Its results hold no absolute path and rest on known files only, so they may be cached."),
  prefix: optional(
    z.union([text.transform((one): z.output<typeof prefixes> => ({ cflags: one, ldflags: one })), prefixes]),
    "What wraps each C flag. One that ends in a space is a word of its own.",
  ),
  main: optional(expression, "A regular expression that marks a program's source."),
  mainFiles: optional(listOf(word), "File names and globs that mark a program's source."),
  withoutMain: optional(flags, "More {flags} for a link where none of its sources is the program's start."),
  include: optional(listOf(word), "Folders of its runtime's headers, for the C and C++ beside its sources."),
  settings: optional(z.strictObject(fileSettings), "Settings for the C and C++ that it writes."),
  only: optional(listOf(z.strictObject(buildConditions)), "It serves only where one of these holds."),
  native: optional(yesOrNo, "It serves only targets with this machine's system and processor."),
  oldestGlibc: optional(word, "The oldest glibc that its runtime links with."),
  hint: optional(text, "What to say when it cannot serve a target, or is not installed."),
  when: optional(
    listOf(
      z.strictObject({
        ...buildConditions,
        files: optional(patterns, "The source files, folders or globs that these keys are for."),
        ...variable,
      }),
    ),
    "Keys that apply only where the conditions beside them hold.",
  ),
});

export const toolKeys = {
  tools: optional(
    namedEntries("tool", toolSchema, { asFiles: true }),
    "Compilers and linkers of other languages, and changes to those that ship.",
  ),
};

export type ToolData = z.output<typeof toolSchema>;
export type VariableToolData = Pick<ToolData, keyof typeof variable>;
export const VARIABLE_TOOL_KEYS = Object.keys(variable) as (keyof VariableToolData)[];
