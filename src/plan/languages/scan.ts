// What the scanners of all languages share.
import { isAbsolute, posix } from "node:path";

/** What a source says of modules. Conditional code counts too, so a compile may wait for more than it needs. */
export interface Scan {
  provides: string[];
  requires: string[];
  /** What its compile writes into `{outDir}` for other sources and the linker. The first is `{interface}`. */
  writes: string[];
  /** The files that it may read, whether they are there or not. */
  reads: string[];
  /** It writes no `{out}`. */
  isInterface?: boolean;
}

export interface ScanInput {
  source: string;
  /** Where its includes are looked for. */
  include: readonly string[];
  read(path: string): string | undefined;
}

/** Every place where a file of this name may be found from `from`. */
export function placesOf(name: string, from: string, { source, include }: ScanInput): string[] {
  if (isAbsolute(name)) return [name];
  return [posix.dirname(from), posix.dirname(source), ".", ...include].map((folder) => posix.join(folder, name));
}

/** The texts of a source and of all that it includes, with the places looked at. `directive` captures the name. */
export function withIncludes(scanned: ScanInput, directive: RegExp): { texts: string[]; reads: string[] } {
  const texts: string[] = [];
  const files = new Set([scanned.source]);
  for (const file of files) {
    const text = scanned.read(file);
    if (text === undefined) continue;
    texts.push(text);
    for (const [, name = ""] of text.matchAll(directive))
      for (const place of placesOf(name, file, scanned)) files.add(place);
  }
  return { texts, reads: [...files].slice(1) };
}

/** The text without literals and comments. `token` matches `open`, and whatever else is to go. */
export function withoutNestedComments(text: string, token: RegExp, open: string, close: string): string {
  let code = "";
  let depth = 0;
  let end = 0;
  const marks = new RegExp([open, close].map((mark) => mark.replace(/\W/g, "\\$&")).join("|"), "g");
  for (;;) {
    const pattern = depth === 0 ? token : marks;
    pattern.lastIndex = end;
    const found = pattern.exec(text);
    if (depth === 0) code += `${text.slice(end, found?.index)} `;
    if (!found) return code;
    if (found[0] === open) depth++;
    else if (depth > 0) depth--;
    end = pattern.lastIndex;
  }
}
