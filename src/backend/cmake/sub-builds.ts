// A build that another starts, such as CMake's ExternalProject, looks for a compiler by itself and would find the host's.

import { basename, dirname, join } from "node:path";
import { isInside, withForwardSlashes, writeIfChanged } from "../../system/files.ts";
import { remembered } from "../../system/memo.ts";
import { quote, script, textOf } from "../../system/shell.ts";
import { IS_WINDOWS } from "../../system/windows.ts";
import { toolNamesOf } from "../../target/tool-names.ts";
import { setNestedToolchainFile } from "../external/nested-cmake.ts";
import type { ToolSession } from "../external/tool-session.ts";
import { cmakeQuote } from "../external/wrappers/cross-files.ts";
import { RESTORE_PATH } from "../external/wrappers/host-path.ts";
import { isCmakesOwn } from "./configure-outputs.ts";
import { type CmakeCommands, type CustomCommand, pathsUsedBy, readCmakeCommands } from "./custom-commands.ts";

interface SubBuild {
  name: string;
  /** The path of each step's stamp starts with this. */
  stem: string;
  commands: CustomCommand[];
  /** Where it builds. */
  folders: string[];
  /** Where its programs and libraries end up. */
  results: string[];
}

const STEP_STAMP = /^(.+)-(?:configure|build|install)$/;
const COMPILER_NAMES: Record<string, string> = { gcc: "cc", clang: "cc", "g++": "c++", "clang++": "c++" };
const TOOLS = ["cc", "c++", "ar", "ranlib", "nm", "strip", "objcopy", "pkg-config", ...Object.keys(COMPILER_NAMES)];

function isSubBuildFolder(folder: string, { tree, source }: ToolSession): boolean {
  return !isInside(folder, tree) && !isInside(folder, source);
}

export function externalProjects({ commands }: CmakeCommands, session: ToolSession): SubBuild[] {
  const byStamp = new Map<string, CustomCommand[]>();
  for (const command of commands) {
    const stem = STEP_STAMP.exec(command.outputs[0] ?? "")?.[1];
    if (stem !== undefined && !isCmakesOwn(stem)) remembered(byStamp, stem, () => []).push(command);
  }
  return [...byStamp].map(([stem, own]) => {
    const steps = own.flatMap((command) => command.steps);
    const folders = [...new Set(steps.map(({ cwd }) => cwd))].filter((one) => isSubBuildFolder(one, session));
    const named = steps.flatMap(({ argv }) =>
      argv.flatMap((word) => /prefix(?::\w+)?=((?:[a-z]:)?[/\\].*)/i.exec(word)?.[1] ?? []),
    );
    const prefixes = [dirname(dirname(dirname(stem))), ...named];
    const installed = prefixes.flatMap((prefix) => ["bin", "lib", "lib64"].map((name) => join(prefix, name)));
    return { name: basename(stem), stem, commands: own, folders, results: [...folders, ...installed] };
  });
}

/** A sub-build is the target's, unless the project links nothing of it and shows that it is meant for this machine. */
function isForHost(
  { name, commands, results }: SubBuild,
  all: readonly SubBuild[],
  project: CmakeCommands,
  session: ToolSession,
): boolean {
  const isResult = (path: string): boolean => results.some((folder) => isInside(folder, path));
  if (project.linked.some(isResult)) return false;
  const words = commands.flatMap(({ steps }) => steps.flatMap(({ argv }) => argv));
  const compiler = words
    .map((word) => /^(?:-DCMAKE_C(?:XX)?_COMPILER(?::\w+)?|CC|CXX)=(.+)/.exec(word)?.[1])
    .find(Boolean);
  if (compiler !== undefined)
    return !withForwardSlashes(compiler).includes(withForwardSlashes(session.wrappers.folder));
  if (/(?:^|[-_.])(?:host|native)(?:[-_.]|tools?|$)/i.test(name)) return true;
  // Another sub-build is also told where libraries lie.
  const isRunBy = (command: CustomCommand): boolean => {
    const paths = pathsUsedBy(command).filter(isResult);
    const isSubBuild = all.some((other) => other.commands.includes(command));
    return paths.some((path) => (isSubBuild ? basename(dirname(path)) === "bin" : !/-(?:done|complete)$/.test(path)));
  };
  return project.commands.some((command) => !commands.includes(command) && isRunBy(command));
}

/** Where a plain custom command, such as `make -C vendor`, makes a library that the project links. */
function libraryFolders({ commands, linked }: CmakeCommands, session: ToolSession): string[] {
  const libraries = commands.flatMap(({ outputs }) => outputs).filter((path) => linked.includes(path));
  return libraries.map((path) => dirname(path)).filter((folder) => isSubBuildFolder(folder, session));
}

/** A condition in CMake's language. */
function buildsIn(folders: readonly string[]): string {
  const patterns = folders
    .map(withForwardSlashes)
    .map((one) => cmakeQuote(`^${one.replace(/[\][^$.*+?()|\\]/g, "\\$&")}/`));
  return patterns.map((one) => `"\${CMAKE_BINARY_DIR}/" MATCHES ${one}`).join(" OR ") || "FALSE";
}

/** Gives the target's tools to whatever starts in `folders`, and leaves the host's to all else. */
function giveToolchainTo(folders: readonly string[], session: ToolSession): void {
  setNestedToolchainFile(session, `if(${buildsIn(folders)})`);
  // The rest is for Make and configure, which need sh.
  if (IS_WINDOWS) return;
  const { tools, folder, toolchain } = session.wrappers;
  const own = join(folder, "sub-builds");
  const isThere = `case $PWD/ in ${folders.map((one) => `${quote(one)}/*`).join(" | ")})`;
  for (const name of TOOLS) {
    const tool = tools[COMPILER_NAMES[name] ?? name];
    const text = script([`${isThere} exec ${quote(tool ?? "")} "$@" ;; esac`, RESTORE_PATH, `exec ${name} "$@"`]);
    if (tool) writeIfChanged(join(own, "bin", name), text, 0o755);
  }
  session.path.push(join(own, "bin"));
  // Autoconf reads this file after its options, so it sets what --host would have.
  const triple = toolNamesOf(toolchain.target).autoconf;
  const asCross = `host_alias=${triple} ac_tool_prefix=${triple}- cross_compiling=maybe`;
  writeIfChanged(join(own, "config.site"), textOf([`[ -n "$host_alias" ] || ${isThere} ${asCross} ;; esac`]));
  session.env.CONFIG_SITE = join(own, "config.site");
}

/** What a test configures is under test, as with `ctest --build-and-test`. A test may also start the host's sub-builds. */
export function giveToolchainToTests(session: ToolSession, hostFolders: readonly string[]): void {
  setNestedToolchainFile(session, `if(NOT (${buildsIn(hostFolders)}))`, "tests");
}

/** For a CMake project that has been configured. Returns the folders of the sub-builds that are left to the host. */
export function setUpSubBuilds(session: ToolSession): string[] {
  const project = readCmakeCommands(session.tree);
  const all = externalProjects(project, session);
  // A Windows host that builds for itself with the store's toolchain has no other compiler.
  const isOneMachine = IS_WINDOWS && session.wrappers.toolchain.target.isHost;
  const ofHost = all.filter((one) => !isOneMachine && isForHost(one, all, project, session));
  for (const { name } of ofHost)
    session.note(`the sub-build ${name} looks like a build tool, so it is built for this machine`);
  const folders = [
    ...all.flatMap((one) => (ofHost.includes(one) ? [] : one.folders)),
    ...libraryFolders(project, session),
  ];
  if (folders.length > 0) giveToolchainTo([...new Set(folders)], session);
  return ofHost.flatMap((one) => one.folders);
}
