import { resolve } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { DEFINE_HINT } from "../project/variables/command-line.ts";
import { LEVELS, type Level } from "../report/reporter.ts";
import type { SourcesOrProjectOptions } from "../resolve/loose-sources.ts";
import { choicesHint } from "../system/suggestions.ts";
import { RUNNER_NAMES } from "../target/schema.ts";

/** The options that commands share, as Commander parses them. */
export interface CliFlags {
  target?: string[];
  config?: string;
  toolchain?: string;
  arch?: string;
  triple?: string;
  sysroot?: string;
  runner?: string;
  runnerPath?: string;
  remote?: string;
  jobs?: number;
  projectDir?: string;
  file?: string;
  define?: Record<string, string>;
  output?: Level;
  json?: boolean;
  option?: string[];
  preset?: string;
  keepGoing?: boolean;
  rebuild?: boolean;
  offline?: boolean;
  locked?: boolean;
  launcher?: string;
  trace?: string;
  timings?: boolean;
  watch?: boolean;
  name?: string;
  pkg?: string[];
  debian?: string[];
}

/**
 * A parser that accepts one of `choices` in any letter case, or a unique prefix. Shell completion reads its `choices`.
 */
export function oneOf<T extends string>(choices: readonly T[]): (value: string) => T {
  const parse = (value: string): T => {
    const typed = value.toLowerCase();
    const found = choices.filter((choice) =>
      choices.includes(typed as T) ? choice === typed : typed !== "" && choice.startsWith(typed),
    );
    if (found.length === 1) return found[0] as T;
    throw new InvalidArgumentError(
      found.length > 1 ? `It could be ${found.join(" or ")}.` : choicesHint(value, choices),
    );
  };
  return Object.assign(parse, { choices });
}

export function wholeNumber(least: number): (value: string) => number {
  return (value) => {
    if (/^\d{1,9}$/.test(value) && Number(value) >= least) return Number(value);
    throw new InvalidArgumentError(`It must be a whole number, ${least} or more.`);
  };
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function addDefine(written: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name = "", value = ""] = /^([^=]*)=(.*)$/s.exec(written) ?? [];
  if (name !== "") return { ...earlier, [name]: value };
  throw new InvalidArgumentError(DEFINE_HINT);
}

const SHORTHANDS: [flags: string, level: Level, description: string][] = [
  ["-q, --quiet", "quiet", "print only errors and the result"],
  ["--normal", "normal", "print progress too"],
  ["-v, --verbose", "verbose", "print each command and why it ran"],
];

/** The options of every command. */
export function withCommonOptions(command: Command): Command {
  command
    .optionsGroup("General options:")
    .option("-C, --project-dir <dir>", "where to look for the project")
    .option("--file <file>", "a project file instead of build.yaml, or a build file such as src/Makefile")
    .option("-D, --define <name=value>", "set a variable, or an option of CMake or Meson; may be repeated", addDefine)
    .option("-j, --jobs <count>", "how many jobs run at once (default: one per core)", wholeNumber(1))
    .option("-o, --output <level>", LEVELS.join(", "), oneOf(LEVELS));
  for (const [flags, level, description] of SHORTHANDS) {
    // The level is set as each option is parsed, so that the last one wins.
    command
      .addOption(new Option(flags, description))
      .on(`option:${level}`, () => command.setOptionValue("output", level));
  }
  return command
    .option("--json", "print the result as one JSON document")
    .option("--offline", "never touch the network");
}

const CONFIG_HELP = "Debug (default), Release, RelWithDebInfo, MinSizeRel, Coverage, Sanitize or the project's own";
export const RELEASE_CONFIG_HELP = "Release (default), RelWithDebInfo, MinSizeRel, Debug or the project's own";

/** `configs` is the help for --config. */
export function withTargetOptions(command: Command, configs = CONFIG_HELP): Command {
  return command
    .optionsGroup("Target options:")
    .option("-t, --target <names>", "a name, a comma list, a glob or `all`; may be repeated", collect)
    .option("-c, --config <name>", configs)
    .option("--toolchain <name>", "a toolchain's name, or the path of a compiler")
    .option("-a, --arch <arch>", "the same system on another processor")
    .option("--triple <triple>", "the triple to give the compiler")
    .option("--sysroot <dir>", "headers and libraries of your own for the target")
    .option("--runner <name>", RUNNER_NAMES.join(", "), oneOf(RUNNER_NAMES))
    .option("--runner-path <program>", "the program for --runner custom, or your own qemu")
    .option("--remote <user@host>", "the machine for --runner ssh")
    .option("--locked", "refuse to change build.lock");
}

/** The options of the commands that build. */
export function withBuildOptions(command: Command, configs?: string): Command {
  withTargetOptions(command, configs)
    .optionsGroup("Build options:")
    .option("--option <arg>", "an argument for cmake, meson setup, configure or make; may be repeated", collect)
    .option("--preset <name>", "apply a CMake preset")
    .option("-k, --keep-going", "after a failure, build all else, and run the tests that were built")
    .option("--rebuild", "rebuild everything, ignoring earlier results")
    .option("--launcher <command>", "put ccache, sccache or distcc in front of compiles, or `none`")
    .option("--timings", "print the slowest actions")
    .option("--trace <file>", "write a Chrome trace of the build");
  return withCommonOptions(command);
}

/** The options of `compile`, `run` and `test`, which can watch and take sources in place of a project. */
export function withWatchAndSourceOptions(command: Command): Command {
  return withBuildOptions(command)
    .optionsGroup("Build options:")
    .option("-w, --watch", "run again whenever a file changes")
    .optionsGroup("Options for sources with no project:")
    .option("--name <name>", "the product's name (default: the first source's)")
    .option("--pkg <modules>", "pkg-config modules to use; may be repeated", collect)
    .option("--debian <packages>", "Debian packages for the sysroot; may be repeated", collect);
}

export function buildOptionsOf(flags: CliFlags): SourcesOrProjectOptions {
  const { target: targets, config, arch, triple, runner, rebuild, locked, preset, keepGoing } = flags;
  const asProgram = (word: string | undefined): string | undefined =>
    word && /[\\/]/.test(word) ? resolve(word) : word;
  return {
    ...{ targets, config, arch, triple, runner, rebuild, locked, preset, keepGoing },
    toolArguments: flags.option,
    projectDir: resolve(flags.projectDir ?? "."),
    file: flags.file,
    defines: flags.define,
    commandLine: process.argv.slice(2),
    sysroot: flags.sysroot === undefined ? undefined : resolve(flags.sysroot),
    toolchain: asProgram(flags.toolchain),
    runnerPath: asProgram(flags.runnerPath),
    remote: flags.remote,
    launcher: flags.launcher,
    name: flags.name,
    pkg: flags.pkg?.flatMap((list) => list.split(",")),
    debian: flags.debian?.flatMap((list) => list.split(",")),
  };
}
