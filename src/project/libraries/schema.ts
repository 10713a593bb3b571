import * as z from "zod";
import { dependencySchema } from "../schema/dependencies.ts";
import { listOf, text, textList, word } from "../schema/primitives.ts";
import { buildConditions } from "../schema/settings.ts";

const list = textList.default([]);

/** What projects ask for it by. */
const namesSchema = z.strictObject({
  /** For `find_package`. */
  cmake: list,
  pkg: list,
  /** A name that ends in a slash stands for all in that folder. */
  headers: list,
  /** For `-l`. */
  libs: list,
  vcpkg: list,
  conan: list,
});

/** A recipe of the catalog. docs/reference/library-catalog.md explains it. */
export const librarySchema = z.strictObject({
  description: text,
  version: word,
  /** An SPDX expression. */
  licence: text,
  /** Where the files that hold it do not have the usual names. */
  licenceFiles: textList.optional(),
  /** A test framework, which a release leaves out. */
  isForTests: z.boolean().optional(),
  names: namesSchema.prefault({}),
  /** The upstream archive of a Debian source package. `needs` and `steps` are those of a recipe of the store. */
  source: z
    .strictObject({
      debian: word,
      release: word.default("trixie"),
      keep: list,
      drop: list,
      needs: z.record(z.string(), text).default({}),
      steps: z.array(z.unknown()).default([]),
    })
    .optional(),
  unsupported: listOf(z.strictObject({ ...buildConditions, reason: text })).default([]),
  /** The builds whose system has it already, so that nothing is fetched or compiled. */
  builtIn: listOf(z.strictObject(buildConditions)).default([]),
  /** The keys of a dependency. `uses` names other libraries. */
  build: dependencySchema.omit({ import: true, only: true }).prefault({}),
  /** For a library that is built from `sources`: its file's name, without prefix and suffix. */
  output: word.optional(),
  /** Packages of the store for this machine, by role. `commands`, `options` and `files` may have `{role.name}`. */
  needs: z.record(z.string(), text).default({}),
  /** Packages of the store whose programs its users run, such as a code generator. They go first on the PATH. */
  buildTools: list,
  /** The features of vcpkg and the options of Conan that its build has, under each entry's conditions. */
  features: listOf(z.strictObject({ ...buildConditions, has: textList })).default([]),
  /** Debian's packages that it is built against on glibc targets. */
  debian: list,
  /** Those of its libraries that its others need, by their `-l` names. */
  innerLibraries: list,
  /** Files that its build needs, by name. `{helpers}` in `options`, `commands` and flags is their folder. */
  helpers: z.record(z.string(), z.string()).default({}),
  /** Files to add to the install prefix, by path. `{prefix}` and `{version}` are filled in, and a script is made executable. */
  files: z.record(z.string(), z.string()).default({}),
});

export type LibraryData = z.output<typeof librarySchema>;
export type NameKind = keyof LibraryData["names"];
