import * as z from "zod";
import { canonicalArch, canonicalTarget } from "../../system/names.ts";
import { SANITIZERS, WARNINGS } from "../settings-model.ts";
import { choiceOf, listOf, optional, path, refuse, word, yesOrNo } from "./primitives.ts";
import { SHIPPED_NAMES } from "./shipped-names.ts";

export const patterns = listOf(
  path.transform((value, context) =>
    /^!(?!\()/.test(value) ? refuse(context, 'a pattern cannot start with "!"', 'List it under "exclude".') : value,
  ),
);

const flag = word.transform((value, context) =>
  /^-W[alp]$/.test(value)
    ? refuse(context, `YAML split this flag at the comma after "${value}"`, `Quote it, as in '${value},option'.`)
    : value,
);

/** A single value may hold several flags, as in `cflags: -Wall -O2`. */
export const flags = z.union([z.array(flag), flag.transform((line) => line.split(/\s+(?=-)/))]);

const macro = word.transform((value, context) =>
  value.startsWith("-")
    ? refuse(context, `"${value}" is a flag, not a macro`, 'Write NAME or NAME=VALUE, or move it to "cflags".')
    : value,
);

const moduleName = word.transform((value, context) =>
  /^\w/.test(value)
    ? value
    : refuse(context, `"${value}" is not a pkg-config module`, 'Write it as zlib or "zlib >= 1.2".'),
);

function standard(language: "c" | "c++"): z.ZodType<string> {
  const spelling = language === "c" ? /^(?:(?:c|gnu)\d[\dxy]|iso9899:\w+)$/ : /^(?:c|gnu)\+\+(?:\d[\da-z]|latest)$/;
  return word.transform((written, context) => {
    const value = /^\d/.test(written) ? language + written.toLowerCase() : written.toLowerCase();
    const hint = `Write it as ${language}17, gnu${language.slice(1)}17 or 17.`;
    return spelling.test(value)
      ? value
      : refuse(context, `"${written}" is not a ${language.toUpperCase()} standard`, hint);
  });
}

const fortranStandard = word.transform((written, context) => {
  const value = written.toLowerCase().replace(/^(?=\d)/, "f");
  const known = { f77: "legacy", f90: "f95", f03: "f2003", f08: "f2008", f18: "f2018" }[value] ?? value;
  return /^(?:f95|f20\d[\dy]|gnu|legacy)$/.test(known)
    ? known
    : refuse(context, `"${written}" is not a Fortran standard`, "Write it as f2018, 2008, gnu or legacy.");
});

export const targetName = word.transform(canonicalTarget);
/** As on the command line, commas separate names, except within a glob's braces. */
export const targetNames = listOf(targetName).transform((names) =>
  names.flatMap((name) => (name.includes("{") ? name : name.split(/\s*,\s*/).filter(Boolean))),
);

/** Settings that can differ between the source files of one product. */
export const fileSettings = {
  include: optional(listOf(path), "Include directories. Those of a product are inherited by the products that use it."),
  defines: optional(listOf(macro), "Macros, as NAME or NAME=VALUE."),
  cflags: optional(flags, "Compiler flags for C and C++."),
  cxxflags: optional(flags, "Compiler flags for C++ only."),
  fflags: optional(flags, "Compiler flags for Fortran."),
  fortranStandard: optional(fortranStandard, "The Fortran standard, such as f2018 or 2008."),
  cStandard: optional(standard("c"), "The C standard, such as c17, gnu11 or 23."),
  cxxStandard: optional(standard("c++"), "The C++ standard, such as c++20, gnu++17 or 23."),
  unity: optional(yesOrNo, "Unity build: compile several source files as one translation unit."),
  pch: optional(path, "A header to precompile, and to include before each source file. none turns it off."),
  exceptions: optional(yesOrNo, "C++ exceptions."),
  rtti: optional(yesOrNo, "C++ run-time type information."),
  warnings: optional(
    listOf(choiceOf("kind of warnings", WARNINGS)),
    "The warning level, and whether warnings are errors. The last value given for each wins.",
  ),
};

export const productSettings = {
  sources: optional(patterns, "Source files, folders and globs."),
  exclude: optional(patterns, "Files, folders and globs to leave out of the sources."),
  ldflags: optional(flags, "Linker flags."),
  libs: optional(listOf(word), "System libraries to link, such as m or ws2_32."),
  pkg: optional(listOf(moduleName), "pkg-config modules, from the target's sysroot or the dependencies."),
  stdlib: optional(choiceOf("C++ library", ["libc++", "libstdc++"]), "The C++ standard library."),
  lto: optional(yesOrNo, "Link-time optimisation."),
  sanitize: optional(listOf(choiceOf("sanitizer", SANITIZERS)), "Sanitizers. none removes those listed before it."),
  exportSymbols: optional(yesOrNo, "Let the plugins that a program loads call its functions."),
  frameworks: optional(listOf(word), "Apple frameworks to link, such as Cocoa. They are ignored on other systems."),
};

export const settingsSchema = z.strictObject({ ...productSettings, ...fileSettings });

/** A project's profiles may add names, so `checkPlatformNames` checks them once all its files are read. */
function platformName(examples: readonly string[]): z.ZodType<string> {
  return z
    .string()
    .meta({ examples: [...examples] })
    .transform((name) => name.trim().toLowerCase());
}

export const buildConditions = {
  target: optional(targetNames, "Target names or globs."),
  os: optional(listOf(platformName(SHIPPED_NAMES.systems)), "Operating systems."),
  arch: optional(listOf(word.transform(canonicalArch)), "Architectures, such as x86_64 or arm64."),
  abi: optional(listOf(platformName(SHIPPED_NAMES.abis)), "ABIs."),
  config: optional(listOf(word), "Configs, each with those that extend it."),
  toolchain: optional(listOf(word), "Toolchain names or globs."),
};
