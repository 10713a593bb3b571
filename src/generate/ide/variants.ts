import { posix, relative } from "node:path";
import { usageError } from "../../system/errors.ts";
import { withForwardSlashes } from "../../system/files.ts";
import { sha256 } from "../../system/hash.ts";
import { groupedBy } from "../../system/memo.ts";
import {
  expandMarks,
  type MarkExpanders,
  type Outline,
  type Outlines,
  type ProductOutline,
  type Text,
} from "../outline/model.ts";

/** A deterministic id, so that regenerating a file does not change it. */
export function stableId(...words: string[]): string {
  return sha256(words.join("\0")).toUpperCase();
}

/** One product or step, in each outline that has it. */
export type Variants<T> = { outline: Outline; part: T }[];

export function variantsOf<T extends { name: string }>(
  outlines: readonly Outline[],
  partsOf: (outline: Outline) => readonly T[],
): Map<string, Variants<T>> {
  const all = outlines.flatMap((outline) => partsOf(outline).map((part) => ({ outline, part })));
  return groupedBy(all, ({ part }) => part.name);
}

/** All configs share a step's output folder, so timestamps are not enough if its command differs between configs. */
export function mustAlwaysRun(variants: Variants<Outline["steps"][number]>): boolean {
  const commands = new Set(variants.map(({ part }) => JSON.stringify([part.argv, part.env, part.content])));
  return commands.size > 1 || variants.some(({ part }) => part.alwaysRuns || part.outputs.length === 0);
}

/** The path of a file from the folder that is written to. */
export function pathFrom({ root, folder, outlines }: Outlines, text: Text): string {
  const dependencies = outlines.flatMap((outline) => outline.dependencies);
  const places: MarkExpanders = {
    root: () => root,
    generated: () => "generated",
    dependency: (name) =>
      withForwardSlashes(relative(folder, dependencies.find((one) => one.name === name)?.folder ?? "")),
    file: (name) => name,
    fact: (name) => name,
  };
  return posix.normalize(expandMarks(text, (plain) => plain, places));
}

/** Every file of a product, with the language of each that some config compiles. */
export function listedFilesOf(variants: Variants<ProductOutline>): Map<Text, string | undefined> {
  return new Map([
    ...variants.flatMap(({ part }) => part.headers.map((path): [Text, undefined] => [path, undefined])),
    ...variants.flatMap(({ part }) => part.units.map(({ path, language }): [Text, string] => [path, language])),
  ]);
}

/** Warns about, or rejects, what an IDE project cannot express. `languages` are those that the IDE compiles. */
export function checkIdeSupport({ outlines, warn }: Outlines, ide: string, languages: readonly string[]): void {
  for (const { products, tests, dependencies } of outlines) {
    if (tests.length > 0) warn("test programs are built, but only `build test` runs them and checks the results");
    for (const { name, cmake, origin } of dependencies) {
      if (cmake) warn(`the dependency ${name} is built by CMake, so add its headers and libraries yourself`);
      else if (!("path" in origin))
        warn(`the sources of the dependency ${name} are referenced by their path in this machine's store`);
    }
    for (const { name, pkg, units, copies, scripts } of products) {
      const unsupported = units.filter(({ language }) => !languages.includes(language));
      const firstUnsupported = unsupported.find(({ language }) => !language.startsWith("asm"));
      if (firstUnsupported) {
        throw usageError(
          `${ide} cannot compile ${posix.basename(firstUnsupported.path)}, which is ${firstUnsupported.language}`,
          {
            hint: 'Use -g cmake, or leave it out for that system with "when".',
          },
        );
      }
      if (unsupported.length > 0) warn(`the assembly of ${name} is listed, but not compiled`);
      if (scripts.length > 0) warn(`${ide}'s linker takes no scripts, so those of ${name} are left out`);
      if (pkg.length > 0) warn(`the IDE has no pkg-config, so add the flags of ${pkg.join(", ")} to ${name} yourself`);
      if (copies.length > 0) warn(`the files under "copy" are not copied next to ${name}`);
    }
  }
}
