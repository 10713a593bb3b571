import { posix } from "node:path";
import type { ScanInput } from "./scan.ts";

/** Every place where a file of this name may be found from `from`. */
export function placesOf(name: string, from: string, { source, include }: ScanInput): string[] {
  if (posix.isAbsolute(name)) return [name];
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
