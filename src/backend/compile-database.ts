import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { split } from "shlex";
import { languageOf } from "../project/languages/sources.ts";
import type { Session } from "../resolve/session.ts";
import { toolchainFor } from "../resolve/toolchain.ts";
import type { Target } from "../target/model.ts";
import { dialectOf } from "../toolchain/dialects.ts";
import { cxxFeature } from "../toolchain/model.ts";
import { chooseRoute } from "../toolchain/prepare.ts";
import { foreignBuildOf } from "./external/project-build.ts";

/** An entry of a compilation database. */
export interface CompileCommand {
  directory: string;
  file: string;
  arguments: string[];
}

export const isCxxCommand = ({ file }: CompileCommand): boolean => languageOf(file) === "c++";

function readDatabase(folder: string): CompileCommand[] {
  const text = readFileSync(join(folder, "compile_commands.json"), "utf8");
  const entries = JSON.parse(text) as (Omit<CompileCommand, "arguments"> & {
    arguments?: string[];
    command?: string;
  })[];
  return entries.map(({ directory, file, arguments: words, command = "" }) => ({
    directory,
    file: resolve(directory, file),
    arguments: words ?? split(command),
  }));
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

/** Another build system is given wrapper scripts, which hide the compiler and the target's flags from its database. */
async function unwrapped(entries: CompileCommand[], session: Session, target: Target): Promise<CompileCommand[]> {
  const { settings, prefixes, config } = await (await foreignBuildOf(session, target))();
  const choice = await chooseRoute(target, session.store);
  const features = [config, ...(entries.some(isCxxCommand) ? [cxxFeature(choice.route, settings)] : [])];
  const toolchain = await toolchainFor(session, choice, features);
  const lists = { sources: [], exclude: [], include: [], defines: [], cflags: [], cxxflags: [], ldflags: [], libs: [] };
  const job = { config, isForLibrary: false, object: "unused.o", settings: { ...lists, pkg: [], ...settings } };
  const folders = [...job.settings.include, ...prefixes.map((prefix) => join(prefix, "include"))];
  const include = folders.map((folder) => resolve(toolchain.root, folder));
  return entries.map((entry) => {
    const language = isCxxCommand(entry) ? "c++" : "c";
    const [command] = dialectOf(toolchain).compile(toolchain, { ...job, include, language, source: entry.file });
    const ours = command?.argv ?? [];
    const at = ours.findIndex((word) => word.startsWith("-"));
    return { ...entry, arguments: ours.toSpliced(at, 0, ...flagsOf(entry)) };
  });
}

/** What the compiler is really given for each C and C++ source of the target that was built in `folder`. */
export async function realCommands(folder: string, session: Session, target: Target): Promise<CompileCommand[]> {
  const listed = readDatabase(folder).filter((entry) => isCxxCommand(entry) || languageOf(entry.file) === "c");
  return session.project.adapter ? unwrapped(listed, session, target) : listed;
}
