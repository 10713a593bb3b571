import * as z from "zod";
import { listOf, text, textList } from "../project/schema/primitives.ts";
import { sourceSchema } from "./sources/registry.ts";

const textMap = z.record(z.string(), text);
const list = textList.default([]);

const runStep = z.strictObject({
  command: textList,
  cwd: text.default("{work}"),
  env: textMap.default({}),
  phase: text.default("building"),
});

const compileStep = z.strictObject({
  command: textList,
  flags: list,
  /** The folder that `sources` start from. */
  from: text,
  sources: textList,
  exclude: list,
  /** Objects are added to this archive. */
  archive: text,
  archiver: text,
});

/** Paths start from the package's root. Each map goes from what is made to what it is made from. */
const stepSchema = z.union([
  z.strictObject({ link: textMap }),
  z.strictObject({ move: textMap }),
  z.strictObject({ copy: textMap }),
  z.strictObject({ write: textMap }),
  z.strictObject({ script: textMap }),
  z.strictObject({ headerMap: textMap }),
  z.strictObject({ remove: textList }),
  /** `at` is an offset, or the bytes that stand there. A file that has no single place with those stays as it is. */
  z.strictObject({
    overwrite: z.strictObject({ file: text, at: z.union([z.number(), z.string()]), bytes: z.string() }),
  }),
  z.strictObject({ run: runStep }),
  z.strictObject({ compile: compileStep }),
]);

/** What a package offers once its files are in place. */
const offer = {
  steps: z.array(stepSchema).default([]),
  /** Paths by name, for `{role.name}`. Each must exist. */
  provides: textMap.default({}),
  /** Commands that must succeed before the package counts as installed. */
  probes: z.array(textList).default([]),
};

const routeSchema = z.strictObject({
  hosts: textList.default(["*"]),
  vars: textMap.default({}),
  /** Packages that the steps use, by role. */
  needs: textMap.default({}),
  /** Files below `toolchains/` that the steps read. */
  assets: list,
  /** Links that must exist before anything is unpacked through them. */
  links: textMap.default({}),
  sources: z.array(sourceSchema).default([]),
  /** Programs to bind, as globs. The recipe must bring libc6 and patchelf. */
  bind: list,
  /** Library folders for them, beyond the usual one. `RUNPATH` stands for all that the package's files name there. */
  bindLibraries: list,
  /** Megabytes, roughly. */
  downloadSize: text.optional(),
  ...offer,
});

/** A folder layout that `--import-directory` recognises: the first whose `provides` all exist. */
const layoutSchema = z.strictObject({ ...offer });

export const recipeFileSchema = z.strictObject({
  name: text,
  description: text,
  /** Lists of variable sets. The file describes one package for each way to take a set from every list. */
  for: z.array(z.array(textMap)).default([]),
  /** The code that makes the package, where no route can describe it. */
  installer: z.literal("msvc").optional(),
  routes: z.array(routeSchema).default([]),
  /** Another recipe file, whose routes make these packages too. */
  routesOf: text.optional(),
  /** Sources that the `compile` steps of those routes leave out here. */
  exclude: list,
  imports: listOf(layoutSchema).default([]),
  /** What to do on a system that has no route, by the system's name. */
  remedies: textMap.default({}),
});

export type RecipeFile = z.output<typeof recipeFileSchema>;
export type Route = z.output<typeof routeSchema>;
export type ImportLayout = z.output<typeof layoutSchema>;
export type RecipeStep = z.output<typeof stepSchema>;
export type CompileStep = z.output<typeof compileStep>;

/** Fills in the defaults of a route that code composes. */
export function routeOf(fields: z.input<typeof routeSchema>): Route {
  return routeSchema.parse(fields);
}
