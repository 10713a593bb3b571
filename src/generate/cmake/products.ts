import { isProgram } from "../../plan/products.ts";
import { usageError } from "../../system/errors.ts";
import { groupedBy } from "../../system/memo.ts";
import {
  commonStart,
  MARKS,
  type ProductOutline,
  type SourceUnit,
  type Text,
  type UnitFlags,
} from "../outline/model.ts";
import type { Statement } from "./merge.ts";
import { BINARY, type CmakeFormatter, subprojectTarget } from "./scripts.ts";
import { asOptions, cmakeText, cmakeValue } from "./text.ts";

/** CMake's language names, keyed by Crossway's. */
export const LANGUAGES: Record<string, string | undefined> = {
  c: "C",
  "c++": "CXX",
  "objective-c": "OBJC",
  "objective-c++": "OBJCXX",
  asm: "ASM",
  "asm-cpp": "ASM",
  rc: "RC",
  fortran: "Fortran",
};

/** CMake takes other files for headers, unless it is told their language. */
const KNOWN_TO_CMAKE = /\.(?:c|cc|cpp|cxx|c\+\+|C|cppm|ixx|mm?|[sS]|rc|def|[fF](?:90|95|03|08)?)$/;

/** CMake drops other macros from its list of definitions, so those go in as options. */
function isPlainMacro(define: Text): boolean {
  return /^\w+(?:=[^#;$\\]*)?$/.test(define) && define.search(MARKS) < 0;
}

function macrosAsOptions({ defines }: Pick<UnitFlags, "defines">): Text[] {
  return defines.filter((one) => !isPlainMacro(one)).map((one) => `-D${one}`);
}

function hasFortran({ units }: ProductOutline): boolean {
  return units.some(({ language }) => language === "fortran");
}

/** Two products may each have a Fortran module of one name. */
function moduleFolder(target: string): string {
  return `${BINARY}/modules/${target}`;
}

function declaration(product: ProductOutline, formatter: CmakeFormatter): string[] {
  const { name, kind, isDefault, output, exportsAll, scripts } = product;
  const target = formatter.target(name);
  if (kind === "headers") return [`add_library(${target} INTERFACE)`];
  const exclusion = isDefault ? "" : " EXCLUDE_FROM_ALL";
  const properties = [
    ...(output === target ? [] : [`OUTPUT_NAME "${cmakeValue(output)}"`]),
    ...(kind === "static" ? ["POSITION_INDEPENDENT_CODE ON"] : []),
    ...(exportsAll ? ["WINDOWS_EXPORT_ALL_SYMBOLS ON"] : []),
    ...(exportsAll && isProgram(kind)
      ? ["ENABLE_EXPORTS ON", `BUILD_RPATH "${BINARY}/lib;${BINARY}/lib/$<CONFIG>"`]
      : []),
    ...(scripts.length > 0 ? [`LINK_DEPENDS "${scripts.map(formatter.item).join(";")}"`] : []),
    ...(hasFortran(product) ? [`Fortran_MODULE_DIRECTORY "${moduleFolder(target)}"`] : []),
  ];
  return [
    isProgram(kind)
      ? `add_executable(${target}${kind === "gui" ? " WIN32" : ""}${exclusion})`
      : `add_library(${target} ${kind.toUpperCase()}${exclusion})`,
    ...(properties.length > 0 ? [`set_target_properties(${target} PROPERTIES ${properties.join(" ")})`] : []),
  ];
}

/** Source properties apply to every target, so those of a shared source are guarded by the target's name. */
function unitStatements(unit: SourceUnit, target: string, isShared: boolean, formatter: CmakeFormatter): Statement[] {
  const lists = {
    INCLUDE_DIRECTORIES: unit.include,
    COMPILE_DEFINITIONS: unit.defines.filter(isPlainMacro),
    COMPILE_OPTIONS: [...macrosAsOptions(unit), ...unit.options],
  };
  const guarded = (item: string): string =>
    isShared ? `$<$<STREQUAL:$<TARGET_PROPERTY:NAME>,${target}>:${item}>` : item;
  const start = `set_property(SOURCE "${formatter.text(unit.path)}"`;
  const language = KNOWN_TO_CMAKE.test(unit.path) ? undefined : LANGUAGES[unit.language];
  return [
    ...(language
      ? [{ key: `${target} LANGUAGE ${unit.path}`, lines: [`${start} PROPERTY LANGUAGE ${language})`] }]
      : []),
    ...Object.entries(lists)
      .filter(([, items]) => items.length > 0)
      .map(([property, items]) => ({
        key: `${target} ${property} ${unit.path}`,
        head: `${start} APPEND PROPERTY ${property}`,
        items: items.map(formatter.item).map(guarded),
      })),
  ];
}

/** `sharedSources` are those that several products compile. */
export function productStatements(
  product: ProductOutline,
  sharedSources: ReadonlySet<Text>,
  formatter: CmakeFormatter,
): Statement[] {
  const { name, kind, units, pkg, steps, copies } = product;
  const target = formatter.target(name);
  const odd = units.find(({ path }) => path.includes(";"));
  if (odd) {
    throw usageError(`CMake cannot handle the file name ${odd.path.slice(odd.path.lastIndexOf("/") + 1)}`, {
      hint: "Rename it without the semicolon.",
    });
  }
  if (product.modules?.importsStd) {
    throw usageError(`${name} has "import std", which CMake builds only as an experiment`, {
      hint: "Use -g ninja or -g make, or #include the headers.",
    });
  }
  const lines = (key: string, text: string[]): Statement => ({ key: `${target} ${key}`, lines: text });
  const list = (command: string, scope: string, items: string[]): Statement => {
    const head = `target_${command}(${target} ${kind === "headers" ? "INTERFACE" : scope}`;
    return { key: `${head} ${scope}`, head, items };
  };
  const items = (texts: readonly Text[]): string[] => texts.map(formatter.item);
  const byLanguage = Object.entries(product.options).flatMap(([language, words]) =>
    LANGUAGES[language] ? [{ language: LANGUAGES[language], words: [...macrosAsOptions(product), ...words] }] : [],
  );
  const options = [...groupedBy(byLanguage, ({ words }) => words.join("\0")).values()].flatMap((group) => {
    const languages = [...new Set(group.map(({ language }) => language))].join(",");
    const own = items(asOptions(group[0]?.words ?? []));
    return group.length === byLanguage.length ? own : own.map((item) => `$<$<COMPILE_LANGUAGE:${languages}>:${item}>`);
  });
  const modules = units.flatMap(({ path, module }) => (module ? path : []));
  const bases = `"${commonStart(modules.map((path) => formatter.item(path).split("/").slice(0, -1))).join("/") || "/"}"`;
  const found = `${target}_pkg`;
  const copying = copies.map(([place, file]) => {
    const to = `"$<TARGET_FILE_DIR:${target}>/${formatter.item(place)}"`;
    return `add_custom_command(TARGET ${target} POST_BUILD COMMAND "\${CMAKE_COMMAND}" -E copy "${formatter.item(file)}" ${to} VERBATIM)`;
  });
  const pkgCheck = `pkg_check_modules(${found} REQUIRED IMPORTED_TARGET ${pkg.map((one) => `"${cmakeText(one.replace(/\s/g, ""))}"`).join(" ")})`;
  return [
    lines("start", [""]),
    lines("declaration", declaration(product, formatter)),
    list("sources", "PRIVATE", items(units.flatMap(({ path, module }) => (module ? [] : path)))),
    list("sources", `PUBLIC FILE_SET CXX_MODULES BASE_DIRS ${bases} FILES`, items(modules)),
    list("compile_features", "PUBLIC", modules.length > 0 ? ["cxx_std_20"] : []),
    list("include_directories", "PRIVATE", items(product.include)),
    list("include_directories", "INTERFACE", [
      ...items(product.publicInclude),
      ...(hasFortran(product) ? [moduleFolder(target)] : []),
    ]),
    list("compile_definitions", "PRIVATE", items(product.defines.filter(isPlainMacro))),
    list("compile_options", "PRIVATE", options),
    ...units.flatMap((unit) => unitStatements(unit, target, sharedSources.has(unit.path), formatter)),
    lines("pkg", pkg.length > 0 ? ["find_package(PkgConfig REQUIRED)", pkgCheck] : []),
    list(
      "link_options",
      "PRIVATE",
      items([...asOptions(product.ldflags), ...product.scripts.map((path) => `-T${path}`)]),
    ),
    list("link_libraries", "PUBLIC", [
      ...product.reach.map(formatter.target),
      ...product.subprojects.map(subprojectTarget),
      ...(pkg.length > 0 ? [`PkgConfig::${found}`] : []),
      ...items(product.libs),
    ]),
    lines("steps", steps.length > 0 ? [`add_dependencies(${[name, ...steps].map(formatter.target).join(" ")})`] : []),
    lines("copies", copying),
  ];
}
