import * as z from "zod";
import { BUILT_IN_NAMES, VARIABLE_NAME } from "../variables/variables.ts";
import { envKey, listOf, namedEntries, optional, path, refuse, text, word, yesOrNo } from "./primitives.ts";
import { buildConditions, patterns } from "./settings.ts";

/** A list of arguments, or one line for the shell. */
export const command = z.union([z.array(text), word]);

/**
 * One command or a list of commands. A list of strings is one command if its first entry has no space, as a program's
 * name has none. Otherwise each entry is a shell line.
 */
const hook = z.union([z.array(z.union([z.array(text), text])), word]).transform((written): (string | string[])[] => {
  if (typeof written === "string") return [written];
  const isOne = written.every((one) => typeof one === "string") && /^\S+$/.test(String(written[0] ?? ""));
  return isOne ? [written as string[]] : written;
});

export const hookKeys = {
  before: optional(hook, "Commands to run before each build of it."),
  after: optional(hook, "Commands to run after each build of it that succeeds."),
};

const output = path.transform((value, context) =>
  /^(?:\/|[A-Za-z]:|\.\.?(?:\/|$))|[*?]/.test(value)
    ? refuse(context, `"${value}" is not a file in the step's folder`, "Give a name such as table.h or sub/table.h.")
    : value,
);

const stepSchema = z.strictObject({
  run: optional(
    command,
    "A list of arguments, or a line for the shell. It may run a product, a script or a C or C++ file.",
  ),
  template: optional(path, "A file whose @name@ and {name} are filled in, in place of a command."),
  inputs: optional(patterns, "The files, folders and globs that it reads."),
  outputs: optional(listOf(output), "The files that it writes, in its own generated folder."),
  stdout: optional(output, "An output file that receives the command's standard output."),
  uses: optional(listOf(word), "The steps and products whose files it reads."),
  env: envKey,
  always: optional(yesOrNo, "Run it in every build."),
  hidden: optional(yesOrNo, "Run it only when it is named on the command line or something else uses it."),
  if: optional(command, "A command that must succeed for the step to exist."),
  when: optional(
    listOf(z.strictObject(buildConditions)),
    "The step exists only in builds that match one of these conditions.",
  ),
});

const variables = z.record(z.string(), text.optional()).check((context) => {
  for (const name of Object.keys(context.value)) {
    if (BUILT_IN_NAMES.includes(name))
      refuse(context, `"${name}" is a built-in variable`, "Choose another name.", name);
    else if (!VARIABLE_NAME.test(name)) {
      refuse(
        context,
        `"${name}" cannot be a variable's name`,
        'Use letters, digits, "_" and "-", and start with a letter.',
        name,
      );
    }
  }
});

export const stepKeys = {
  vars: optional(variables, "Values for {name} in any text."),
  steps: optional(
    namedEntries("step", stepSchema, { asFiles: true }),
    "Commands that generate files, or do other work.",
  ),
  ...hookKeys,
};
