// What the dialects share in turning switches into flags.
import type { Compiler, CompilerTraits, Switches, Toolchain } from "./model.ts";

export function traitsOf({ dialect, compiler, target, features, cflags }: Toolchain): CompilerTraits {
  const llvmOptions = cflags.filter((_flag, at) => cflags[at - 1] === "-mllvm");
  return { dialect, compiler, target, llvmOptions, hasSanitizerRuntime: "sanitizers" in features };
}

/** The sanitizers that are left after the last `none`, in a fixed order. */
export function sanitizersOf({ sanitize = [] }: Pick<Switches, "sanitize">): NonNullable<Switches["sanitize"]> {
  return [...new Set(sanitize.slice(sanitize.lastIndexOf("none") + 1))].sort();
}

/** Asks for the sanitizer runtime, unless the route has none and a trap can stand in for it. */
export function sanitizerFeatures(settings: Switches, route: Pick<Toolchain, "features" | "compiler">): string[] {
  const mayTrap = !route.features.sanitizers && route.compiler !== "msvc";
  return sanitizersOf(settings).some((name) => name !== "undefined" || !mayTrap) ? ["sanitizers"] : [];
}

export function sanitizerFlags(settings: Switches, { compiler, hasSanitizerRuntime }: CompilerTraits): string[] {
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

/** `levels` gives the flags of each warning level, and `fatal` the one that makes warnings errors. */
export function warningFlags({ warnings = [] }: Switches, levels: Record<string, string[]>, fatal: string): string[] {
  const level = warnings.findLast((word) => word in levels) ?? "default";
  const isFatal = warnings.findLast((word) => !(word in levels)) === "error";
  return [...(levels[level] ?? []), ...(isFatal ? [fatal] : [])];
}

/** With plain `-flto`, GCC's link warns that it uses one core. */
export const LTO_FLAG: Record<Compiler, string> = { clang: "-flto", gcc: "-flto=auto", msvc: "-GL" };
