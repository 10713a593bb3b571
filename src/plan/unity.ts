import { stripVTControlCharacters } from "node:util";

/** Small enough to leave work for every core, and fixed, so that the program does not depend on the machine. */
const LARGEST_BATCH = 32;

const CLASH =
  /(?:redefinition of|conflicting (?:types for|declaration)|static declaration of|redeclar\w+ (?:of|as)?) ?(?:\w+ )?['‘](.+?)['’]/;
const PLACE = /^(?:\.\/)*(.+?)(?::\d+:\d+|\(\d+(?:,\d+)?\)) ?: (error|note)\b(.*)$/gm;

/** Batches of nearly equal size, in order. */
export function batchesOf<T>(sources: readonly T[]): T[][] {
  const count = Math.ceil(sources.length / LARGEST_BATCH);
  const edge = (index: number): number => Math.round((index * sources.length) / count);
  return Array.from({ length: count }, (_, index) => sources.slice(edge(index), edge(index + 1)));
}

/** Names the files whose private names collide once they are compiled as one. */
export function clashHint(output: string, batch: readonly string[]): string | undefined {
  const places = [...stripVTControlCharacters(output).matchAll(PLACE)].map(([, file = "", level, text = ""]) => ({
    file,
    level,
    text,
  }));
  const at = places.findIndex(({ level, text }) => level === "error" && CLASH.test(text));
  const later = places[at];
  const earlier = places.slice(at + 1).find(({ level }) => level === "note");
  if (!later || !earlier) return undefined;
  const name = CLASH.exec(later.text)?.[1];
  const leftOut = [later.file, earlier.file].find((file) => batch.includes(file));
  if (leftOut === undefined)
    return `"unity" compiles several files as one, so ${later.file} is included twice. Give it an include guard.`;
  if (later.file === earlier.file) return undefined;
  const remedy = `when: [{files: [${JSON.stringify(leftOut)}], unity: false}]`;
  return `"unity" compiles ${earlier.file} and ${later.file} as one, and both define ${name}. Rename one, or leave a file out of the batch: ${remedy}`;
}
