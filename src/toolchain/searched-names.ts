import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { remembered } from "../project/memo.ts";
import { isMissing } from "../system/files.ts";

const PROBE = /__has_(?:include(?:_next)?|embed)\s*\(\s*[<"]([^>"\n]+)/g;

function baseName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

function probedIn(file: string): string[] {
  try {
    const content = readFileSync(file);
    if (!content.includes("__has_")) return [];
    return [...content.toString().matchAll(PROBE)].map(([, name = ""]) => baseName(name));
  } catch (error) {
    if (isMissing(error)) return [];
    throw error;
  }
}

/**
 * The names that a compile searched the include path for, given the files that it read: those it found, and those
 * that it asked `__has_include` about. A dependency file shows neither the misses nor where the search would stop now.
 */
export function headerSearches(
  root: string,
  isSealed: (path: string) => boolean,
): (inputs: readonly string[]) => string[] {
  const probes = new Map<string, string[]>();
  return (inputs) => [
    ...inputs.slice(1).map(baseName),
    ...inputs.flatMap((path) => (isSealed(path) ? [] : remembered(probes, path, () => probedIn(resolve(root, path))))),
  ];
}
