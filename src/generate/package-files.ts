import { posix } from "node:path";
import { cmakeQuote } from "../backend/external/wrappers/cross-files.ts";
import { isProgram } from "../plan/products.ts";
import type { ProductKind } from "../project/model.ts";
import { asOptions, cmakeItem, plainName } from "./cmake/text.ts";
import { type Files, linesOf } from "./files.ts";

/** Describes an installed product for its consumers. Paths are relative to the install prefix. */
export interface Export {
  name: string;
  kind: ProductKind;
  main?: string | undefined;
  /** What a linker is given. */
  link?: string | undefined;
  /** The other exports that it uses. */
  uses: string[];
  cflags: string[];
  /** Libraries of dependencies that were installed with it. */
  files: string[];
  /** Linker flags, `-l` among them. */
  libs: string[];
  /** The library that a C program must add for the C++ in it. */
  cxxRuntime: string[];
}

export interface Exports {
  name: string;
  version: string | undefined;
  prefix: string;
  exports: Export[];
  hasHeaders: boolean;
}

function isLibrary({ kind }: Export): boolean {
  return !isProgram(kind);
}

function pkgConfigWord(word: string): string {
  return word.replace(/[\s"'\\#]/g, "\\$&").replaceAll("${", "$\\{");
}

function pkgConfigFile(one: Export, { name, version, prefix, hasHeaders }: Exports): string {
  const inPrefix = (path: string): string => `\${prefix}/${pkgConfigWord(path)}`;
  const stem = /^lib\/lib(.+?)\.(?:dll\.a|a|so|dylib)$|^lib\/(.+)\.lib$/.exec(one.link ?? "");
  const own = stem
    ? [`-L\${libdir}`, `-l${pkgConfigWord(stem[1] ?? stem[2] ?? "")}`]
    : one.link
      ? [inPrefix(one.link)]
      : [];
  const more = [...one.files.map(inPrefix), ...[...one.libs, ...one.cxxRuntime].map(pkgConfigWord)];
  const fields = {
    Name: plainName(one.name),
    Description: `${plainName(one.name)}, from the project ${plainName(name)}`,
    Version: plainName(version ?? "0"),
    Requires: one.uses.map(plainName).join(", "),
    Cflags: [...(hasHeaders ? [`-I\${includedir}`] : []), ...one.cflags.map(pkgConfigWord)].join(" "),
    // A static library is always linked statically, so its dependencies go in Libs rather than Libs.private.
    Libs: [...own, ...more].join(" "),
  };
  return linesOf([
    `prefix=${pkgConfigWord(prefix)}`,
    `libdir=\${prefix}/lib`,
    `includedir=\${prefix}/include`,
    "",
    ...Object.entries(fields).flatMap(([key, value]) => (value ? `${key}: ${value}` : [])),
  ]);
}

function importedTarget(one: Export, { name, hasHeaders }: Exports): string[] {
  const targetOf = (product: string): string => `${plainName(name)}::${plainName(product)}`;
  const inPrefix = (path: string): string => `\${_crossway_prefix}/${cmakeItem(path)}`;
  const isFlag = (word: string): boolean => !word.startsWith("-l") && !posix.isAbsolute(word);
  const grouped = (words: string[]): string[] => asOptions(words).map(cmakeItem);
  const properties: Record<string, string[]> = {
    IMPORTED_LOCATION: one.main ? [inPrefix(one.main)] : [],
    IMPORTED_IMPLIB: one.link && one.link !== one.main ? [inPrefix(one.link)] : [],
    IMPORTED_SONAME: /\.so$/.test(one.main ?? "") ? [cmakeItem(posix.basename(one.main ?? ""))] : [],
    INTERFACE_INCLUDE_DIRECTORIES: hasHeaders && isLibrary(one) ? [inPrefix("include")] : [],
    INTERFACE_COMPILE_OPTIONS: grouped(one.cflags),
    INTERFACE_LINK_OPTIONS: grouped(one.libs.filter(isFlag)),
    INTERFACE_LINK_LIBRARIES: [
      ...one.uses.map(targetOf),
      ...one.files.map(inPrefix),
      ...one.libs.filter((word) => !isFlag(word)).map((word) => cmakeItem(word.replace(/^-l(?!:)/, ""))),
      ...one.cxxRuntime.map((word) => `$<$<NOT:$<LINK_LANGUAGE:CXX>>:${word}>`),
    ],
  };
  const target = targetOf(one.name);
  const type = one.kind === "headers" ? "INTERFACE" : one.kind.toUpperCase();
  return [
    `if(NOT TARGET ${target})`,
    isLibrary(one) ? `  add_library(${target} ${type} IMPORTED)` : `  add_executable(${target} IMPORTED)`,
    ...Object.entries(properties).flatMap(([key, items]) =>
      items.length > 0 ? `  set_property(TARGET ${target} PROPERTY ${key} "${items.join('" "')}")` : [],
    ),
    "endif()",
  ];
}

/** A request is met by a version that is no older and has the same first number, or that lies in its range. */
function cmakeVersionFile(version: string): string {
  return `set(PACKAGE_VERSION ${cmakeQuote(version)})
string(REGEX MATCH "^[0-9]+" _major "\${PACKAGE_VERSION}")
set(PACKAGE_VERSION_COMPATIBLE FALSE)
if(PACKAGE_VERSION VERSION_LESS PACKAGE_FIND_VERSION)
elseif(PACKAGE_FIND_VERSION_RANGE)
  if(PACKAGE_VERSION VERSION_LESS PACKAGE_FIND_VERSION_MAX OR
     (PACKAGE_FIND_VERSION_RANGE_MAX STREQUAL "INCLUDE" AND PACKAGE_VERSION VERSION_EQUAL PACKAGE_FIND_VERSION_MAX))
    set(PACKAGE_VERSION_COMPATIBLE TRUE)
  endif()
elseif(_major EQUAL PACKAGE_FIND_VERSION_MAJOR)
  set(PACKAGE_VERSION_COMPATIBLE TRUE)
endif()
if(PACKAGE_VERSION VERSION_EQUAL PACKAGE_FIND_VERSION)
  set(PACKAGE_VERSION_EXACT TRUE)
endif()
`;
}

/** A pkg-config file for each library and for the project, and a CMake package. Empty if there is no library. */
export function packageFiles(all: Exports): Files {
  const libraries = all.exports.filter(isLibrary);
  if (libraries.length === 0) return {};
  const name = plainName(all.name);
  const uses = libraries.map((one) => one.name).reverse();
  const whole: Export = { name, kind: "headers", uses, cflags: [], files: [], libs: [], cxxRuntime: [] };
  const modules = uses.some((one) => plainName(one).toLowerCase() === name.toLowerCase())
    ? libraries
    : [...libraries, whole];
  const stem = `lib/cmake/${name}/${name}Config`;
  return {
    ...Object.fromEntries(modules.map((one) => [`lib/pkgconfig/${plainName(one.name)}.pc`, pkgConfigFile(one, all)])),
    [`${stem}.cmake`]: linesOf([
      `get_filename_component(_crossway_prefix "\${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)`,
      ...all.exports.flatMap((one) => importedTarget(one, all)),
      "unset(_crossway_prefix)",
    ]),
    ...(all.version !== undefined && { [`${stem}Version.cmake`]: cmakeVersionFile(all.version.replace(/^v/, "")) }),
  };
}
