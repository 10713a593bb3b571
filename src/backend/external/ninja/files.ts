// Reads build.ninja, .ninja_deps and .ninja_log.

import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { readTextIfPresent } from "../../../system/files.ts";

export const NINJA_FILE = "build.ninja";
const DEPS_HEADER = "# ninjadeps\n\x04\0\0\0";

/** A record is a path and a checksum or, with the top bit of its size set, an output, its time and its inputs. */
function readDepsLog(tree: string): { paths: string[]; records: Buffer[] } {
  const file = join(tree, ".ninja_deps");
  const log = existsSync(file) ? readFileSync(file) : Buffer.alloc(0);
  const paths: string[] = [];
  const records: Buffer[] = [];
  if (log.toString("latin1", 0, DEPS_HEADER.length) !== DEPS_HEADER) return { paths, records };
  for (let at = DEPS_HEADER.length; at + 4 <= log.length; ) {
    const size = log.readUInt32LE(at);
    const record = log.subarray(at + 4, at + 4 + (size & 0x7fffffff));
    at += 4 + record.length;
    if (record.length < 4) break;
    if (size >>> 31 === 0) paths.push(record.toString("utf8", 0, record.length - 4).replace(/\0+$/, ""));
    else records.push(record);
  }
  return { paths, records };
}

/** Every object, source and header in `.ninja_deps`, as the compiler spelled it. */
export function readDepsPaths(tree: string): string[] {
  return readDepsLog(tree).paths;
}

/** By object, the files that the compiler read. All paths are absolute. */
export function readDeps(tree: string): Map<string, string[]> {
  const { paths, records } = readDepsLog(tree);
  const absolute = paths.map((path) => resolve(tree, path));
  return new Map(
    records.map((record) => {
      const pathAt = (word: number): string => absolute[record.readUInt32LE(4 * word)] ?? "";
      return [pathAt(0), Array.from({ length: (record.length >> 2) - 3 }, (_, index) => pathAt(3 + index))];
    }),
  );
}

/** A `build` statement. Its paths are absolute, or relative to the build tree. */
export interface NinjaEdge {
  outputs: string[];
  implicitOutputs: string[];
  inputs: string[];
  /** The value of one of its variables, with Ninja's escapes. Empty where it is not set. */
  variable(name: string): string;
}

function splitPaths(list = ""): string[] {
  return (list.match(/(?:\$.|[^\s$|])+/g) ?? []).map((word) => word.replace(/\$(.)/g, "$1"));
}

/** The statements whose rule's name starts with a match of the regular expression `rule`. */
export function readEdges(tree: string, rule = ""): NinjaEdge[] {
  const statement = new RegExp(String.raw`^build ((?:\$.|[^:$\n])*): (?:${rule})\S*(.*)((?:\n .*)*)`, "gm");
  const text = readTextIfPresent(join(tree, NINJA_FILE))?.replaceAll("\r\n", "\n") ?? "";
  return Array.from(text.matchAll(statement), ([, outputs = "", inputs, variables = ""]) => {
    const [explicit, implicit] = outputs.split(" | ");
    return {
      outputs: splitPaths(explicit),
      implicitOutputs: splitPaths(implicit),
      inputs: splitPaths(inputs),
      variable: (name) => new RegExp(`^ +${name} = (.*)`, "m").exec(variables)?.[1] ?? "",
    };
  });
}

/** The absolute paths of the inputs that `build.ninja` lists, those of the configure step among them. */
export function readListedInputs(tree: string): Set<string> {
  return new Set(readEdges(tree).flatMap(({ inputs }) => inputs.map((path) => resolve(tree, path))));
}

/** The absolute paths of what the statements make, for `rule` as above. */
export function readOutputs(tree: string, rule = ""): Set<string> {
  const paths = readEdges(tree, rule).flatMap(({ outputs, implicitOutputs }) => [...outputs, ...implicitOutputs]);
  return new Set(paths.map((path) => resolve(tree, path)));
}

/** The absolute paths of all that Ninja has built in this tree, by `.ninja_log`. */
export function readLoggedOutputs(tree: string): string[] {
  const log = readTextIfPresent(join(tree, ".ninja_log")) ?? "";
  return Array.from(log.matchAll(/^(?:\d+\t){3}(.+)\t/gm), ([, path = ""]) => resolve(tree, path));
}

/** The absolute paths of all that a finished build read. Empty for a tree that Ninja did not build. */
export function filesReadByNinja(tree: string): string[] {
  return [...readListedInputs(tree), ...[...readDeps(tree).values()].flat()];
}
