import { isProgram } from "../../plan/products.ts";
import { CONFIG_FACTS } from "../../project/builtin-configs.ts";
import { isPlain } from "../../system/shell.ts";
import { quoteForGnu } from "../../toolchain/words.ts";
import {
  commonStart,
  expandMarks,
  foldersOf,
  MARKS,
  mark,
  type Outline,
  type Outlines,
  type ProductOutline,
  type StepOutline,
  type Text,
  type UnitFlags,
} from "../outline/model.ts";
import type { Plist } from "./plist.ts";
import { pathFrom, stableId, type Variants } from "./variants.ts";

const PROGRAM = { type: "tool", fileType: "compiled.mach-o.executable", name: "%" };
export const XCODE_PRODUCT_TYPES = {
  executable: PROGRAM,
  gui: PROGRAM,
  static: { type: "library.static", fileType: "archive.ar", name: "lib%.a" },
  shared: { type: "library.dynamic", fileType: "compiled.mach-o.dylib", name: "lib%.dylib" },
};

export type XcodeSettings = Record<string, Plist | undefined>;

/** Xcode has no escape for a dollar sign, but does not read a setting's value twice. */
function settingText(plain: string): string {
  return plain.replaceAll("$", "$(DOLLAR)");
}

export function fileNameOf({ kind, output }: ProductOutline): string {
  return kind === "headers" ? output : XCODE_PRODUCT_TYPES[kind].name.replace("%", () => output);
}

/** Xcode has one list of flags for C++ and Objective-C++, and one for the rest. What differs within them goes to the files. */
export function withTwoLists(product: ProductOutline): ProductOutline {
  const listOf = (language: string): string => (language.endsWith("++") ? "c++" : "c");
  const shared = (list: string): Text[] =>
    commonStart(Object.entries(product.options).flatMap(([one, words]) => (listOf(one) === list ? [words] : [])));
  const options: ProductOutline["options"] = { c: shared("c"), "c++": shared("c++") };
  const units = product.units.map((unit) => {
    const rest = product.options[unit.language]?.slice(options[listOf(unit.language)]?.length) ?? [];
    return { ...unit, options: [...rest, ...unit.options] };
  });
  return { ...product, options, units };
}

export function projectSettings({ config: { base }, platform }: Outline): XcodeSettings {
  const { hasDebugInfo, optimization, isRelease } = CONFIG_FACTS[base];
  return {
    ALWAYS_SEARCH_USER_PATHS: "NO",
    ARCHS: platform.arch,
    DOLLAR: "$",
    GCC_GENERATE_DEBUGGING_SYMBOLS: hasDebugInfo ? "YES" : "NO",
    GCC_OPTIMIZATION_LEVEL: optimization,
    GCC_PREPROCESSOR_DEFINITIONS: isRelease ? ["NDEBUG"] : undefined,
    GCC_SYMBOLS_PRIVATE_EXTERN: "NO",
    CLANG_COVERAGE_MAPPING: base === "Coverage" ? "YES" : undefined,
    ENABLE_ADDRESS_SANITIZER: base === "Sanitize" ? "YES" : undefined,
    ENABLE_USER_SCRIPT_SANDBOXING: "NO",
    SDKROOT: "macosx",
    USE_HEADERMAP: "NO",
  };
}

/** A file's flags cannot differ by config, so they name a setting that does. */
export function flagsSetting(path: Text): string {
  return `FILE_FLAGS_${stableId(path).slice(0, 8)}`;
}

/** Spells flags, paths and commands as Xcode's build settings and scripts take them. */
export class XcodeFormatter {
  readonly #all: Outlines;

  constructor(all: Outlines) {
    this.#all = all;
  }

  productSettings(product: ProductOutline, sources: readonly Text[], outline: Outline): XcodeSettings {
    const { kind, options, units } = product;
    const list = (words: readonly Text[]): string[] | undefined =>
      words.length > 0 ? ["$(inherited)", ...this.#words(words, outline)] : undefined;
    const own = ({ include, defines, options }: UnitFlags): string =>
      this.#words([...include.map((one) => `-I${one}`), ...defines.map((one) => `-D${one}`), ...options], outline).join(
        " ",
      );
    const compiled = new Set(units.map(({ path }) => path));
    const pattern = (path: Text): Text =>
      `*${path
        .replace(MARKS, "")
        .replace(/^(?:\/\.\.)+/, "")
        .replace(/[*?[]/g, "[$&]")}`;
    const libs = product.libs.map((lib) => (/^-|\//.test(lib) ? lib : `-l${lib}`));
    const isLinked = kind !== "static";
    return {
      PRODUCT_NAME: settingText(product.output),
      EXECUTABLE_PREFIX: isProgram(kind) ? undefined : "lib",
      DYLIB_INSTALL_NAME_BASE: kind === "shared" ? "@rpath" : undefined,
      LD_RUNPATH_SEARCH_PATHS: isLinked ? "@loader_path" : undefined,
      HEADER_SEARCH_PATHS: list(product.include),
      GCC_PREPROCESSOR_DEFINITIONS: list(product.defines),
      OTHER_CFLAGS: list(options.c ?? []),
      // If this were omitted or used $(inherited), it would include the C flags too.
      OTHER_CPLUSPLUSFLAGS: this.#words(options["c++"] ?? [], outline),
      OTHER_LDFLAGS: isLinked ? list([...product.ldflags, ...libs]) : undefined,
      EXCLUDED_SOURCE_FILE_NAMES: list(sources.filter((path) => !compiled.has(path)).map(pattern)),
      ...Object.fromEntries(units.map((unit) => [flagsSetting(unit.path), own(unit) || undefined])),
    };
  }

  stepScript(variants: Variants<StepOutline>): string {
    const inQuotes = (plain: string): string => plain.replace(/["$`\\]/g, "\\$&");
    const cases = variants.flatMap(({ outline, part }) => {
      const word = (text: Text): string => `"${this.#expanded(text, outline, (one) => `\${${one}}`, inQuotes)}"`;
      const { content, outputs, stdout = content === undefined ? undefined : outputs[0] } = part;
      const argv =
        content === undefined
          ? ["env", ...Object.entries(part.env).map((pair) => pair.join("=")), ...part.argv]
          : ["printf", "%s", content];
      return [
        `${word(outline.config.name)})`,
        `  mkdir -p ${foldersOf(part).map(word).join(" ")}`,
        `  cd ${word(part.cwd)}`,
        `  ${argv.map(word).join(" ")}${stdout ? ` >${word(stdout)}` : ""} ;;`,
      ];
    });
    return ["set -e", 'case "$CONFIGURATION" in', ...cases, "esac", ""].join("\n");
  }

  /** `variable` spells a build setting, and `escaped` plain text. */
  #expanded(
    text: Text,
    outline: Outline,
    variable: (name: string) => string,
    escaped: (plain: string) => string,
  ): string {
    const folder = (marked: Text): string => variable("SRCROOT") + escaped(`/${pathFrom(this.#all, marked)}`);
    const fileOf = (name: string): string =>
      outline.products
        .filter((one) => one.name === name)
        .map(fileNameOf)
        .join();
    return expandMarks(text, escaped, {
      root: () => folder(mark("root")),
      generated: () => folder(mark("generated")),
      dependency: (name) => folder(mark("dependency", name)),
      file: (name) => variable("BUILT_PRODUCTS_DIR") + escaped(`/${fileOf(name)}`),
      fact: (name) => escaped({ ...outline.platform, config: outline.config.name }[name] ?? ""),
    });
  }

  setting(text: Text, outline: Outline): string {
    return this.#expanded(text, outline, (name) => `$(${name})`, settingText);
  }

  /** Xcode splits each item of a list as a shell would. */
  #words(words: readonly Text[], outline: Outline): string[] {
    return words.map((word) => this.setting(isPlain(word) ? word : quoteForGnu(word), outline));
  }
}
