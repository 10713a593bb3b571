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
  cflags: optional(text, "The prefix for each entry of {cflags}."),
  ldflags: optional(text, "The prefix for each entry of {ldflags}."),
  libraries: optional(text, "The prefix for each entry of {libraries}."),
  include: optional(text, "The prefix for each entry of {include}. -I by default."),
  defines: optional(text, "The prefix for each entry of {defines}. -D by default."),
  modules: optional(text, "The prefix for each entry of {modules}. -I by default."),
});

/** The keys that a `when` entry can set for a target, config or file. */
const conditionalKeys = {
  compile: optional(command, "The command that compiles one source file, {in}, into {out}."),
  link: optional(command, "The command that links {objects} into {out}, for a language that needs its own linker."),
  flags: optional(flags, "The value of {flags}."),
  libs: optional(
    listOf(word),
    "The language's runtime libraries, as flags and files. They are added to the end of each link that includes its code.",
  ),
  sharedRuntime: optional(
    listOf(word),
    'Shared runtime libraries. A shared library links them before "libs", and they are copied next to it.',
  ),
  env: envKey,
  packages: optional(
    tableOf(word),
    "The packages that it needs, by role. {role.key} is a path in the package with that role.",
  ),
};

export const toolSchema = z.strictObject({
  extensions: optional(listOf(extension), "The extensions of the source files that it handles."),
  ...conditionalKeys,
  output: optional(
    z.union([extension, tableOf(extension)]),
    "The extension of {out}, or one for each source extension. An object file by default. Generated C and C++ is then compiled.",
  ),
  header: optional(
    nameEnding,
    "The suffix that is added to a source file's stem to name {header}, which C and C++ can include.",
  ),
  inputs: optional(patterns, "Other files that it may read, if it does not write a {depfile}."),
  serial: optional(yesOrNo, "Compile a product's sources one at a time, in the order of its list."),
  modules: optional(choiceOf("kind of modules", MODULE_SYSTEMS), "Order the sources by this language's modules."),
  cache: optional(yesOrNo, "Cache its outputs. They must contain no absolute paths and depend only on known files."),
  prefix: optional(
    z.union([text.transform((one): z.output<typeof prefixes> => ({ cflags: one, ldflags: one })), prefixes]),
    "The prefix for each C flag. A prefix that ends in a space is passed as a separate argument.",
  ),
  main: optional(expression, "A regular expression that matches a source file with a program's entry point."),
  mainFiles: optional(listOf(word), "The names or globs of source files that have a program's entry point."),
  withoutMain: optional(flags, "Extra {flags} for linking a program whose entry point is in another language."),
  include: optional(listOf(word), "The include directories of its runtime, for C and C++ in the same product."),
  settings: optional(z.strictObject(fileSettings), "Settings for the C and C++ that it writes."),
  only: optional(
    listOf(z.strictObject(buildConditions)),
    "It can be used only in builds that match one of these conditions.",
  ),
  native: optional(yesOrNo, "It cannot cross-compile: the target must have this machine's system and processor."),
  oldestGlibc: optional(word, "The oldest glibc that its runtime links with."),
  hint: optional(text, "The hint to show when it does not support a target or is not installed."),
  when: optional(
    listOf(
      z.strictObject({
        ...buildConditions,
        files: optional(patterns, "The source files, folders or globs that these keys are for."),
        ...conditionalKeys,
      }),
    ),
    "Keys that apply only when the conditions in the same entry match.",
  ),
});

export const toolKeys = {
  tools: optional(
    namedEntries("tool", toolSchema, { asFiles: true }),
    "Compilers and linkers of other languages, and changes to the built-in ones.",
  ),
};

export type ToolData = z.output<typeof toolSchema>;
export type VariableToolData = Pick<ToolData, keyof typeof conditionalKeys>;
export const VARIABLE_TOOL_KEYS = Object.keys(conditionalKeys) as (keyof VariableToolData)[];
