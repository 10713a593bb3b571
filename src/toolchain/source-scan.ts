// biome-ignore lint/plugin/witness: it scans an action's inputs, which the engine tracks.
import { readFileSync } from "node:fs";
import { isAbsolute, posix, resolve } from "node:path";
import type { Action, ExtraInputs } from "../engine/action.ts";
import type { EngineContext } from "../engine/perform.ts";
import { remembered } from "../system/memo.ts";
import { isFile } from "./flag-inputs.ts";
import { HeaderPlaces } from "./header-places.ts";

const PROBE = /__has_(?:include(?:_next)?|embed)\s*\(\s*[<"]([^>"\n\0]+)/g;
const QUOTED_INCLUDE = /(?:#[ \t]*(?:include|embed)[ \t]*|__has_(?:include|embed)\s*\(\s*)"([^"\n\0]+)/g;
const INCLUDE = /#[ \t]*(?:include(?:_next)?|import|embed)[ \t]*[<"]([^>"\n\0]+)/g;
const INDIRECT_PROBE = /(?<!define\s+)__has_include(?:_next)?\s*\(\s*\w/;
const HEADER_NAME = /[<"]([\w./+-]+\.(?:h|hh|hpp|hxx|inc))[>"]/g;
/** Also within the string of an inline `asm`, where the quotes are escaped. */
const ASSEMBLER_INCLUDE = /\.(?:incbin|include)\s+\\?"([^"\\\n\0]+)/g;
/** The file's name comes from a macro. */
const INDIRECT_INCBIN = /\.incbin\b(?!\s+\\?"[^"\\\n])/;
const STRING = /(?<=")([^"\\\n\0]{1,250})(?=\\?")/g;
const CLOCK = /__(?:DATE|TIME|TIMESTAMP)__/;
/** Anything larger is data. */
const LARGEST_SOURCE = 64 * 1024 * 1024;

interface Mentions {
  probed: string[];
  included: string[];
  /** The names that are sought beside the file first. */
  quoted: string[];
  headers: string[];
  isIndirect: boolean;
  probesByMacro: boolean;
  readsClock: boolean;
}

function matchesIn(text: string, pattern: RegExp): string[] {
  return [...text.matchAll(pattern)].map(([, name = ""]) => Buffer.from(name, "latin1").toString());
}

function mentionsIn(text: string): Mentions {
  return {
    probed: matchesIn(text, PROBE),
    included: matchesIn(text, ASSEMBLER_INCLUDE),
    quoted: matchesIn(text, QUOTED_INCLUDE),
    headers: matchesIn(text, INCLUDE),
    isIndirect: INDIRECT_INCBIN.test(text),
    probesByMacro: INDIRECT_PROBE.test(text),
    readsClock: CLOCK.test(text),
  };
}

/**
 * Finds what a dependency file leaves out, given the files that a compile read: the names that it searched the include
 * path for, those that `__has_include` missed among them, the files that the assembler read, and any use of the clock.
 */
export function sourceScanner({
  hashes,
  isImmutable,
}: Pick<EngineContext, "hashes" | "isImmutable">): NonNullable<Action["inspect"]> {
  const at = (path: string): string => resolve(hashes.root, path);
  const textOf = (path: string): string =>
    !/\.(?:[gp]ch|[gp]cm)$/.test(path) && isFile(at(path)) && hashes.sizeOf(path) <= LARGEST_SOURCE
      ? readFileSync(at(path), "latin1")
      : "";
  // By hash and not by path, since a hook may change the file between two compiles.
  const known = new WeakMap<object, Mentions>();
  const mentionsOf = (path: string): Mentions =>
    remembered(known, hashes.hashedPathOf(path), () => mentionsIn(textOf(path)));
  const places = new HeaderPlaces(hashes.root, isImmutable);
  /** A store's path would keep other machines from using the result. */
  const asSought = (path: string): string => (isImmutable(path) ? path.replace(/^.*?\/include\//i, "") : path);

  return (read, { argv, searchFolders } = { argv: [] }) => {
    const files = new Set(read);
    const findings = { inputs: [] as string[], names: [...files].slice(1).map(asSought), embedsTime: false };
    // Any file of that name may be the one that the assembler found.
    const placesOf = (name: string): string[] =>
      [name, ...hashes.searches.placesOf(name, searchFolders)].filter((place) => isFile(at(place)));
    const onPath = places.onPathOf(argv, searchFolders ?? []);
    let isIndirect = false;
    for (const path of files) {
      if (isImmutable(path)) continue;
      const mentions = mentionsOf(path);
      isIndirect ||= mentions.isIndirect;
      findings.embedsTime ||= mentions.readsClock && !isAbsolute(path);
      // The macro may be defined anywhere, so each header that the compile names may be the one.
      const byMacro = mentions.probesByMacro && !isAbsolute(path);
      const texts = byMacro ? [...argv, ...read.filter((one) => !isAbsolute(one)).map(textOf)] : [];
      const guessed = texts.flatMap((text) => matchesIn(text, HEADER_NAME));
      findings.names.push(...mentions.probed, ...guessed, ...mentions.included);
      findings.inputs.push(
        ...[...mentions.quoted, ...guessed].flatMap((name) => places.unwatched(posix.dirname(path), name)),
        ...[...mentions.probed, ...guessed, ...mentions.headers].flatMap(onPath),
      );
      for (const place of mentions.included.flatMap(placesOf)) {
        files.add(place);
        findings.inputs.push(place);
      }
    }
    if (isIndirect) {
      const macros = argv.flatMap((word) => /^-D\w+="?([^"]+)/.exec(word)?.[1] ?? []);
      const strings = read.flatMap((path) => (isImmutable(path) ? [] : matchesIn(textOf(path), STRING)));
      const names = [...new Set([...macros, ...strings])].filter((name) => !/^\/(?:proc|sys)\//.test(name));
      findings.inputs.push(...names.flatMap(placesOf));
      findings.names.push(...names.filter((name) => placesOf(name).length > 0));
    }
    return findings satisfies ExtraInputs;
  };
}
