// What a build by Ninja read, from Ninja's own files.
import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { readTextIfPresent } from "../../../system/files.ts";

const DEPS_HEADER = "# ninjadeps\n\x04\0\0\0";

/** By object, the files that the compiler said it read. All paths are absolute. */
export function readDeps(tree: string): Map<string, string[]> {
  const file = join(tree, ".ninja_deps");
  const log = existsSync(file) ? readFileSync(file) : Buffer.alloc(0);
  const [paths, deps] = [[] as string[], new Map<string, string[]>()];
  if (log.toString("latin1", 0, DEPS_HEADER.length) !== DEPS_HEADER) return deps;
  // A record is a path and a checksum or, with the top bit of its size set, an output, its time and its inputs.
  for (let at = DEPS_HEADER.length; at + 4 <= log.length; ) {
    const size = log.readUInt32LE(at);
    const record = log.subarray(at + 4, at + 4 + (size & 0x7fffffff));
    at += 4 + record.length;
    if (record.length < 4) break;
    const pathAt = (offset: number): string => paths[record.readUInt32LE(offset)] ?? "";
    if (size >>> 31 === 0) paths.push(resolve(tree, record.toString("utf8", 0, record.length - 4).replace(/\0+$/, "")));
    else
      deps.set(
        pathAt(0),
        Array.from({ length: (record.length >> 2) - 3 }, (_, index) => pathAt(12 + 4 * index)),
      );
  }
  return deps;
}

function pathsIn(list: string, tree: string): string[] {
  return (list.match(/(?:\$.|[^\s$|])+/g) ?? []).map((word) => resolve(tree, word.replace(/\$(.)/g, "$1")));
}

/** The inputs that `build.ninja` lists, those of the configure step among them. All paths are absolute. */
export function readListedInputs(tree: string): Set<string> {
  const manifest = readTextIfPresent(join(tree, "build.ninja")) ?? "";
  const edges = manifest.matchAll(/^build (?:\$.|[^:$\n])*: \S+ (.*)/gm);
  return new Set([...edges].flatMap(([, inputs = ""]) => pathsIn(inputs, tree)));
}

/** The custom commands in `build.ninja`, which may read more than they list. The outputs are absolute. */
export function readCustomCommands(tree: string): { outputs: string[]; command: string }[] {
  const manifest = readTextIfPresent(join(tree, "build.ninja")) ?? "";
  const edges = manifest.matchAll(/^build ((?:\$.|[^:$\n])*): CUSTOM_COMMAND.*((?:\n .*)*)/gm);
  return [...edges].map(([, outputs = "", variables = ""]) => ({
    outputs: pathsIn(outputs, tree),
    command: /^ +COMMAND = (.*)/m.exec(variables)?.[1] ?? "",
  }));
}
