import { posix } from "node:path";
import { type Scan, type ScanInput, withoutNestedComments } from "./scan.ts";

const TOKEN = /\(\*|'(?:[^\\']|\\[^']+|\\')'|"(?:\\[\s\S]|[^"\\])*"|\{([a-z_]*)\|[\s\S]*?\|\1\}/g;
const NAME = /(?<![\w'.`])[A-Z][\w']*/g;
/** Elsewhere a capital starts a constructor. */
const PLACES = [
  /(?<![\w'.`])[A-Z][\w']*(?=\s*\.(?:\s*[\w([{]))/g,
  /(?:\b(?:open!?|include|type\s+of)|\(\s*module)\s+[A-Z][\w'.]*(?:\s*\(\s*[A-Z][\w'.()\s]*\))*/g,
  /(?<=\bmodule\s+(?:rec\s+)?[A-Z][^=]{0,200}=)\s*[A-Z][\w'.]*(?:\s*\(\s*[A-Z][\w'.()\s]*\))*/g,
];
const LOCAL = /\bmodule\s+(?:rec\s+|type\s+)?([A-Z][\w']*)(?![\w'])(?!\s*(?:\)|:\s*[\w.]+\s*\)|=\s*\1\b))/g;

const interfaceOf = (name: string): string => `${name}'s interface`;

export function scanOcaml({ source, read }: ScanInput): Scan {
  const { name: stem, ext } = posix.parse(source);
  const name = stem.charAt(0).toUpperCase() + stem.slice(1);
  const code = withoutNestedComments(read(source) ?? "", TOKEN, "(*", "*)");
  const local = new Set([name, ...[...code.matchAll(LOCAL)].map(([, one]) => one)]);
  const used = PLACES.flatMap((place) => code.match(place) ?? [])
    .flatMap((text) => text.match(NAME) ?? [])
    .filter((one) => !local.has(one));
  // An interface needs only interfaces, so two modules may know each other's types.
  const interfaces = used.map(interfaceOf);
  if (ext === ".mli")
    return {
      provides: [interfaceOf(name)],
      requires: interfaces,
      writes: [`${stem}.cmi`],
      reads: [],
      isInterface: true,
    };
  const hasInterface = read(`${source}i`) !== undefined;
  return {
    provides: hasInterface ? [name] : [name, interfaceOf(name)],
    requires: [...used, ...interfaces, ...(hasInterface ? [interfaceOf(name)] : [])],
    writes: hasInterface ? [`${stem}.o`] : [`${stem}.cmi`, `${stem}.o`],
    reads: [`${source}i`],
  };
}
