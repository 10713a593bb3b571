import type { Language } from "../../project/languages/sources.ts";
import type { Config, ProductKind, Test } from "../../project/model.ts";
import { remembered } from "../../system/memo.ts";
import type { ToolNames } from "../../target/tool-names.ts";

/** Text that may contain marks: placeholders that each generator expands in its own syntax. */
export type Text = string;

/** The project's root, the folder of steps' outputs, a dependency's source, a built file, or a fact of the build. */
export type MarkKind = "root" | "generated" | "dependency" | "file" | "fact";

/** A mark is delimited by two characters from Unicode's private use area. */
export const MARKS = /\uE000(\w+) ([^\uE001]*)\uE001/g;

export function mark(kind: MarkKind, name = ""): Text {
  return `\uE000${kind} ${name}\uE001`;
}

export type MarkExpanders = Record<MarkKind, (name: string) => string>;

/** Escapes the plain parts, and fills in the marks. */
export function expandMarks(text: Text, escaped: (plain: string) => string, places: MarkExpanders): string {
  const parts = text.split(MARKS);
  const partAt = (part: string, at: number): string =>
    at % 3 === 0 ? escaped(part) : at % 3 === 1 ? places[part as MarkKind](parts[at + 1] ?? "") : "";
  return parts.map(partAt).join("");
}

export interface UnitFlags {
  include: Text[];
  defines: Text[];
  /** In the syntax of the platform's compiler. */
  options: Text[];
}

export type UnitLanguage = Language | "fortran";

/** A source, with the flags that it has beyond its product's. */
export interface SourceUnit extends UnitFlags {
  path: Text;
  language: UnitLanguage;
  /** Its role in a C++ module, if it can be imported. */
  module?: "interface" | "partition" | undefined;
}

export interface ProductOutline extends Omit<UnitFlags, "options"> {
  name: string;
  /** Its file's name without prefix and suffix. */
  output: string;
  kind: ProductKind;
  /** Whether it is built by default. */
  isDefault: boolean;
  /** By language. */
  options: Record<string, Text[]>;
  units: SourceUnit[];
  /** For an editor to show, with the sources of other platforms. */
  headers: Text[];
  publicInclude: Text[];
  /** All the products that it uses, each before those that it uses in turn. */
  reach: string[];
  steps: string[];
  /** The dependencies that their own CMake files build. */
  subprojects: string[];
  pkg: string[];
  ldflags: Text[];
  /** Linker scripts. */
  scripts: Text[];
  /** Names, paths and flags. */
  libs: Text[];
  /** On Windows it exports every function, as a shared library does elsewhere. */
  exportsAll: boolean;
  /** Set where it, or a product that it uses, has C++ modules. */
  modules?: { importsStd: boolean } | undefined;
  /** [path from the program's folder, file]. */
  copies: [string, Text][];
}

export interface StepOutline {
  name: string;
  isDefault: boolean;
  alwaysRuns: boolean;
  /** Empty for a template, whose one output holds `content`. */
  argv: Text[];
  content?: string | undefined;
  cwd: Text;
  env: Record<string, Text>;
  folder: Text;
  stdout?: Text | undefined;
  inputs: Text[];
  outputs: Text[];
  /** The products and steps that come first. */
  needs: string[];
}

export interface DependencyOutline {
  name: string;
  /** Absolute. Where its source is on this machine. */
  folder: string;
  origin: { git: string; commit: string } | { url: string; sha256: string } | { path: Text };
  subdir: string;
  patches: Text[];
  /** Present where its own CMake files build it. */
  cmake?: { options: string[]; link: string[]; isShared: boolean } | undefined;
}

/** What a generated build can find out about where it runs. */
export type OutlinePlatform = Record<"os" | "abi" | "arch" | "toolchain" | "native" | "target", string>;

/** A toolchain-independent description of the build for one platform and config, which the generators translate. */
export interface Outline {
  platform: OutlinePlatform;
  names: ToolNames;
  config: Config;
  products: ProductOutline[];
  steps: StepOutline[];
  dependencies: DependencyOutline[];
  tests: (Omit<Test, "when" | "locate" | "cwd"> & { cwd: Text })[];
  /** Why the project cannot be built there. The lists are then empty. */
  refusal?: string | undefined;
}

export interface Outlines {
  name: string;
  version: string | undefined;
  /** The project's root, from the folder that is written to. */
  root: string;
  /** Absolute. */
  folder: string;
  outlines: Outline[];
  /** Tells the user of what the format leaves out. */
  warn(message: string): void;
}

/** Returns a function that maps each name to a unique one with only the characters that a format allows. */
export function uniqueNamer(reserved: readonly string[], plain: (name: string) => string): (name: string) => string {
  const taken = new Set(reserved.map((name) => name.toLowerCase()));
  const known = new Map<string, string>();
  return (name) =>
    remembered(known, name, () => {
      let chosen = plain(name);
      while (taken.has(chosen.toLowerCase())) chosen += "_";
      taken.add(chosen.toLowerCase());
      return chosen;
    });
}

/** The folders that must exist before the step runs. */
export function foldersOf({ folder, outputs }: StepOutline): Text[] {
  return [...new Set([folder, ...outputs.map((path) => path.slice(0, path.lastIndexOf("/")))])];
}

export function commonStart<T>(lists: readonly (readonly T[])[]): T[] {
  const [first = []] = lists;
  const end = first.findIndex((item, at) => lists.some((list) => list[at] !== item));
  return first.slice(0, end < 0 ? undefined : end);
}
