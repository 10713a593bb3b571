import { readFileSync } from "node:fs";
import { Command } from "commander";
import { assetPath } from "../system/assets.ts";
import { choicesHint, usageError } from "../system/errors.ts";
import { addCi } from "./ci.ts";
import { addClean } from "./clean.ts";
import { addCompile } from "./compile.ts";
import { addDist } from "./dist.ts";
import { addDoctor } from "./doctor.ts";
import { addEnv } from "./env.ts";
import { addExec } from "./exec.ts";
import { addPackage } from "./package.ts";
import { addPackageTransfer } from "./package-transfer.ts";
import { splitAtDashes } from "./replay.ts";
import { addRun } from "./run.ts";
import { addTargets } from "./targets.ts";
import { addTest } from "./test.ts";

type AddCommand = (program: Command, passed: readonly string[]) => void;

/** In the order of the help. */
const COMMANDS: AddCommand[] = [
  addCompile,
  addRun,
  addTest,
  addDist,
  addEnv,
  addExec,
  addTargets,
  addPackage,
  addPackageTransfer,
  addCi,
  addDoctor,
  addClean,
];

export function createProgram(passed: readonly string[] = []): Command {
  const { version } = JSON.parse(readFileSync(assetPath("package.json"), "utf8")) as { version: string };
  const program = new Command("build")
    .description("Crossway: build, run and test C and C++ for Linux, Windows and WebAssembly")
    .version(version)
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({ outputError: () => {} })
    .addHelpText("after", "\nExample:\n  build test --target all\n\n`build COMMAND --help` lists a command's options.");
  for (const add of COMMANDS) add(program, passed);
  return program;
}

/** Puts the command first, wherever among the options it stood, and `compile` where there is none. */
function withCommandFirst(program: Command, words: readonly string[]): string[] {
  const options = program.commands.find((command) => command.name() === "compile")?.options ?? [];
  const takesValue = (word: string | undefined): boolean =>
    options.some(({ required, short, long }) => required && word !== undefined && (word === short || word === long));
  const at = words.findIndex((word, index) => !word.startsWith("-") && !takesValue(words[index - 1]));
  const name = words[at];
  if (name === undefined)
    return words.some((word) => /^(?:-h|-V|--help|--version)$/.test(word)) ? [...words] : ["compile", ...words];
  const known = [...program.commands.map((command) => command.name()), "help"];
  if (!known.includes(name)) throw usageError(`unknown command "${name}"`, { hint: choicesHint(name, known) });
  return [...words.slice(at), ...words.slice(0, at)];
}

export async function runCommandLine(argv: readonly string[]): Promise<void> {
  const { own, passed } = splitAtDashes(argv);
  const program = createProgram(passed);
  const words = withCommandFirst(program, own);
  const command = program.commands.find((one) => one.name() === words[0]);
  if (passed && !command?.usage().includes("-- ")) {
    throw usageError(`${words[0]} takes no arguments after --`, { hint: "`build run` passes those to the program." });
  }
  await program.parseAsync(words, { from: "user" });
}
