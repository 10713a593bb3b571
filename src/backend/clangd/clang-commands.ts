import { existsSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import type { ResolvedBuild } from "../../resolve/resolved-build.ts";
import type { Session } from "../../resolve/session.ts";
import { toolchainFor } from "../../resolve/toolchain.ts";
import { ambientEnv } from "../../system/context.ts";
import { remembered } from "../../system/memo.ts";
import { allFinished } from "../../system/pool.ts";
import { tryTool } from "../../system/tool.ts";
import { asClangFlags, clangTargetFlags, searchListFlags } from "../../toolchain/auxiliary-flags.ts";
import { dialectOf } from "../../toolchain/dialects.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import { type CompileCommand, flagsOf, isCxxCommand } from "../compile-database.ts";
import { backendOf } from "../registry.ts";

/** A compiler's system include folders, except its own, whose headers use built-ins that clang lacks. */
async function systemFolders(
  argv: readonly string[],
  cwd: string,
  toolchain: Toolchain,
  { context }: Session,
): Promise<string[]> {
  const env = { ...ambientEnv(context.env), ...toolchain.env, LC_ALL: "C" };
  const { output } = await context.pool.run(() => tryTool(argv, { cwd, env, signal: context.signal }));
  const [, list = ""] = /<\.\.\.> search starts here:\n(.*?)^End of search list/ms.exec(output) ?? [];
  const isCompilersOwn = (folder: string): boolean =>
    ["stdbool.h", "stdarg.h", "unwind.h"].every((name) => existsSync(join(folder, name)));
  return (list.match(/\S.*/g) ?? []).map((folder) => resolve(cwd, folder)).filter((folder) => !isCompilersOwn(folder));
}

/** The commands that compile the wanted files, or all, for a built target, as clang would have to be given them. */
export async function clangCommands(build: ResolvedBuild, wanted?: ReadonlySet<string>): Promise<CompileCommand[]> {
  const { session, target, project } = build;
  const entries = (await backendOf(project).compileCommands(build)).filter(({ file }) => wanted?.has(file) ?? true);
  const toolchain = await toolchainFor(build);
  const triple = clangTargetFlags(target);
  const asked = new Map<string, Promise<string[]>>();
  const translate = async (entry: CompileCommand): Promise<CompileCommand> => {
    const { arguments: words, directory, file } = entry;
    const flags = flagsOf(entry);
    const as = (...argv: string[]): CompileCommand => ({ ...entry, arguments: [...argv, "--", file] });
    const { clangDriver } = dialectOf(toolchain);
    if (clangDriver) return as(clangDriver, ...triple, ...flags);
    if (/^clang(?:\+\+)?(?:-\d+)?(?:\.exe)?$/.test(basename(words[0] ?? ""))) return as(words[0] as string, ...flags);
    const firstFlag = words.findIndex((word) => word.startsWith("-"));
    const question = [...words.slice(0, firstFlag), ...searchListFlags(flags, isCxxCommand(entry) ? "c++" : "c")];
    const folders = await remembered(asked, question.join("\0"), () =>
      systemFolders(question, directory, toolchain, session),
    );
    return as(isCxxCommand(entry) ? "clang++" : "clang", ...triple, ...asClangFlags(flags, folders));
  };
  return allFinished(entries.map(translate));
}
