import { join, resolve } from "node:path";
import type { PreparedInstall } from "../../backend/backend.ts";
import { prepareInstalls, runBuild, type TargetBuild } from "../../backend/build.ts";
import { packageFiles } from "../../generate/package-files.ts";
import { claimEmptyFolder, removeFolder } from "../../outputs/claims.ts";
import { InstallTree } from "../../outputs/install-tree.ts";
import { withTargetLock } from "../../outputs/locks.ts";
import { loadProject } from "../../project/load/load.ts";
import { type Session, type SessionOptions, withSession } from "../../resolve/session.ts";
import type { Context } from "../../system/context.ts";
import { BuildError, errorCode, errorMessage, usageError } from "../../system/errors.ts";
import type { TargetResult } from "../../system/events.ts";
import { addExports, exportWarnings } from "../layout/exports.ts";
import { addNeededLibraries } from "../layout/libraries.ts";
import { fixSearchPaths } from "../layout/search-paths.ts";
import { type DistSettings, distSettings } from "../release/settings.ts";
import {
  DEFAULT_PREFIX,
  type Destination,
  installRootOf,
  knownDestinations,
  recordDestination,
} from "./destinations.ts";
import { placeTree, type Removal, removeInstalled } from "./prefix-files.ts";
import { recordPath } from "./record.ts";

export interface InstallOptions extends SessionOptions {
  /** Absolute. */
  prefix?: string | undefined;
  /** Replaces or removes files that were changed, or are not the project's. */
  force?: boolean | undefined;
}

/** Paths are absolute, and below `destdir` if there is one. */
export interface UninstallResult extends Destination, Removal {
  ok: boolean;
}

export interface InstallResult extends UninstallResult {
  targets: TargetResult[];
  files: string[];
  record?: string;
}

function destdirOf({ env }: Context): string | undefined {
  return env.DESTDIR ? resolve(env.DESTDIR) : undefined;
}

/** Gives permission errors a hint about the install prefix, because the default hint is about the cache. */
function inPrefix<T>(top: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!["EACCES", "EPERM", "EROFS"].includes(errorCode(error) ?? "")) throw error;
    throw new BuildError(`cannot change ${top}: ${errorMessage(error)}`, {
      hint: "Choose a --prefix that you can write to, such as ~/.local, or stage the files with DESTDIR.",
      cause: error,
    });
  }
}

function reported({ removed, kept }: Removal, top: string, { emit }: Context): Removal {
  const whole = (path: string): string => join(top, path);
  for (const path of kept) {
    const message = `${whole(path)} was modified, so it was not removed. Use --force to remove it`;
    emit({ type: "notice", level: "warning", message });
  }
  return { removed: removed.map(whole), kept: kept.map(whole) };
}

async function fillTree(
  tree: InstallTree,
  { fill, emptyHint }: PreparedInstall,
  settings: DistSettings,
  prefix: string,
  session: Session,
): Promise<void> {
  const { project, store, context } = session;
  const { toolchain, libraryFolders: folders, shipment } = await fill(tree);
  if (tree.members().length === 0) {
    throw new BuildError("there is no program, library or header to install", {
      hint: emptyHint,
    });
  }
  // Files meant for the top of an archive go to share/NAME, because other projects share the prefix.
  for (const item of settings.files) {
    const hasPlace = /^(?:bin|lib|libexec|include|share|etc)\//.test(item.path);
    tree.copy(hasPlace ? item : { ...item, path: `share/${project.name}/${item.path}` });
  }
  const needs = addNeededLibraries(tree, { toolchain, folders, system: settings.system });
  await fixSearchPaths(tree, needs, toolchain, store);
  if (needs.leftOut.length > 0) {
    const message = `the machine that runs it must have ${needs.leftOut.join(", ")}`;
    context.emit({ type: "notice", level: "note", message });
  }
  if (!shipment) return;
  for (const message of exportWarnings(shipment)) context.emit({ type: "notice", level: "warning", message });
  const exports = addExports(tree, shipment, session);
  const hasHeaders = tree.members().some(({ path }) => path.startsWith("include/"));
  const files = packageFiles({ name: project.name, version: project.version, prefix, exports, hasHeaders });
  for (const [path, text] of Object.entries(files)) if (!tree.find(path)) tree.write(path, text);
}

/** Builds one target, Release unless another config is named, and puts what it ships in the prefix. */
export function installProject(options: InstallOptions, context: Context): Promise<InstallResult> {
  const destination = { prefix: options.prefix ?? DEFAULT_PREFIX, destdir: destdirOf(context) };
  const top = installRootOf(destination);
  return withSession({ ...options, config: options.config ?? "Release" }, context, async (session) => {
    if (session.targets.length > 1) {
      throw usageError(`an install prefix can hold only one target, not ${session.targets.length}`, {
        hint: "Install each in a prefix of its own. `build dist` packs several.",
      });
    }
    const { project } = session;
    const settings = distSettings(project);
    const request = { products: settings.products, prefix: destination.prefix };
    const [build] = (await prepareInstalls(session, request)) as [TargetBuild<PreparedInstall>];
    const { target, prepared } = build;
    const { result, built } = await runBuild(build);
    const about = { ...destination, targets: [result] };
    if (!built || !prepared) return { ok: false, ...about, files: [], removed: [], kept: [] };
    return withTargetLock(project, ".install", context, async () => {
      const stage = resolve(project.root, project.buildDir, target.name, ".install");
      claimEmptyFolder(project, stage);
      const tree = new InstallTree(join(stage, "tree"), { ignoresCase: target.platform.ignoresCase === true });
      await fillTree(tree, prepared, settings, destination.prefix, session);
      const installPrefix = { top, project: project.name, force: options.force === true };
      const removal = inPrefix(top, () => placeTree(tree, installPrefix, target.name));
      recordDestination(project, destination);
      removeFolder(stage);
      const files = tree.members().map(({ path }) => join(top, path));
      return {
        ok: true,
        ...about,
        files,
        ...reported(removal, top, context),
        record: join(top, recordPath(project.name)),
      };
    });
  });
}

/** Removes what the prefix has on record for the project. Builds nothing. */
export function uninstall(options: InstallOptions, context: Context): UninstallResult {
  const project = loadProject(options, context.witness);
  const destdir = destdirOf(context);
  const known =
    options.prefix === undefined
      ? knownDestinations(project).filter((one) => destdir === undefined || one.destdir === destdir)
      : [];
  if (known.length > 1) {
    throw usageError(`${project.name} is installed in several places`, {
      output: known.map((one) => `  ${one.destdir ? `DESTDIR=${one.destdir} ` : ""}--prefix ${one.prefix}`).join("\n"),
      hint: "Name one with --prefix.",
    });
  }
  const destination = known[0] ?? { prefix: options.prefix ?? DEFAULT_PREFIX, destdir };
  const top = installRootOf(destination);
  const removal = inPrefix(top, () => removeInstalled({ top, project: project.name, force: options.force === true }));
  if (removal) return { ok: true, ...destination, ...reported(removal, top, context) };
  throw new BuildError(`${top} has no record of an install of ${project.name}`, {
    hint: "Give the --prefix and DESTDIR that `build install` was given.",
  });
}
