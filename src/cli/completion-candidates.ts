// Computes the candidates for the scripts of `build completion`, from the definitions of the commands themselves.

import { resolve } from "node:path";
import type { Argument, Command, Option } from "commander";
import { split } from "shlex";
import { completionNames, type NameKind } from "../commands/completions.ts";
import { createContext } from "../system/context.ts";
import { homeFolder } from "../system/home.ts";

interface Candidates {
  /** The kind of path that the shell should also complete. */
  paths?: "files" | "folders";
  words: [word: string, description?: string][];
}

const OPTION_NAMES: Record<string, NameKind[]> = {
  "--target": ["targets"],
  "--config": ["configs"],
  "--toolchain": ["toolchains"],
  "--arch": ["arches"],
  "--product": ["products"],
};

function argumentNames(command: Command, argument: Argument): NameKind[] {
  if (command.parent?.name() === "package")
    return command.name() === "install" ? ["packages", "targets"] : ["packages"];
  const name = argument.name();
  if (name === "products") return ["products", "steps"];
  if (/^product|^program/.test(name)) return ["programs"];
  return /^(?:names|tests)$/.test(name) ? ["tests"] : [];
}

function pathsFor(placeholder: string): Candidates["paths"] {
  if (/dir|folder/.test(placeholder)) return "folders";
  return /file|path|program|command/.test(placeholder) ? "files" : undefined;
}

/** The values that an option or argument accepts, including those given to `oneOf`. */
function choicesOf({ parseArg, argChoices }: Option | Argument): readonly string[] {
  return (parseArg as { choices?: readonly string[] } | undefined)?.choices ?? argChoices ?? [];
}

function optionNamed(command: Command, word: string): Option | undefined {
  return command.options.find(({ short, long }) => word === short || word === long);
}

function candidatesFor(program: Command, before: readonly string[], current: string): Candidates {
  if (before.includes("--")) return { paths: "files", words: [] };
  // Options may come before the command, and a bare `build` compiles.
  const compile = program.commands.find((one) => one.name() === "compile") as Command;
  let command = program;
  let operands = 0;
  let pending: Option | undefined;
  let projectDir = ".";
  const withOptions = (): Command => (command === program ? compile : command);
  for (const word of before.flatMap((one) => /^(--[^=]+)=(.*)$/.exec(one)?.slice(1) ?? one)) {
    const subcommand = command.commands.find((one) => one.name() === word);
    if (pending?.long === "--project-dir") projectDir = word.replace(/^~(?=\/|$)/, homeFolder() ?? "~");
    if (pending) pending = undefined;
    else if (word.startsWith("-")) pending = [optionNamed(withOptions(), word)].find((one) => one?.required);
    else if (subcommand) command = subcommand;
    else operands++;
  }
  const names = (kinds: readonly NameKind[] = []): string[] =>
    kinds.length > 0 ? completionNames(kinds, resolve(projectDir), createContext()) : [];
  const valuesOf = (option: Option, start: string): Candidates => {
    const values = [...choicesOf(option), ...names(OPTION_NAMES[option.long ?? ""])];
    const earlier = /<names>/.test(option.flags) ? current.slice(0, current.lastIndexOf(",") + 1) : "";
    const paths = pathsFor(/<.*>/.exec(option.flags)?.[0] ?? "");
    return { paths, words: values.map((value) => [(earlier || start) + value]) };
  };
  if (pending) return valuesOf(pending, "");
  const joined = optionNamed(withOptions(), /^(--[^=]+)=/.exec(current)?.[1] ?? "");
  if (joined) return valuesOf(joined, `${joined.long}=`);
  const help = program.createHelp();
  if (current.startsWith("-"))
    return { words: help.visibleOptions(withOptions()).map(({ long = "", description }) => [long, description]) };
  if (command.commands.length > 0)
    return { words: help.visibleCommands(command).map((one) => [one.name(), one.description()]) };
  const all = command.registeredArguments;
  const argument = all[operands] ?? all.find(({ variadic }) => variadic);
  if (!argument) return { words: [] };
  const words = [...choicesOf(argument), ...names(argumentNames(command, argument))];
  const paths = /sources/.test(argument.description) ? "files" : pathsFor(argument.name());
  return { paths, words: words.map((word) => [word]) };
}

/** The last word is the one at the cursor. It may be empty, or inside quotes that are still open. */
function wordsOf(line: string): { words: string[]; isQuoted: boolean } {
  for (const closer of ["", '"', "'"]) {
    try {
      const words = split(`${line}.${closer}`);
      return { words: words.with(-1, words.at(-1)?.slice(0, -1) ?? ""), isQuoted: closer !== "" };
    } catch {
      // A quote is still open, so try the next closing character.
    }
  }
  return { words: [""], isQuoted: false };
}

/**
 * The first line of the result is `files`, `folders` or `none`. Each further line is a candidate, with its description
 * for zsh and fish. bash inserts a candidate verbatim in place of `replaced`, which starts after the last `=` or `:`.
 */
export function complete(program: Command, [shell, line = "", replaced = ""]: readonly string[]): string {
  const { words: all, isQuoted } = wordsOf(line);
  const typed = all.slice(all.findIndex((word) => !/^\w+=/.test(word)) + 1);
  const current = typed.pop() ?? "";
  const { paths = "none", words } = candidatesFor(program, typed, current);
  const kept = Math.max(0, current.length - (isQuoted ? replaced : replaced.replace(/\\(.)/g, "$1")).length);
  const formatForShell = ([word, description]: Candidates["words"][number]): string => {
    if (shell === "fish") return description ? `${word}\t${description}` : word;
    if (shell === "zsh") return word.replace(/[\\:]/g, "\\$&") + (description ? `:${description}` : "");
    return isQuoted ? word.slice(kept) : word.slice(kept).replace(/[\s!"#$&'()*;<>?[\\\]^`{|}~]/g, "\\$&");
  };
  const fitting = words.filter(
    ([word]) => word.toLowerCase().startsWith(current.toLowerCase()) && !/\p{Cc}/u.test(word),
  );
  return `${[paths, ...fitting.map(formatForShell)].join("\n")}\n`;
}
