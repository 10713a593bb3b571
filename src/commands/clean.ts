import { join, posix, relative, resolve } from "node:path";
import { removeStaleClangdFiles } from "../backend/clangd/database.ts";
import { type BuildLocation, IGNORE_FILE, openRecord, removeFolder } from "../outputs/claims.ts";
import { withBuildFolderLock } from "../outputs/locks.ts";
import { DEFAULT_BUILD_DIR, FALLBACK_BUILD_DIR } from "../project/files/build-dir.ts";
import {
  configFoldersIn,
  EVERY_TARGET,
  entriesIn,
  hasLastBuildFile,
  hasOurLocks,
  isAsRecorded,
  isMarked,
  LOCKS_FOLDER,
  recordedNames,
  recordFolder,
} from "../project/files/own-outputs.ts";
import { findProjectRoot, loadProject } from "../project/load/load.ts";
import type { Project } from "../project/model.ts";
import { findConfig } from "../project/resolve-settings.ts";
import type { SessionOptions } from "../resolve/session.ts";
import type { Context } from "../system/context.ts";
import { BuildError, unlessBuildError } from "../system/errors.ts";
import { removeIfEmpty, removeTree } from "../system/files.ts";
import { ProfileCatalog } from "../target/catalog.ts";
import { selectProfiles } from "../target/select.ts";

/** What to clean. With neither, everything. */
interface CleanScope {
  targets: string[] | undefined;
  /** In lower case. */
  config: string | undefined;
}

const NAMES_SHOWN = 5;

/** The marker shows that a folder was not replaced since, and the record that it is not the user's copy of one. */
function ownFolders(top: string): string[] {
  const isOlder = (name: string): boolean => !isMarked(join(top, name)) && hasLastBuildFile(join(top, name));
  return [...recordedNames(top).filter((name) => isMarked(join(top, name))), ...configFoldersIn(top).filter(isOlder)];
}

function hasBuiltIn(top: string): boolean {
  if (entriesIn(join(top, LOCKS_FOLDER)).length > 0) return hasOurLocks(top);
  return configFoldersIn(top).some((name) => isMarked(join(top, name)) || hasLastBuildFile(join(top, name)));
}

/** Returns the topmost paths that are gone. */
function removeOutputs(top: string, { targets, config }: CleanScope): string[] {
  const isChosen = (name: string): boolean => {
    const [first = "", second] = name.split("/");
    return (targets?.includes(first) ?? true) && (config === undefined || second === config);
  };
  const folders = ownFolders(top).filter(isChosen);
  const files = recordedNames(top).filter((name) => name !== IGNORE_FILE && isChosen(name) && isAsRecorded(top, name));
  for (const name of folders) removeFolder(join(top, name));
  for (const name of files) removeTree(join(top, name));
  const gone = new Set([...folders, ...files]);
  // A failed command may leave the folder of a target, or of the archives, with nothing in it.
  const parents = [...gone, ...recordedNames(top).filter(isChosen)].map((name) => posix.dirname(name));
  for (const parent of config === undefined ? parents : []) {
    for (let name = parent; name !== "." && removeIfEmpty(join(top, name)); name = posix.dirname(name)) gone.add(name);
  }
  const isTopmost = (name: string): boolean => ![...gone].some((other) => name.startsWith(`${other}/`));
  return [...gone]
    .filter(isTopmost)
    .sort()
    .map((name) => join(top, name));
}

function othersIn(top: string): string[] {
  return entriesIn(top).filter((name) => name !== LOCKS_FOLDER && !(name === IGNORE_FILE && isAsRecorded(top, name)));
}

/**
 * Removes the locks, the record and the `.gitignore`, and then the folder itself unless it is a link or still in use.
 */
function removeBookkeeping({ root, buildDir }: BuildLocation): void {
  const top = resolve(root, buildDir);
  const isDefault = [DEFAULT_BUILD_DIR, FALLBACK_BUILD_DIR].includes(buildDir);
  // Without the locks, "buildDir" would name a folder of other files, and be refused.
  if (!isDefault && othersIn(top).length > 0) return;
  if (isAsRecorded(top, IGNORE_FILE)) removeTree(join(top, IGNORE_FILE));
  const locks = join(top, LOCKS_FOLDER);
  const last = [recordFolder(top), join(locks, EVERY_TARGET)];
  const first = entriesIn(locks)
    .map((name) => join(locks, name))
    .filter((path) => !last.includes(path));
  // Order matters: locks without a record look like an older version's, and the last lock keeps other commands waiting.
  for (const path of [...first, ...last]) removeTree(path);
  if (removeIfEmpty(locks)) removeIfEmpty(top);
}

function noteKept(top: string, { emit }: Context): void {
  const names = othersIn(top);
  if (names.length === 0) return;
  const more = names.length > NAMES_SHOWN ? `, and ${names.length - NAMES_SHOWN} more` : "";
  const message = `kept files that Crossway did not create in ${relative(".", top)}: ${names.slice(0, NAMES_SHOWN).join(", ")}${more}`;
  emit({ type: "notice", level: "note", message });
}

/** Removes what Crossway made for the named targets and config, or for all. Returns what it removed. */
export async function clean(options: SessionOptions, context: Context): Promise<string[]> {
  const { root } = findProjectRoot(options, context.witness);
  const isEverything = !options.targets?.length && options.config === undefined;
  const load = (): Project => loadProject(options, context.witness);
  // Cleaning everything must work even when the project file is broken.
  const project = isEverything ? unlessBuildError(load) : load();
  const config = project && options.config !== undefined ? findConfig(project, options.config).name : undefined;
  const profiles =
    project && options.targets?.length
      ? selectProfiles(new ProfileCatalog(context.host, context.witness, project), project, options, context.emit)
      : undefined;
  const choice = { targets: profiles?.map(({ name }) => name), config: config?.toLowerCase() };
  const own = project?.buildDir ?? DEFAULT_BUILD_DIR;
  const isDefault = [DEFAULT_BUILD_DIR, FALLBACK_BUILD_DIR].includes(own);
  const places = (isDefault ? [FALLBACK_BUILD_DIR, DEFAULT_BUILD_DIR] : [own]).map((buildDir) => ({ root, buildDir }));
  const top = resolve(root, isDefault ? DEFAULT_BUILD_DIR : own);
  const used = places.filter(({ buildDir }) => hasBuiltIn(resolve(root, buildDir)));
  // The invalid project file may name another build folder, which would silently stay uncleaned.
  if (!project && used.length === 0 && entriesIn(top).length > 0) {
    throw new BuildError(`Crossway has built nothing in ${top}, so nothing was removed`, {
      hint: 'If "buildDir" in build.yaml names another folder, fix that file first: `build status` shows the error.',
    });
  }
  const removed: string[] = [];
  for (const place of used) {
    await withBuildFolderLock(place, context, () => {
      openRecord(place);
      removed.push(...removeOutputs(resolve(root, place.buildDir), choice));
      removeStaleClangdFiles(place);
      if (isEverything) removeBookkeeping(place);
    });
  }
  if (used.length === 0) removeStaleClangdFiles({ root, buildDir: own });
  if (isEverything) noteKept(top, context);
  return removed;
}
