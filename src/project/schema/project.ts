import * as z from "zod";
import { SAFE_NAME_HINT, toSafeName } from "../infer/safe-names.ts";
import { adapterKeys } from "./adapter.ts";
import { libraryKeys } from "./dependencies.ts";
import { releaseKeys } from "./dist.ts";
import {
  anyText,
  choiceOf,
  envKey,
  listOf,
  namedEntries,
  numberThat,
  optional,
  path,
  refuse,
  text,
  textList,
  word,
  yesOrNo,
} from "./primitives.ts";
import { buildConditions, patterns, productSettings, settingsSchema, targetName, targetNames } from "./settings.ts";
import { command, hookKeys, stepKeys } from "./steps.ts";
import { toolKeys } from "./tools.ts";

export { settingsSchema, text, textList };

const conditionSchema = z.strictObject({
  ...buildConditions,
  files: optional(patterns, "The source files, folders or globs that these settings are for."),
});

export const CONDITION_KEYS = conditionSchema.keyof().options;
export const SETTING_KEYS = settingsSchema.keyof().options;

const whenEntry = z.strictObject({ ...conditionSchema.shape, ...settingsSchema.shape }).check((context) => {
  const entry: Record<string, unknown> = context.value;
  const key = entry.files && Object.keys(productSettings).find((name) => entry[name] !== undefined);
  if (typeof key !== "string") return;
  refuse(context, `"${key}" cannot be set for single files`, 'Move it to a "when" entry that has no "files".', key);
});

const scopeSchema = z.strictObject({
  ...settingsSchema.shape,
  when: optional(listOf(whenEntry), "Settings that apply only when the conditions in the same entry match."),
});

const configSchema = z.strictObject({
  extends: optional(
    word,
    "The config to start from. Debug by default. RelWithDebInfo or MinSizeRel may name itself, to add to the built-in config.",
  ),
  ...scopeSchema.shape,
});

const fileName = word.transform((value, context) =>
  toSafeName(value) === value ? value : refuse(context, `"${value}" is not safe as a file name`, SAFE_NAME_HINT),
);

const productSchema = z.strictObject({
  kind: optional(choiceOf("kind", ["executable", "gui", "static", "shared", "headers"]), "Inferred if absent."),
  uses: optional(listOf(word), "The products, steps and dependencies that this one includes and links."),
  output: optional(fileName, "The output file's name, without prefix and suffix. The product's name by default."),
  hidden: optional(yesOrNo, "Build it only when it is named on the command line or something else needs it."),
  run: optional(command, "The command that `build run` runs instead of the program. {out} is the program's path."),
  copy: optional(patterns, "Files, folders and globs to copy beside the program."),
  ...hookKeys,
  ...scopeSchema.shape,
});

/** Timers overflow after 24 days. */
const MAX_TIMEOUT_SECONDS = 1_000_000;
const seconds = numberThat(
  (value) => value > 0 && value <= MAX_TIMEOUT_SECONDS,
  `a number of seconds above 0 and up to ${MAX_TIMEOUT_SECONDS}`,
);

const testSchema = z.strictObject({
  run: optional(word, "The product to start. The test's name by default."),
  args: optional(textList, "The program's arguments."),
  stdin: optional(anyText, "Text for standard input."),
  stdout: optional(anyText, "The expected standard output. Carriage returns are ignored."),
  exitCode: optional(numberThat(Number.isSafeInteger, "a whole number"), "The expected exit status. 0 by default."),
  timeout: optional(seconds, "The time limit in seconds. 60 by default."),
  env: envKey,
  cwd: optional(path, "The working folder. The project's root by default."),
  when: optional(
    listOf(z.strictObject(buildConditions)),
    "The test exists only in builds that match one of these conditions.",
  ),
});

const profileSchema = z.record(z.string(), z.unknown());

const coverageSchema = z.strictObject({
  exclude: optional(patterns, "Files, folders and globs to leave out of the report."),
  failUnder: optional(
    numberThat((value) => value >= 0 && value <= 100, "a percentage"),
    "The minimum line coverage, as a percentage.",
  ),
});

export const projectSchema = z.strictObject({
  requires: optional(word, 'The versions of Crossway that can build it, such as ">=0.2".'),
  name: optional(word, "The project's name. The name of its folder by default."),
  version: optional(word, "The project's version."),
  workspace: optional(
    patterns,
    "The folders of the member projects, which are built together with this one. Globs are allowed.",
  ),
  buildDir: optional(path, "The folder of all outputs. _build by default."),
  targets: optional(targetNames, "What --target all builds."),
  defaultTarget: optional(targetName, "What is built with no --target. host by default."),
  settings: optional(scopeSchema, "Settings for every product."),
  configs: optional(namedEntries("config", configSchema, { asFiles: true }), "Settings by config, and new configs."),
  profiles: optional(namedEntries("profile", profileSchema, { asFiles: true }), "The project's own targets."),
  products: optional(namedEntries("product", productSchema, { asFiles: true }), "Inferred from the folder if absent."),
  tests: optional(namedEntries("test", testSchema, { asFiles: false }), "What `build test` runs."),
  launcher: optional(word, "A command to put in front of compiles, such as ccache."),
  formatStyle: optional(
    z.union([word, z.record(z.string(), z.unknown())]),
    "clang-format's style, as a name or options, used if there is no .clang-format file.",
  ),
  coverage: optional(coverageSchema, "Settings for `build coverage`."),
  ...stepKeys,
  ...toolKeys,
  ...adapterKeys,
  ...libraryKeys,
  ...releaseKeys,
});

export type ProjectData = z.output<typeof projectSchema>;
export type ScopeData = z.output<typeof scopeSchema>;
export type ConditionData = z.output<typeof conditionSchema>;
