// Finds the objects of an earlier make that are up to date. The Makefile is not trusted on that: few list every header.

import { join, posix } from "node:path";
import { isCFamily, isHeader, languageOf } from "../../project/languages/sources.ts";
import { sha256 } from "../../system/hash.ts";
import { groupedBy, remembered } from "../../system/memo.ts";
import { readLatin1, stemOf } from "../external/source/file-kinds.ts";

/** An object, and what the compiler or libtool writes beside it. */
const COMPILE_OUTPUT = /\.(?:o|obj|lo|d|gcno|dwo|su)$/;
/** A string or a name in angle brackets. Any may be a file that is included, probed for or embedded. */
const NAMED = /"([^"\\\n<>]{1,250})\\?"|<([\w./+-]{1,250})>/g;
const COMPUTED_INCLUDE = /^[ \t]*#[ \t]*include[ \t]+\w/m;

/** The recipes that compile each C or C++ source, by its file name. */
export type Compiles = ReadonlyMap<string, readonly string[]>;

function isUnit(path: string): boolean {
  return isCFamily(languageOf(path)) || languageOf(path) === "asm-cpp";
}

function fileNamesIn(command: string): string[] {
  return command.match(/[^\s/'"`=@,;()\\<>]+/g) ?? [];
}

export function compilesIn(recipes: readonly string[][]): Compiles {
  const compiles = new Map<string, string[]>();
  for (const command of recipes.map((lines) => lines.join("\n")).filter((one) => /\s-c\s/.test(one))) {
    for (const name of new Set(fileNamesIn(command).filter(isUnit))) remembered(compiles, name, () => []).push(command);
  }
  return compiles;
}

export function digestsOf(compiles: Compiles): Record<string, string> {
  return Object.fromEntries([...compiles].map(([name, commands]) => [name, sha256(commands.join("\n")).slice(0, 16)]));
}

export function isCompileOutput(path: string): boolean {
  return COMPILE_OUTPUT.test(path);
}

export interface EditedTree {
  tree: string;
  /** The files that are there before make starts. */
  files: readonly string[];
  /** Edited, added and removed files of the source. */
  changed: readonly string[];
  /** What make generates. It may come out differently. */
  generated: readonly string[];
  compiles: Compiles;
  /** The digests of the commands that made the objects. */
  digests: Readonly<Record<string, string>>;
  /** The flags that the wrappers add to each compile. */
  flags: readonly string[];
}

/** The sources whose objects are up to date. Files are matched by name alone, which at worst costs an extra compile. */
function unaffectedUnits({ tree, files, changed, generated, compiles, digests, flags }: EditedTree): Set<string> {
  const byName = groupedBy(files, (path) => posix.basename(path));
  const affected = new Set([...changed, ...generated].map((path) => posix.basename(path)));
  const mayBeIncluded = changed.some((path) => !isUnit(path)) || generated.some(isHeader);
  const users = new Map<string, string[]>();
  const reached = new Set(compiles.keys());
  for (const name of reached) {
    const texts = (byName.get(name) ?? []).map((path) => readLatin1(join(tree, path)));
    if (mayBeIncluded && texts.some((text) => COMPUTED_INCLUDE.test(text))) affected.add(name);
    const inText = texts.flatMap((text) => [...text.matchAll(NAMED)].map((match) => match[1] ?? match[2] ?? ""));
    const commands = compiles.get(name);
    // A response file holds words, as a command does.
    const words = commands ? [...commands, ...flags] : isHeader(name) ? [] : texts;
    for (const used of new Set([...inText.map((path) => posix.basename(path)), ...words.flatMap(fileNamesIn)])) {
      remembered(users, used, () => []).push(name);
      if (byName.has(used)) reached.add(used);
    }
  }
  // A header that no file here names may stand in for one that the system's headers include.
  if (changed.some((path) => isHeader(path) && !users.has(posix.basename(path)))) return new Set();
  for (const name of affected) for (const user of users.get(name) ?? []) affected.add(user);
  const now = digestsOf(compiles);
  return new Set([...compiles.keys()].filter((name) => !affected.has(name) && now[name] === digests[name]));
}

/** Those of `objects` that surely come from a source which the edit did not reach. */
export function upToDateObjects(objects: readonly string[], edit: EditedTree): string[] {
  const unaffected = unaffectedUnits(edit);
  const units = new Set([...edit.files, ...edit.changed, ...edit.generated].filter(isUnit));
  const byStem = groupedBy(
    [...units].map((path) => posix.basename(path)),
    stemOf,
  );
  const redone = [...edit.compiles].flatMap(([name, commands]) => (unaffected.has(name) ? [] : commands));
  const rewritten = new Set(redone.flatMap(fileNamesIn));
  return objects.filter((path) => {
    // Automake puts the product's name and a dash before the source's.
    const parts = stemOf(path).split("-");
    const sources = parts.flatMap((_, at) => byStem.get(parts.slice(at).join("-")) ?? []);
    return sources.length > 0 && sources.every((name) => unaffected.has(name)) && !rewritten.has(posix.basename(path));
  });
}
