import { readFileSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import type { Findings } from "../engine/action.ts";
import type { Workspace } from "../engine/perform.ts";
import { remembered } from "../project/memo.ts";
import { statIfPresent } from "../system/stamp.ts";

const PROBE = /__has_(?:include(?:_next)?|embed)\s*\(\s*[<"]([^>"\n]+)/g;
/** Also within the string of an inline `asm`, where the quotes are escaped. */
const ASSEMBLER_INCLUDE = /\.(?:incbin|include)\s+\\?"([^"\\\n]+)/g;
const CLOCK = /__(?:DATE|TIME|TIMESTAMP)__/;

interface Mentions {
  probed: string[];
  included: string[];
  readsClock: boolean;
}

function baseName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

function mentionsIn(file: string): Mentions {
  const text = statIfPresent(file)?.isFile() && !/\.[gp]ch$/.test(file) ? readFileSync(file, "latin1") : "";
  const all = (pattern: RegExp): string[] =>
    [...text.matchAll(pattern)].map(([, name = ""]) => Buffer.from(name, "latin1").toString());
  return { probed: all(PROBE), included: all(ASSEMBLER_INCLUDE), readsClock: CLOCK.test(text) };
}

/**
 * Finds what a dependency file leaves out, given the files that a compile read: the names that it searched the include
 * path for, those that `__has_include` missed among them, the files that the assembler read, and any use of the clock.
 */
export function sourceScanner({
  contents,
  isSealed,
}: Pick<Workspace, "contents" | "isSealed">): (read: readonly string[]) => Findings {
  const known = new Map<string, Mentions>();
  return (read) => {
    const files = new Set(read);
    const findings = { inputs: [] as string[], names: [...files].slice(1).map(baseName), isTimely: false };
    for (const path of files) {
      if (isSealed(path)) continue;
      const { probed, included, readsClock } = remembered(known, path, () => mentionsIn(resolve(contents.root, path)));
      findings.isTimely ||= readsClock && !isAbsolute(path);
      findings.names.push(...[...probed, ...included].map(baseName));
      // Any file of that name may be the one that the assembler found.
      const places = included.flatMap((name) => [name, ...contents.placesOf(baseName(name).toLowerCase())]);
      for (const place of places.filter((one) => statIfPresent(resolve(contents.root, one))?.isFile())) {
        files.add(place);
        findings.inputs.push(place);
      }
    }
    return findings;
  };
}
