import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { split } from "shlex";
import { languageOf } from "../project/languages/sources.ts";

/** An entry of a compilation database. */
export interface CompileCommand {
  directory: string;
  file: string;
  arguments: string[];
}

export const isCxxCommand = ({ file }: CompileCommand): boolean => languageOf(file) === "c++";

/** The C and C++ sources of the build in `folder`. */
export function readCompileCommands(folder: string): CompileCommand[] {
  const text = readFileSync(join(folder, "compile_commands.json"), "utf8");
  const entries = JSON.parse(text) as (Omit<CompileCommand, "arguments"> & {
    arguments?: string[];
    command?: string;
  })[];
  const commands = entries.map(({ directory, file, arguments: words, command = "" }) => ({
    directory,
    file: resolve(directory, file),
    arguments: words ?? split(command),
  }));
  return commands.filter((one) => isCxxCommand(one) || languageOf(one.file) === "c");
}

/** The words after the compiler, without the source and what says where results go. */
export function flagsOf({ arguments: words, directory, file }: CompileCommand): string[] {
  const takesPath = (word = ""): boolean => /^-(?:o|M[FTQ])$/.test(word);
  const isAboutFiles = (word: string): boolean =>
    takesPath(word) ||
    /^(?:--|-MM?D|[-/]c|[-/]F[od].*|[-/]showIncludes)$/.test(word) ||
    resolve(directory, word) === file;
  const first = words.findIndex((word, index) => index > 0 && word.startsWith("-"));
  return words.filter((word, index) => index >= first && !isAboutFiles(word) && !takesPath(words[index - 1]));
}
