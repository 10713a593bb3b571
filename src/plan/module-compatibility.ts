import type { Settings } from "../project/model.ts";
import { sha256 } from "../system/hash.ts";
import { sanitizersOf } from "../toolchain/switches.ts";

/** Flags that may change the language or the processor's features, which clang compares when it reads an interface. */
const SHARED_FLAG = /^-(?:std=|stdlib=|pthread$|[fm])/;
const PASSES_ON = /^-(?:X\w+|mllvm)$/;

function isSharedFlag(flag: string, at: number, flags: readonly string[]): boolean {
  return SHARED_FLAG.test(flag) && !PASSES_ON.test(flag) && !PASSES_ON.test(flags[at - 1] ?? "");
}

function isSharedMacro(define: string): boolean {
  return define.startsWith("_LIBCPP_");
}

/** The settings in which a compiled interface must agree with its importer. */
function settingsToAgreeOn(settings: Settings) {
  const { cxxStandard, stdlib, exceptions = true, rtti = true, cflags, cxxflags, defines } = settings;
  return {
    ...{ cxxStandard, stdlib, exceptions, rtti },
    sanitize: sanitizersOf(settings),
    cxxflags: [...cflags, ...cxxflags].filter(isSharedFlag),
    defines: defines.filter(isSharedMacro),
  };
}

/** Equal for settings whose compiled interfaces are interchangeable. */
export function compatibilityKey(settings: Settings): string {
  return sha256(JSON.stringify(settingsToAgreeOn(settings))).slice(0, 8);
}

/** A module's own settings, changed as far as this importer needs. */
export function compatibleSettings(importer: Settings, own: Settings): Settings {
  const shared = settingsToAgreeOn(importer);
  const ownFlags = [...own.cflags, ...own.cxxflags].filter((...item) => !isSharedFlag(...item));
  return {
    ...own,
    ...shared,
    cflags: [],
    cxxflags: [...ownFlags, ...shared.cxxflags],
    defines: [...own.defines.filter((define) => !isSharedMacro(define)), ...shared.defines],
  };
}
