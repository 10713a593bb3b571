// What the build.ninja that CMake wrote says about custom commands and links.

import { resolve, sep } from "node:path";
import { split } from "shlex";
import { IS_WINDOWS, splitCommandLine } from "../../system/windows.ts";
import type { ExternalProduct } from "../external/model.ts";
import { readEdges } from "../external/ninja/files.ts";

export interface CustomCommand {
  /** Absolute. */
  outputs: string[];
  /** The commands that `&&` joins, each with the folder that it starts in. */
  steps: { cwd: string; argv: string[] }[];
}

export interface CmakeCommands {
  commands: CustomCommand[];
  /** Absolute: the libraries, objects and library folders that links are given. */
  linked: string[];
}

function wordsOf(line: string): string[] {
  try {
    return (IS_WINDOWS ? splitCommandLine : split)(line.replace(/\$([$ :])/g, "$1"));
  } catch {
    return line.split(" ");
  }
}

function stepsOf(command: string, tree: string): CustomCommand["steps"] {
  let cwd = tree;
  // On Windows, CMake writes `cmd.exe /C "cd /D FOLDER && ..."`.
  return command
    .replace(/^\S*cmd\.exe \/C "(.*)"$/i, "$1")
    .split(" && ")
    .flatMap((part) => {
      const argv = wordsOf(part);
      if (argv[0] !== "cd") return { cwd, argv };
      cwd = resolve(cwd, argv[argv[1] === "/D" && IS_WINDOWS ? 2 : 1] ?? ".");
      return [];
    });
}

export function readCmakeCommands(tree: string): CmakeCommands {
  const commands = readEdges(tree, "CUSTOM_COMMAND")
    .filter((edge) => edge.variable("COMMAND") !== "")
    .map((edge) => ({
      outputs: edge.outputs.map((path) => resolve(tree, path)),
      steps: stepsOf(edge.variable("COMMAND"), tree),
    }));
  const links = readEdges(tree, "\\S+_LINKER");
  const lists = new Set(links.flatMap((edge) => [edge.variable("LINK_PATH"), edge.variable("LINK_LIBRARIES")]));
  const words = [...lists].flatMap(wordsOf).map((word) => word.replace(/^-L|^-libpath:/i, ""));
  return { commands, linked: words.filter((word) => !word.startsWith("-")).map((word) => resolve(tree, word)) };
}

/** Copying a file is not running it. */
function isFileOperation([, option, name = ""]: readonly string[]): boolean {
  return option === "-E" && /^(?:copy|create_|rename|touch|make_directory|echo|tar|rm|remove)/.test(name);
}

/** The absolute paths that the arguments of its steps may name, also after `=`. File operations do not count. */
export function pathsUsedBy({ steps }: CustomCommand): string[] {
  return steps.flatMap(({ cwd, argv }) => {
    const values = isFileOperation(argv) ? [] : argv.map((word) => word.slice(word.indexOf("=") + 1));
    return values.flatMap((word) => (word.includes("/") || word.includes(sep) ? resolve(cwd, word) : []));
  });
}

/** The programs among `paths` that a custom command runs, and then the libraries too, which those may be made of. */
export function hostToolsOfCmake(
  tree: string,
  paths: readonly string[],
  products: readonly ExternalProduct[],
): string[] {
  const named = new Set(readCmakeCommands(tree).commands.flatMap(pathsUsedBy));
  const isProgram = (path: string): boolean => products.some((one) => one.path === path && one.kind === "executable");
  const programs = paths.filter((path) => isProgram(path) && named.has(path));
  return programs.length > 0 ? [...programs, ...paths.filter((path) => !isProgram(path))] : [];
}
