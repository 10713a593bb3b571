import { type Scan, type ScanInput, withIncludes, withoutNestedComments } from "./scan.ts";

const INCLUDE = /^#[ \t]*include[ \t]*["<]([^">\n]+)/gm;
const TOKEN = /\{-|--.*|"(?:\\.|[^"\\\n])*"/g;
const MODULE = /^\s*module\s+([\p{Lu}][\p{L}\d_.']*)/mu;
const IMPORT = /(?:^|[;{])\s*import\s+(?:safe\s+)?(?:qualified\s+)?(\p{Lu}[\p{L}\d_.']*)/gmu;

export function scanHaskell(scanned: ScanInput): Scan {
  const { texts, reads } = withIncludes(scanned, INCLUDE);
  const code = texts.map((text) => withoutNestedComments(text, TOKEN, "{-", "-}")).join("\n");
  const name = MODULE.exec(code)?.[1] ?? "Main";
  return {
    provides: [name],
    requires: [...code.matchAll(IMPORT)].map(([, used = ""]) => used),
    writes: [`${name.replaceAll(".", "/")}.hi`],
    reads,
  };
}
