// clangd looks for a database only in the folders above a source and in their `build/`, unless a `.clangd` names another.

import { copyFileSync, existsSync, lstatSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { type BuildLocation, mayReplace, recordState } from "../../outputs/claims.ts";
import { outputFolder } from "../../plan/layout.ts";
import { DEFAULT_BUILD_DIR } from "../../project/files/build-dir.ts";
import type { ResolvedBuild } from "../../resolve/resolved-build.ts";
import { absoluteFolder } from "../../resolve/resolved-build.ts";
import { asBuildError } from "../../system/errors.ts";
import { stateOf } from "../../system/file-state.ts";
import {
  linkAt,
  readTextIfPresent,
  temporaryName,
  trySymlink,
  writeAtomically,
  writeIfChanged,
} from "../../system/files.ts";
import { statIfPresent } from "../../system/stamp.ts";
import type { Target } from "../../target/model.ts";
import { backendOf } from "../registry.ts";
import { hideFromGit } from "./git-exclude.ts";

const DATABASE = "compile_commands.json";
const CONFIG = ".clangd";
const HEADING = "# Crossway keeps this file for clangd. Once you edit it, it is yours.\n";
const AS_WRITTEN = new RegExp(`^${HEADING}CompileFlags:\n  CompilationDatabase: ".*"\n$`);

function configFor(buildDir: string): string {
  return `CompileFlags:\n  CompilationDatabase: ${JSON.stringify(buildDir)}\n`;
}

/** Creates the symlink, or a copy where symlinks are unavailable, as on Windows. */
function pointAt(place: BuildLocation, file: string, link: string): void {
  const temporary = temporaryName(link);
  try {
    symlinkSync(relative(dirname(link), file), temporary);
  } catch {
    copyFileSync(file, temporary);
  }
  recordState(place, link, stateOf(temporary) ?? "");
  renameSync(temporary, link);
}

/** A pointer file is a `.clangd` or a database symlink in the project root. Returns those that Crossway created. */
function ownPointerFilesIn({ root, buildDir }: BuildLocation): string[] {
  const isFile = lstatSync(join(root, CONFIG), { throwIfNoEntry: false })?.isFile();
  return [
    ...(isFile && AS_WRITTEN.test(readTextIfPresent(join(root, CONFIG)) ?? "") ? [CONFIG] : []),
    ...(linkAt(join(root, DATABASE)) === relative(root, resolve(root, buildDir, DATABASE)) ? [DATABASE] : []),
  ];
}

/**
 * The pointer file to create: `.clangd`, or a symlink if the user has a `.clangd`. None if the user already gives
 * clangd its flags.
 */
function pointerFileFor(root: string, ours: readonly string[]): string | undefined {
  const isUsers = (name: string): boolean =>
    !ours.includes(name) && (existsSync(join(root, name)) || linkAt(join(root, name)) !== undefined);
  if (isUsers(DATABASE) || isUsers("compile_flags.txt") || existsSync(join(root, "build", DATABASE))) return undefined;
  if (!isUsers(CONFIG)) return CONFIG;
  return readTextIfPresent(join(root, CONFIG))?.includes("CompilationDatabase") ? undefined : DATABASE;
}

function updatePointerFile(place: BuildLocation, isWanted: boolean): void {
  const { root, buildDir } = place;
  const ours = ownPointerFilesIn(place);
  const wanted = isWanted ? pointerFileFor(root, ours) : undefined;
  for (const name of ours) if (name !== wanted) rmSync(join(root, name), { force: true });
  if (wanted === CONFIG) writeIfChanged(join(root, CONFIG), HEADING + configFor(buildDir));
  else if (wanted && !ours.includes(wanted))
    trySymlink(relative(root, resolve(root, buildDir, DATABASE)), join(root, DATABASE));
  hideFromGit(root, wanted);
}

/** A `.clangd` for the user to keep, unless clangd has been told of flags already. */
export function initialClangdConfig(root: string): Record<string, string> {
  return pointerFileFor(root, []) === CONFIG ? { [CONFIG]: configFor(DEFAULT_BUILD_DIR) } : {};
}

/** A read-only folder or a concurrent command must not fail the build. */
function rethrowIfBug(error: unknown): void {
  if (!asBuildError(error)) throw error;
}

/**
 * clangd reads a command as clang would. That misses the target of another cross compiler, and the flags in the wrapper
 * scripts that another build system is given, so those get a database of their own.
 */
async function databaseFor(build: ResolvedBuild): Promise<string | undefined> {
  const { target, project } = build;
  const folder = absoluteFolder(build);
  const [plain, translated] = [join(folder, DATABASE), join(folder, "clangd.json")];
  const [made, shown] = [statIfPresent(plain), statIfPresent(translated)];
  if (!made) return undefined;
  if (backendOf(project).isDeclarative && (target.driver?.isHostOwn || /^clang(?:-cl)?$/.test(target.toolchainName)))
    return plain;
  if (shown && shown.mtimeMs > made.mtimeMs) return translated;
  const { clangCommands } = await import("./clang-commands.ts");
  writeAtomically(translated, JSON.stringify(await clangCommands(build)));
  return translated;
}

async function selectDatabase(build: ResolvedBuild): Promise<void> {
  const { session, target } = build;
  const { project, targets, config, context } = session;
  const { root, buildDir } = project;
  const folderOf = (one: Target): string => resolve(root, outputFolder(project, one, config.name));
  const link = resolve(root, buildDir, DATABASE);
  const current = resolve(dirname(link), linkAt(link) ?? "");
  const chosen = targets.find((one) => folderOf(one) === dirname(current)) ?? targets[0];
  const database = chosen?.name === target.name && (await databaseFor(build));
  if (!database) return;
  const isWanted = context.env.CROSSWAY_CLANGD !== "0";
  if (!mayReplace(project, link)) {
    const message = `${relative(".", link)} was not created by Crossway, so it was left unchanged. The database for this build is ${relative(".", database)}`;
    if (isWanted) context.emit({ type: "notice", level: "note", message });
    return;
  }
  if (current !== database) pointAt(project, database, link);
  // Building another target repoints the link, so this command must then not be skipped as up to date.
  context.witness.stat(link);
  // Crossway does not add files to the source folder of another build system's project.
  if (backendOf(project).isDeclarative) updatePointerFile(project, isWanted);
}

/**
 * Points clangd at the target's compilation database. With several targets, it keeps the current one or else picks the
 * first.
 */
export async function updateClangdDatabase(build: ResolvedBuild): Promise<void> {
  // Building a script creates no files next to it.
  if (!build.session.options.load) await selectDatabase(build).catch(rethrowIfBug);
}

/** Removes the files that point clangd at a database that no longer exists. */
export function removeStaleClangdFiles(place: BuildLocation): void {
  const link = resolve(place.root, place.buildDir, DATABASE);
  try {
    if (existsSync(link) && mayReplace(place, link)) return;
    if (mayReplace(place, link)) rmSync(link, { force: true });
    updatePointerFile(place, false);
  } catch (error) {
    rethrowIfBug(error);
  }
}
