import { isCFamily, isCxx, type Language } from "../project/languages/sources.ts";
import type { Settings } from "../project/model.ts";
import type { Toolchain } from "./model.ts";

/** All that the spelling of a switch depends on. */
export interface Speller extends Pick<Toolchain, "dialect" | "compiler"> {
  os: string;
  /** The target's options for LLVM's code generator, which under LTO runs in the linker. */
  llvmOptions?: readonly string[];
  /** Without one, undefined behaviour can only trap. */
  hasSanitizerRuntime: boolean;
}

export type Switches = Pick<
  Settings,
  "exceptions" | "rtti" | "warnings" | "lto" | "sanitize" | "exportSymbols" | "frameworks"
>;

const LEVELS: Record<string, Record<Speller["dialect"], string[]>> = {
  none: { gnu: ["-w"], cl: ["-W0"] },
  default: { gnu: [], cl: [] },
  all: { gnu: ["-Wall"], cl: ["-W3"] },
  extra: { gnu: ["-Wall", "-Wextra"], cl: ["-W4"] },
  pedantic: { gnu: ["-Wall", "-Wextra", "-Wpedantic"], cl: ["-W4", "-permissive-"] },
};

export function spellerOf({ dialect, compiler, target, features, cflags }: Toolchain): Speller {
  const llvmOptions = cflags.filter((_flag, at) => cflags[at - 1] === "-mllvm");
  return { dialect, compiler, os: target.os, llvmOptions, hasSanitizerRuntime: "sanitizers" in features };
}

/** The sanitizers that are left after the last `none`, in a fixed order. */
export function sanitizersOf({ sanitize = [] }: Pick<Switches, "sanitize">): NonNullable<Switches["sanitize"]> {
  return [...new Set(sanitize.slice(sanitize.lastIndexOf("none") + 1))].sort();
}

/** Asks for the runtime where the route has one, and where it has none but the sanitizers cannot do without. */
export function sanitizerFeatures(settings: Switches, route: Pick<Toolchain, "features" | "compiler">): string[] {
  const mayTrap = !route.features.sanitizers && route.compiler !== "msvc";
  return sanitizersOf(settings).some((name) => name !== "undefined" || !mayTrap) ? ["sanitizers"] : [];
}

function warningWords({ warnings = [] }: Switches, { dialect, compiler }: Speller): string[] {
  const level = warnings.findLast((word) => word in LEVELS) ?? "default";
  const isFatal = warnings.findLast((word) => !(word in LEVELS)) === "error";
  const isClangCl = dialect === "cl" && compiler === "clang";
  return [
    ...(isClangCl && level === "pedantic" ? ["-W4", "-Wpedantic"] : (LEVELS[level]?.[dialect] ?? [])),
    ...(isFatal ? [dialect === "cl" ? "-WX" : "-Werror"] : []),
  ];
}

function cxxWords({ exceptions, rtti }: Switches, { dialect }: Speller): string[] {
  const isCl = dialect === "cl";
  return [
    // Microsoft's library goes on throwing unless it is told.
    ...(exceptions === false ? (isCl ? ["-EHs-c-", "-D_HAS_EXCEPTIONS=0"] : ["-fno-exceptions"]) : []),
    ...(rtti === false ? [isCl ? "-GR-" : "-fno-rtti"] : []),
  ];
}

function sanitizerWords(settings: Switches, { compiler, hasSanitizerRuntime }: Speller): string[] {
  const names = sanitizersOf(settings);
  if (names.length === 0) return [];
  const trap = compiler === "gcc" ? "-fsanitize-undefined-trap-on-error" : "-fsanitize-trap=undefined";
  return [
    // The Sanitize config has it, and one program cannot have both.
    ...(names.includes("thread") ? ["-fno-sanitize=address"] : []),
    `-fsanitize=${names.join()}`,
    ...(names.includes("undefined") ? [hasSanitizerRuntime ? "-fno-sanitize-recover=undefined" : trap] : []),
  ];
}

function isWasm({ os }: Speller): boolean {
  return os === "wasi" || os === "emscripten";
}

/** With plain `-flto`, GCC's link warns that it uses one core. */
const LTO: Record<Speller["compiler"], string> = { clang: "-flto", gcc: "-flto=auto", msvc: "-GL" };

export function compileSwitches(settings: Switches, language: Language, speller: Speller): string[] {
  if (!isCFamily(language)) return [];
  const sanitizers = sanitizerWords(settings, speller);
  return [
    ...warningWords(settings, speller),
    ...(isCxx(language) ? cxxWords(settings, speller) : []),
    ...(settings.lto ? [LTO[speller.compiler]] : []),
    // Only here are symbols hidden unless they are marked.
    ...(settings.exportSymbols && isWasm(speller) ? ["-fvisibility=default"] : []),
    ...sanitizers,
    ...(sanitizers.length > 0 && speller.dialect === "gnu" ? ["-fno-omit-frame-pointer"] : []),
  ];
}

function exportWords(speller: Speller): string[] {
  if (speller.os === "windows") return ["-Wl,--export-all-symbols"];
  return [isWasm(speller) ? "-Wl,--export-dynamic" : "-rdynamic"];
}

/** What the switches add to a link. Microsoft's linkers export by a `.def` file instead, which `listExports` writes. */
export function linkSwitches(settings: Switches, speller: Speller): string[] {
  if (speller.dialect === "cl") return settings.lto && speller.compiler === "msvc" ? ["-ltcg"] : [];
  const frameworks = speller.os === "macos" ? [...new Set(settings.frameworks)] : [];
  const generating = (speller.llvmOptions ?? []).map((option) => `-Wl,-mllvm,${option}`);
  return [
    ...(settings.lto ? [LTO[speller.compiler], ...generating] : []),
    ...sanitizerWords(settings, speller),
    ...(settings.exportSymbols ? exportWords(speller) : []),
    ...frameworks.flatMap((name) => ["-framework", name]),
  ];
}

/** The switches as plain flags, for a build system that knows only those. */
export function withSwitchFlags(settings: Settings, toolchain: Toolchain): Settings {
  const speller = spellerOf(toolchain);
  // A configure check that draws a warning would take the feature for missing.
  const lenient: Switches = { ...settings, warnings: [...(settings.warnings ?? []), "no-error"] };
  return {
    ...settings,
    cflags: [...compileSwitches(lenient, "c", speller), ...settings.cflags],
    cxxflags: [...cxxWords(settings, speller), ...settings.cxxflags],
    ldflags: [...linkSwitches(settings, speller), ...settings.ldflags],
  };
}
