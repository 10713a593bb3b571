import { resolve } from "node:path";
// biome-ignore lint/plugin/witness: it merges with its own earlier output, which decides no build.
import { readTextIfPresent, writeIfChanged } from "../../system/files.ts";
import type { Command } from "../../toolchain/model.ts";

function entriesIn(file: string): { output?: unknown }[] {
  try {
    const entries: unknown = JSON.parse(readTextIfPresent(file) ?? "[]");
    return Array.isArray(entries) ? entries.filter(Boolean) : [];
  } catch {
    return [];
  }
}

/** Writes the folder's compilation database and returns its path. A build of a part keeps the entries of the rest. */
export function writeCompileCommands(
  compiles: readonly Command[],
  root: string,
  folder: string,
  isWhole: boolean,
): string {
  const file = resolve(root, folder, "compile_commands.json");
  const entries = compiles.map(({ argv, inputs: [source = ""], outputs: [output] }) => ({
    directory: root,
    file: resolve(root, source),
    arguments: argv,
    output: resolve(root, output),
  }));
  const replaced = new Set<unknown>(entries.map(({ output }) => output));
  const kept = isWhole ? [] : entriesIn(file).filter(({ output }) => !replaced.has(output));
  writeIfChanged(file, `[\n${[...kept, ...entries].map((entry) => JSON.stringify(entry)).join(",\n")}\n]\n`);
  return file;
}
