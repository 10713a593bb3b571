import { Command, CommanderError } from "commander";
import { ownPackage } from "../system/assets.ts";
import { usageError } from "../system/errors.ts";
import { withWatchAndSourceOptions } from "./options.ts";
import { splitAtDashes } from "./replay.ts";
import { fromCommander, unknownCommand } from "./usage-hints.ts";

type AddCommand = (program: Command, passed: readonly string[]) => void;

/**
 * The commands, in the order of the help. Each is loaded on demand, because loading takes most of a short command's
 * time.
 */
const COMMANDS: Record<string, () => Promise<AddCommand>> = {
  compile: async () => (await import("./compile.ts")).addCompile,
  run: async () => (await import("./run.ts")).addRun,
  test: async () => (await import("./test.ts")).addTest,
  init: async () => (await import("./init.ts")).addInit,
  new: async () => (await import("./new.ts")).addNew,
  add: async () => (await import("./add.ts")).addAdd,
  status: async () => (await import("./status.ts")).addStatus,
  tree: async () => (await import("./tree.ts")).addTree,
  format: async () => (await import("./format.ts")).addFormat,
  lint: async () => (await import("./lint.ts")).addLint,
  clean: async () => (await import("./clean.ts")).addClean,
  debug: async () => (await import("./debug.ts")).addDebug,
  tool: async () => (await import("./tool.ts")).addTool,
  coverage: async () => (await import("./coverage.ts")).addCoverage,
  install: async () => (await import("./install.ts")).addInstall,
  uninstall: async () => (await import("./install.ts")).addUninstall,
  configure: async () => (await import("./configure.ts")).addConfigure,
  dist: async () => (await import("./dist.ts")).addDist,
  env: async () => (await import("./env.ts")).addEnv,
  exec: async () => (await import("./exec.ts")).addExec,
  targets: async () => (await import("./targets.ts")).addTargets,
  package: async () => (await import("./package.ts")).addPackage,
  ci: async () => (await import("./ci.ts")).addCi,
  doctor: async () => (await import("./doctor.ts")).addDoctor,
  completion: async () => (await import("./completion.ts")).addCompletion,
};

/** The headings of the help, keyed by the first command under each. */
const HEADINGS: Record<string, string> = {
  compile: "Build:",
  init: "Daily work:",
  debug: "Debug and measure:",
  install: "Ship and integrate:",
  targets: "Set up:",
};

/**
 * A command's entry in the help. Only subcommands show their arguments, so that most descriptions fit in 80 columns.
 */
function termOf(command: Command): string {
  const usage = command.parent?.parent ? command.usage().replace("[options]", "").trim() : "";
  return `${command.name()} ${usage}`.trim();
}

/** Creates the parser with only the command `name`, or with every command if `name` is not one of them. */
export async function createProgram(name: string, passed: readonly string[] = []): Promise<Command> {
  const { version } = ownPackage();
  const program = new Command("build")
    .description("Crossway: build, run and test C and C++ for Linux, Windows and WebAssembly")
    .version(version)
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({ outputError: () => {} })
    .configureHelp({ subcommandTerm: termOf })
    .addHelpText("after", "\nExample:\n  build test --target all\n\n`build COMMAND --help` lists a command's options.");
  const wanted = Object.entries(COMMANDS).filter(([known]) => known === name || !Object.hasOwn(COMMANDS, name));
  for (const [known, load] of wanted) {
    if (HEADINGS[known]) program.commandsGroup(HEADINGS[known]);
    const add = await load();
    add(program, passed);
  }
  return program.helpCommand("help [command]", "show a command's options and an example");
}

/** Moves the command in front of the options, and inserts `compile` if there is no command. */
function withCommandFirst(words: readonly string[]): string[] {
  const { options } = withWatchAndSourceOptions(new Command());
  const takesValue = (word: string | undefined): boolean =>
    options.some(({ required, short, long }) => required && word !== undefined && (word === short || word === long));
  const at = words.findIndex((word, index) => !word.startsWith("-") && !takesValue(words[index - 1]));
  const name = words[at];
  if (name === undefined)
    return words.some((word) => /^(?:-h|-V|--help|--version)$/.test(word)) ? [...words] : ["compile", ...words];
  const known = [...Object.keys(COMMANDS), "help"];
  if (!known.includes(name)) throw unknownCommand(name, known);
  // These commands have subcommands, and the options must follow the subcommand.
  if (["package", "ci", "new"].includes(name)) return [...words.slice(at), ...words.slice(0, at)];
  return [name, ...words.toSpliced(at, 1)];
}

export async function runCommandLine(argv: readonly string[]): Promise<void> {
  if (argv[0] === "__complete") {
    const { complete } = await import("./completion-candidates.ts");
    return void process.stdout.write(complete(await createProgram(""), argv.slice(1)));
  }
  const { own, passed } = splitAtDashes(argv);
  const words = withCommandFirst(own);
  const program = await createProgram(words[0] ?? "", passed);
  const command = program.commands.find((one) => one.name() === words[0]);
  if (passed && !command?.usage().includes("-- ")) {
    throw usageError(`${words[0]} takes no arguments after --`, { hint: "`build run` passes those to the program." });
  }
  try {
    await program.parseAsync(words, { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (!/help|version/i.test(error.code)) {
      const subcommand = command?.commands.find((one) => one.name() === words[1]);
      throw fromCommander(error, [program, command, subcommand].flatMap((one) => one?.name() ?? []).join(" "));
    }
    // Commander has printed the help or the version.
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  }
}
