import * as z from "zod";
import { ADAPTER_KINDS } from "../build-systems.ts";
import { choiceOf, listOf, namedEntries, optional, path, refuse, text, word, yesOrNo } from "./primitives.ts";
import { buildConditions, flags, patterns, settingsSchema } from "./settings.ts";

/** The error does not quote the value, because a URL may contain a password. */
function matching(pattern: RegExp, cause: string, hint: string): z.ZodType<string> {
  return word.transform((value, context) => (pattern.test(value) ? value : refuse(context, cause, hint)));
}

const debianName = word.transform((value, context) =>
  /^[a-z0-9][a-z0-9+.-]*$/i.test(value)
    ? value.toLowerCase()
    : refuse(context, `"${value}" is not the name of a Debian package`, "Give the name alone, as in zlib1g-dev."),
);

const debian = optional(listOf(debianName), "Debian packages to add to each glibc sysroot, with their dependencies.");

const gitAddress = matching(
  /^(?!-|[\w+.-]+::|[\w+]+:\/\/(?:[^/@]*@)?-)\P{Cc}+$/u,
  "this is not the address of a git repository",
  "Write it as https://HOST/PATH, USER@HOST:PATH or a folder.",
);
const gitRef = matching(
  /^(?![-+/.])(?!.*(?:\.\.|@\{))[^\s\p{Cc}~^:?*[\\]+$/u,
  "this is not a tag, branch or commit",
  "Write it as v1.2.0, main or the commit's hash.",
);
const archiveAddress = matching(
  /^https?:\/\/\S+$/i,
  "this is not an http or https address",
  'For a folder on this machine, use "path".',
);
const checksum = matching(/^[0-9a-f]{64}$/i, "this is not a SHA-256", "Give the 64 digits that `sha256sum` prints.");

/** A command as one line or as a list of arguments. It is never passed to a shell. */
const command = z.union([z.array(text).min(1), word]);

const { stdlib: _stdlib, ...settings } = settingsSchema.shape;

/** The keys that a `when` entry can set. */
const conditionalKeys = {
  ...settings,
  kind: optional(choiceOf("kind", ["static", "shared", "headers"]), "The kind of library to build or to prefer."),
  options: optional(flags, "Arguments for the dependency's own build tool."),
  commands: optional(
    z.union([z.array(command), word.transform((line) => [line])]),
    "Commands that build it and install it into {prefix}.",
  ),
  link: optional(listOf(path), "Which of its libraries to link, by name or path. All by default."),
  copy: optional(patterns, "Files and folders to copy beside the program."),
  uses: optional(listOf(word), "Other dependencies that it needs."),
};

export const dependencySchema = z.strictObject({
  git: optional(gitAddress, "A git repository."),
  ref: optional(gitRef, "The tag, branch or commit."),
  url: optional(archiveAddress, "A tar or zip archive."),
  sha256: optional(checksum, "The archive's SHA-256."),
  path: optional(path, "A folder on this machine."),
  subdir: optional(path, "The folder within the source that holds the library."),
  patches: optional(listOf(path), "Patch files to apply, as with -p1."),
  import: optional(path, "A YAML file that holds more of these keys."),
  build: optional(choiceOf("build tool", ADAPTER_KINDS), "Which of its build files to use."),
  only: optional(
    listOf(z.strictObject(buildConditions)),
    "The dependency is used only in builds that match one of these conditions.",
  ),
  ...conditionalKeys,
  when: optional(
    listOf(z.strictObject({ ...buildConditions, ...conditionalKeys })),
    "Keys that apply only when the conditions in the same entry match.",
  ),
});

const dependencyKeys = {
  debian,
  dependencies: optional(
    namedEntries("dependency", dependencySchema, { asFiles: true }),
    "Libraries from git, an archive or a folder, built for each target.",
  ),
};

export const libraryKeys = {
  ...dependencyKeys,
  libraries: optional(listOf(word), "Libraries of the catalog, by name. `build add --list` shows them."),
  libraryRecipes: optional(listOf(path), "Folders of NAME.yaml files that add to the catalog, or replace its recipes."),
  buildTools: optional(listOf(debianName), "Debian packages whose programs the build runs on this machine."),
  supplyMissing: optional(
    yesOrNo,
    "Whether a library or build tool that the project requires, and that is missing, is supplied. True by default.",
  ),
};

/** The file that `import` names. */
export const importedSchema = z.strictObject({ ...dependencySchema.omit({ import: true }).shape, ...dependencyKeys });

export type DependencyData = z.output<typeof dependencySchema>;
export type VariableData = Pick<DependencyData, keyof typeof conditionalKeys>;
export const VARIABLE_KEYS = Object.keys(conditionalKeys) as (keyof VariableData)[];
