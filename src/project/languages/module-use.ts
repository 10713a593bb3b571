import { extname, resolve } from "node:path";
import type { Witness } from "../../system/witness.ts";
import type { Settings } from "../model.ts";
import type { ModuleMention } from "./module-mentions.ts";
import { INTERFACE_EXTENSIONS, languageOf, moduleMentionOf } from "./sources.ts";

/** Why the C++ sources of a product are scanned for modules. */
export interface ModuleUse {
  /** A source file that cannot be built without modules. Undefined if every use of modules is inside an `#if`. */
  certainIn: string | undefined;
  importsStd: boolean;
}

/** False for a standard before C++20, and if no standard is set. */
export function allowsModules({ cxxStandard = "" }: Pick<Settings, "cxxStandard">): boolean {
  return /\+\+(?:[23].|latest)$/.test(cxxStandard);
}

/**
 * The default standard for code that uses modules. Most of what `std` is imported for, such as `std::println`, needs
 * C++23.
 */
export function usualStandard({ importsStd }: ModuleUse): string {
  return importsStd ? "gnu++23" : "gnu++20";
}

export function joinUses(uses: readonly (ModuleUse | undefined)[]): ModuleUse | undefined {
  const present = uses.filter((use) => use !== undefined);
  if (present.length === 0) return undefined;
  return {
    certainIn: present.find(({ certainIn }) => certainIn)?.certainIn,
    importsStd: present.some(({ importsStd }) => importsStd),
  };
}

/** A generated file does not exist yet, so only its extension can show that it is a module. */
export function useByName(generated: string): ModuleUse | undefined {
  return INTERFACE_EXTENSIONS.includes(extname(generated)) ? { certainIn: generated, importsStd: false } : undefined;
}

/** Returns undefined if the sources do not use modules. They are then never scanned. */
export function moduleUseOf(
  sources: readonly string[],
  settings: Pick<Settings, "cxxStandard">,
  root: string,
  witness: Witness,
): ModuleUse | undefined {
  const isAllowed = allowsModules(settings);
  if (!isAllowed && settings.cxxStandard !== undefined) return undefined;
  const useIn = (source: string, mention: ModuleMention | undefined): ModuleUse | undefined =>
    mention && (mention.isCertain || isAllowed)
      ? { certainIn: mention.isCertain ? source : undefined, importsStd: mention.importsStd }
      : undefined;
  const cxxSources = sources.filter((source) => languageOf(source) === "c++");
  return joinUses(cxxSources.map((source) => useIn(source, moduleMentionOf(resolve(root, source), witness))));
}
