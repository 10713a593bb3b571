// Options are validated at run time, because JavaScript callers have no type checks, and a misspelt `target` must not
// silently build for the host.
import * as z from "zod";
import { choiceOf, listOf, numberThat } from "../project/schema/primitives.ts";
import { RUNNER_NAMES } from "../target/schema.ts";
import type * as Contract from "./contract.ts";

type SchemaOf<T> = Record<keyof T, z.ZodType>;

const word = z.string().optional();
const words = z.array(z.string()).optional();
const flag = z.boolean().optional();

const project = {
  projectDir: word,
  file: word,
  vars: z.record(z.string(), z.string()).optional(),
  // `process.env` is not a plain object, so `z.record` would reject it.
  env: z.custom<Contract.ProjectOptions["env"]>((value) => Object(value) === value, "expected an object").optional(),
  signal: z.instanceof(AbortSignal, { error: "expected an AbortSignal" }).optional(),
  onEvent: z
    .custom<Contract.ProjectOptions["onEvent"]>((value) => typeof value === "function", "expected a function")
    .optional(),
} satisfies SchemaOf<Contract.ProjectOptions>;

const target = {
  ...project,
  target: listOf(z.string()).optional(),
  toolchain: word,
  runner: choiceOf("runner", RUNNER_NAMES).optional(),
  remote: word,
} satisfies SchemaOf<Contract.TargetOptions>;

const build = {
  ...target,
  config: word,
  jobs: numberThat((value) => Number.isInteger(value) && value > 0, "a whole number above 0").optional(),
  toolOptions: words,
  preset: word,
  keepGoing: flag,
  rebuild: flag,
  offline: flag,
  locked: flag,
} satisfies SchemaOf<Contract.BuildOptions>;

export const projectOptions = z.strictObject(project);
export const targetOptions = z.strictObject(target);
export const compileOptions = z.strictObject({ ...build, products: words } satisfies SchemaOf<Contract.CompileOptions>);
export const testOptions = z.strictObject({ ...build, tests: words } satisfies SchemaOf<Contract.TestOptions>);
export const runOptions = z.strictObject({
  ...build,
  program: word,
  args: words,
  stdin: word,
  cwd: word,
} satisfies SchemaOf<Contract.RunOptions>);

export type Options = z.output<z.ZodObject<typeof build>>;
