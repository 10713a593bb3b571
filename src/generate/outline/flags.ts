import { posix } from "node:path";
import { isProgram, type LinkedProduct, linkSwitchesOf } from "../../plan/products.ts";
import type { FileTree } from "../../project/files/file-tree.ts";
import { isCFamily, isCxx, isObjc } from "../../project/languages/sources.ts";
import type { Settings } from "../../project/model.ts";
import type { Profile } from "../../target/model.ts";
import { dialectOf } from "../../toolchain/dialects.ts";
import { OBJC_FLAGS, pluginFlags, standardFlag } from "../../toolchain/gnu-flags.ts";
import { isLibraryPath } from "../../toolchain/link-inputs.ts";
import type { CompilerTraits } from "../../toolchain/model.ts";
import { commonStart, groupBy } from "../groups.ts";
import type { Flags, ProductOutline, Text, Unit, UnitLanguage } from "./model.ts";

/** The project or a dependency: where its paths start. */
export interface Base {
  mark: Text;
  tree: FileTree;
}

/** Where a path may start within a flag. */
const BEFORE_PATH = /^(?:-(?:[ILFBT]|isystem|iquote|idirafter)|@|(?=[^-]))|[=,:]/g;
const STANDARD = /^[-/]std[=:]/;
const TAKES_OPERAND = /^-(?:[DUILFxz]|include|imacros|isystem|iquote|idirafter|imsvc|X\w+|mllvm|framework|arch)$/;

export function placed(path: string, { mark, tree }: Base): Text {
  const near =
    posix.isAbsolute(path) && `${path}/`.startsWith(`${tree.root}/`) ? posix.relative(tree.root, path) : path;
  return posix.isAbsolute(near) ? near : near === "" || near === "." ? mark : `${mark}/${near}`;
}

/** Text that `{root}` went into follows the project wherever it is moved. */
export function rooted(text: Text, { mark, tree }: Base): Text {
  return text.split(tree.root).reduce((done, rest) => done + (/^[\w.+-]/.test(rest) ? tree.root : mark) + rest);
}

export function rootedValues(values: Readonly<Record<string, string>>, base: Base): Record<string, Text> {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, rooted(value, base)]));
}

/** Our commands start in the root and other tools' do not, so a flag that names a file of the project must say where. */
function anchored(words: readonly string[], base: Base): Text[] {
  return words.map((word, at) => {
    if (/^-[DU]/.test(word) || /^-(?:[DUxz]|framework)$/.test(words[at - 1] ?? "")) return rooted(word, base);
    for (const { 0: lead, index } of word.matchAll(BEFORE_PATH)) {
      const start = index + lead.length;
      const path = word.slice(start).split(",")[0] ?? "";
      const kind = path === "" ? undefined : base.tree.kindOf(path);
      // After an equals sign, the name of a folder is more likely a plain word, as in -fsanitize=memory.
      if (kind === "file" || (kind === "folder" && (lead !== "=" || /\/|dir|path|root/.test(word))))
        return word.slice(0, start) + placed(path, base) + word.slice(start + path.length);
    }
    return rooted(word, base);
  });
}

/** The compiler that another tool will find for the profile, as far as we can know it. */
export function assumedTraits(target: Profile, toolchain: string): CompilerTraits {
  const { dialect, hasSanitizerRuntime = false } = target.platform;
  return { dialect, compiler: toolchain === "msvc" ? "msvc" : "clang", target, hasSanitizerRuntime };
}

/** What the compiler is given for one language, beyond folders and macros. */
export function compileOptions(settings: Settings, language: UnitLanguage, traits: CompilerTraits, base: Base): Text[] {
  if (language === "fortran") {
    const { fortranStandard, fflags = [] } = settings;
    return [...anchored(fflags, base), ...(fortranStandard ? [standardFlag(fortranStandard)] : [])];
  }
  if (!isCFamily(language) && !language.startsWith("asm")) return [];
  const dialect = dialectOf(traits);
  const { hasSystemObjc, defaultStandards } = traits.target.platform;
  const ofCxx = isCxx(language) ? [...dialect.stdlibFlags(settings.stdlib), ...settings.cxxflags] : [];
  const own = anchored([...settings.cflags, ...ofCxx], base);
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

/** A program that plugins call. */
export function isHost({ kind, settings }: LinkedProduct): boolean {
  return isProgram(kind) && settings.exportSymbols === true;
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
    ...(product.reach.some(isHost) ? pluginFlags(traits.target) : []),
  ];
}

export function linkOptions(
  given: Pick<Settings, "ldflags" | "libs">,
  traits: CompilerTraits,
  base: Base,
): Pick<ProductOutline, "ldflags" | "libs"> {
  const dialect = dialectOf(traits);
  const flags = anchored(dialect.splitLinkerFlags(given.ldflags), base);
  const named = given.libs.map((lib) => (isLibraryPath(lib) && !lib.startsWith("-") ? placed(lib, base) : lib));
  // A linker takes from a library only what the files before it need, and options come before the files.
  const isLibrary = (word: string, at: number): boolean =>
    !TAKES_OPERAND.test(flags[at - 1] ?? "") && /^-l(?!ibpath:|tcg\b|argeaddress).|^[^-].*\.(?:a|so|lib)$/.test(word);
  const libs = [...flags.filter(isLibrary), ...named].map((lib) => lib.replace(/^-l(?!:)/, ""));
  const ldflags = flags.filter((word, at) => !isLibrary(word, at));
  return dialect.translateLinkOptions(traits.compiler, { ldflags, libs });
}

/** A standard that all the sources of a language share goes to the front, where it is common whatever follows. */
function withStandardFirst(units: readonly Unit[]): Unit[] {
  const byLanguage = groupBy(units, (unit) => unit.language);
  const standards = new Map(
    [...byLanguage].map(([language, all]) => [language, commonStart(all.map((unit) => unit.options.slice(-1)))[0]]),
  );
  return units.map((unit) => {
    const standard = standards.get(unit.language) ?? "";
    return STANDARD.test(standard) ? { ...unit, options: [standard, ...unit.options.slice(0, -1)] } : unit;
  });
}

/** Takes what all the sources of a product share out of each. */
export function factored(given: readonly Unit[]): Pick<ProductOutline, "include" | "defines" | "options" | "units"> {
  const units = withStandardFirst(given);
  const shared = (key: keyof Flags): Text[] =>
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
  const ownOf = (unit: Unit): Unit => ({
    ...unit,
    include: unit.include.filter((one) => !include.includes(one)),
    defines: unit.defines.filter((one) => !defines.includes(one)),
    options: unit.options.slice(options[unit.language]?.length),
  });
  return { include, defines, options, units: units.map(ownOf) };
}
