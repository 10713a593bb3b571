import { extname } from "node:path";
import { remembered } from "../../system/memo.ts";
import type { Witness } from "../../system/witness.ts";
import { scannableText } from "../files/encoding.ts";
import { hasEntryPoint } from "../infer/entry-point.ts";
import { type ModuleMention, moduleMentionIn } from "./module-mentions.ts";

export type Language = "c" | "c++" | "objective-c" | "objective-c++" | "asm" | "asm-cpp" | "rc" | "def" | "ld";

/** The usual extensions of a C++ module interface, although any C++ source file may be one. */
export const INTERFACE_EXTENSIONS: readonly string[] = [".cppm", ".ccm", ".cxxm", ".ixx", ".mpp"];

const LANGUAGES = new Map<string, Language>([
  [".c", "c"],
  [".cc", "c++"],
  [".cpp", "c++"],
  [".cxx", "c++"],
  [".c++", "c++"],
  [".C", "c++"],
  ...INTERFACE_EXTENSIONS.map((extension) => [extension, "c++"] as const),
  [".m", "objective-c"],
  [".mm", "objective-c++"],
  [".s", "asm"],
  [".S", "asm-cpp"],
  [".rc", "rc"],
  [".def", "def"],
  [".ld", "ld"],
]);

export const SOURCE_EXTENSIONS: readonly string[] = [...LANGUAGES.keys()];

/** Case matters only where it tells two languages apart: `.c` and `.C`, `.s` and `.S`. */
export function languageOf(path: string): Language | undefined {
  const extension = extname(path);
  return LANGUAGES.get(extension) ?? LANGUAGES.get(extension.toLowerCase());
}

export function isCxx(language: Language | undefined): boolean {
  return language === "c++" || language === "objective-c++";
}

export function isObjc(language: Language | undefined): boolean {
  return language === "objective-c" || language === "objective-c++";
}

/** C, C++ and their Objective forms. */
export function isCFamily(language: Language | undefined): boolean {
  return language === "c" || language === "c++" || isObjc(language);
}

export function isHeader(path: string): boolean {
  return /\.(?:h|hh|hpp|hxx|h\+\+|inc|inl|ipp|tpp)$/i.test(path);
}

interface SourceSummary {
  hasMain: boolean;
  isScript: boolean;
  modules: ModuleMention | undefined;
}

const summaries = new WeakMap<Witness, Map<string, SourceSummary>>();

function summaryOf(path: string, witness: Witness): SourceSummary {
  const known = remembered(summaries, witness, () => new Map());
  return remembered(known, path, () => {
    const text = scannableText(witness.read(path));
    return {
      hasMain: hasEntryPoint(text),
      isScript: text.startsWith("#!"),
      modules: languageOf(path) === "c++" ? moduleMentionIn(text) : undefined,
    };
  });
}

/** Whether the source at the absolute `path` defines `main`, `wmain`, `WinMain` or `wWinMain`. */
export function definesMain(path: string, witness: Witness): boolean {
  return isCFamily(languageOf(path)) && summaryOf(path, witness).hasMain;
}

/**
 * A source file that starts with `#!` is a script. It is built on its own when it is run, and no compiler accepts it
 * unchanged.
 */
export function isScript(path: string, witness: Witness): boolean {
  return summaryOf(path, witness).isScript;
}

export function moduleMentionOf(path: string, witness: Witness): ModuleMention | undefined {
  return summaryOf(path, witness).modules;
}
