import { posix } from "node:path";
import { isPluginHost, type LinkedProduct, linkSwitchesOf } from "../../plan/products.ts";
import type { FileTree } from "../../project/files/file-tree.ts";
import { isCFamily, isCxx, isObjc } from "../../project/languages/sources.ts";
import type { Settings } from "../../project/model.ts";
import { groupedBy } from "../../system/memo.ts";
import type { Profile } from "../../target/model.ts";
import { dialectOf } from "../../toolchain/dialects.ts";
import { OBJC_FLAGS, pluginFlags, standardFlag } from "../../toolchain/gnu-flags.ts";
import { isLibraryPath } from "../../toolchain/link-inputs.ts";
import type { CompilerTraits } from "../../toolchain/model.ts";
import {
  commonStart,
  type ProductOutline,
  type SourceUnit,
  type Text,
  type UnitFlags,
  type UnitLanguage,
} from "./model.ts";

/** The folder that relative paths start from: the root of the project or of a dependency. */
export interface PathBase {
  mark: Text;
  tree: FileTree;
}

/** Where a path may start within a flag. */
const BEFORE_PATH = /^(?:-(?:[ILFBT]|isystem|iquote|idirafter)|@|(?=[^-]))|[=,:]/g;
const STANDARD = /^[-/]std[=:]/;
const TAKES_OPERAND = /^-(?:[DUILFxz]|include|imacros|isystem|iquote|idirafter|imsvc|X\w+|mllvm|framework|arch)$/;

export function markedPath(path: string, { mark, tree }: PathBase): Text {
  const near =
    posix.isAbsolute(path) && `${path}/`.startsWith(`${tree.root}/`) ? posix.relative(tree.root, path) : path;
  return posix.isAbsolute(near) ? near : near === "" || near === "." ? mark : `${mark}/${near}`;
}

/** Replaces the absolute root in the text with a mark, so that the generated files can be moved with the project. */
export function withRootMark(text: Text, { mark, tree }: PathBase): Text {
  return text.split(tree.root).reduce((done, rest) => done + (/^[\w.+-]/.test(rest) ? tree.root : mark) + rest);
}

export function valuesWithRootMark(values: Readonly<Record<string, string>>, base: PathBase): Record<string, Text> {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, withRootMark(value, base)]));
}

/**
 * Crossway runs commands in the project root and other tools do not, so relative paths in flags are prefixed with the
 * root.
 */
function withRootedPaths(words: readonly string[], base: PathBase): Text[] {
  return words.map((word, at) => {
    if (/^-[DU]/.test(word) || /^-(?:[DUxz]|framework)$/.test(words[at - 1] ?? "")) return withRootMark(word, base);
    for (const { 0: lead, index } of word.matchAll(BEFORE_PATH)) {
      const start = index + lead.length;
      const path = word.slice(start).split(",")[0] ?? "";
      const kind = path === "" ? undefined : base.tree.kindOf(path);
      // After an equals sign, the name of a folder is more likely a plain word, as in -fsanitize=memory.
      if (kind === "file" || (kind === "folder" && (lead !== "=" || /\/|dir|path|root/.test(word))))
        return word.slice(0, start) + markedPath(path, base) + word.slice(start + path.length);
    }
    return withRootMark(word, base);
  });
}

/** The compiler that another tool will find for the profile, as far as we can know it. */
export function assumedTraits(target: Profile, toolchain: string): CompilerTraits {
  const { dialect, hasSanitizerRuntime = false } = target.platform;
  return { dialect, compiler: toolchain === "msvc" ? "msvc" : "clang", target, hasSanitizerRuntime };
}

/** The compiler options for one language, other than include folders and macros. */
export function languageOptions(
  settings: Settings,
  language: UnitLanguage,
  traits: CompilerTraits,
  base: PathBase,
): Text[] {
  if (language === "fortran") {
    const { fortranStandard, fflags = [] } = settings;
    return [...withRootedPaths(fflags, base), ...(fortranStandard ? [standardFlag(fortranStandard)] : [])];
  }
  if (!isCFamily(language) && !language.startsWith("asm")) return [];
  const dialect = dialectOf(traits);
  const { hasSystemObjc, defaultStandards } = traits.target.platform;
  const ofCxx = isCxx(language) ? [...dialect.stdlibFlags(settings.stdlib), ...settings.cxxflags] : [];
  const own = withRootedPaths([...settings.cflags, ...ofCxx], base);
  const wanted = isCxx(language)
    ? (settings.cxxStandard ?? defaultStandards?.cxx)
    : (settings.cStandard ?? defaultStandards?.c);
  const standard = isCFamily(language) && !own.some((word) => STANDARD.test(word)) ? wanted : undefined;
  return [
    ...dialect.compileSwitches(settings, language, traits),
    ...(isObjc(language) && !hasSystemObjc ? OBJC_FLAGS : []),
    ...dialect.compilerFlags(traits.compiler, own),
    // It comes last, so that one file's standard leaves the other flags common to all.
    ...(standard ? dialect.standardFlags(traits.compiler, standard) : []),
  ];
}

/** What a link needs for the product's switches and its entry point, and for the static libraries in it. */
export function switchesOfLink(product: LinkedProduct, traits: CompilerTraits): string[] {
  const { settings, kind, entries } = product;
  const inside = [product, ...product.reach.filter((used) => used.kind !== "shared")];
  const dialect = dialectOf(traits);
  return [
    ...dialect.linkSwitches(linkSwitchesOf(product), traits),
    ...(inside.some(({ hasCxx }) => hasCxx) ? dialect.stdlibFlags(settings.stdlib) : []),
    ...dialect.entryFlags(entries, kind === "gui"),
    ...(product.reach.some(isPluginHost) ? pluginFlags(traits.target) : []),
  ];
}

export function linkOptions(
  given: Pick<Settings, "ldflags" | "libs">,
  traits: CompilerTraits,
  base: PathBase,
): Pick<ProductOutline, "ldflags" | "libs"> {
  const dialect = dialectOf(traits);
  const flags = withRootedPaths(dialect.splitLinkerFlags(given.ldflags), base);
  const named = given.libs.map((lib) => (isLibraryPath(lib) ? markedPath(lib, base) : lib));
  // A linker takes from a library only what the files before it need, and options come before the files.
  const isLibrary = (word: string, at: number): boolean =>
    !TAKES_OPERAND.test(flags[at - 1] ?? "") && /^-l(?!ibpath:|tcg\b|argeaddress).|^[^-].*\.(?:a|so|lib)$/.test(word);
  const libs = [...flags.filter(isLibrary), ...named].map((lib) => lib.replace(/^-l(?!:)/, ""));
  const ldflags = flags.filter((word, at) => !isLibrary(word, at));
  return dialect.translateLinkOptions(traits.compiler, { ldflags, libs });
}

/**
 * Moves the -std flag to the front if all sources of a language share it, so that it is part of their common prefix.
 */
function withStandardFirst(units: readonly SourceUnit[]): SourceUnit[] {
  const byLanguage = groupedBy(units, (unit) => unit.language);
  const standards = new Map(
    [...byLanguage].map(([language, all]) => [language, commonStart(all.map((unit) => unit.options.slice(-1)))[0]]),
  );
  return units.map((unit) => {
    const standard = standards.get(unit.language) ?? "";
    return STANDARD.test(standard) ? { ...unit, options: [standard, ...unit.options.slice(0, -1)] } : unit;
  });
}

/** Moves the flags that all sources share from the sources to the product. */
export function factorOutCommonFlags(
  given: readonly SourceUnit[],
): Pick<ProductOutline, "include" | "defines" | "options" | "units"> {
  const units = withStandardFirst(given);
  const shared = (key: keyof UnitFlags): Text[] =>
    (units[0]?.[key] ?? []).filter((item) => units.every((unit) => unit[key].includes(item)));
  const [include, defines] = [shared("include"), shared("defines")];
  const optionsOf = (language: string): Text[] => {
    const start = commonStart(units.filter((unit) => unit.language === language).map((unit) => unit.options));
    while (TAKES_OPERAND.test(start.at(-1) ?? "")) start.pop();
    return start;
  };
  const options = Object.fromEntries(
    [...new Set(units.map((unit) => unit.language))].map((one) => [one, optionsOf(one)]),
  );
  const ownOf = (unit: SourceUnit): SourceUnit => ({
    ...unit,
    include: unit.include.filter((one) => !include.includes(one)),
    defines: unit.defines.filter((one) => !defines.includes(one)),
    options: unit.options.slice(options[unit.language]?.length),
  });
  return { include, defines, options, units: units.map(ownOf) };
}
