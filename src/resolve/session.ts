import { basename, isAbsolute, join } from "node:path";
import { ActionCache, actionCacheFolder } from "../engine/cache.ts";
import { boundCache, cacheLimit } from "../engine/cache-limit.ts";
import { FileHashes } from "../engine/file-hashes.ts";
import type { EngineContext } from "../engine/perform.ts";
import type { IndexProject } from "../engine/searches.ts";
import { fallbackNote } from "../project/files/build-dir.ts";
import { FileTree } from "../project/files/file-tree.ts";
import { type LoadOptions, loadProject } from "../project/load/load.ts";
import type { Config, Layer, Project } from "../project/model.ts";
import { findConfig } from "../project/resolve-settings.ts";
import { storeFileChecker } from "../store/integrity.ts";
import type { ProjectLock } from "../store/lock-file.ts";
import { storeFolder } from "../store/receipt.ts";
import { Store } from "../store/store.ts";
import type { Context } from "../system/context.ts";
import { isInside } from "../system/files.ts";
import { remembered } from "../system/memo.ts";
import type { Target, TargetOptions } from "../target/model.ts";
import { resolveTargets } from "../target/resolve.ts";
import { WarmTools } from "../toolchain/warm/warm-tools.ts";
import { launcherOf } from "./compiler-launcher.ts";
import { withExceptions } from "./exceptions.ts";
import { withCapableCompiler } from "./host-compiler.ts";
import { factsOf } from "./resolved-project.ts";
import { loadTestedProject } from "./tested-project.ts";
import { resolveToolOptions, type ToolFlags, type ToolOptions } from "./tool-options.ts";

/** The options shared by the commands that build. */
export interface SessionOptions extends TargetOptions, LoadOptions, ToolFlags {
  /** Supplies the project, instead of loading it from the folder. */
  load?: ((context: Context) => Project) | undefined;
  /** The command runs the project's tests. */
  isForTests?: boolean | undefined;
  /** Called with the session before any work starts. */
  onSession?: ((session: Session) => void) | undefined;
  rebuild?: boolean | undefined;
  /** After a failure, builds all that does not depend on it, and runs the tests that were built. */
  keepGoing?: boolean | undefined;
  /** Refuses to change `build.lock`. */
  locked?: boolean | undefined;
  /** A command to put in front of compiles, or "none". */
  launcher?: string | undefined;
}

/** The options that choose a config, toolchain and runner, as the arguments of another `build` command. */
export function optionWords(options: SessionOptions): string[] {
  const { config, toolchain, triple, sysroot, runner, runnerPath, remote } = options;
  const given = Object.entries({ config, toolchain, triple, sysroot, runner, "runner-path": runnerPath, remote });
  return given.flatMap(([name, value]) => (value === undefined ? [] : [`--${name}`, value]));
}

/** The state of one command running on one project. */
export interface Session {
  context: Context;
  options: SessionOptions;
  /** Evaluated with the host's variables. Use `projectFor` to get it with a target's variables. */
  project: Project;
  /** Default settings, which the project's own settings override. */
  baseLayers?: readonly Layer[];
  targets: Target[];
  config: Config;
  toolOptions: ToolOptions;
  store: Store;
  /** Absent where the project has no `build.lock`. */
  lock: ProjectLock | undefined;
  workspace: EngineContext;
  /** The compiler launcher, such as ccache. Usually empty. */
  launcher: string[];
}

/** The project's files by lower-case name, in its tree and in include folders that the tree leaves out. */
function filesByName(project: Project, { witness }: Context): IndexProject {
  return (isAgain) => {
    const { root, layers } = project;
    const tree = isAgain ? new FileTree(root, witness, project.buildDir) : project.tree;
    const folders = new Set(
      layers.flatMap(({ settings }) => settings.include ?? []).map((folder) => tree.spell(folder)),
    );
    const nearby = [...folders].filter((folder) => !isAbsolute(folder) || isInside(root, folder));
    const byName = new Map<string, string[]>();
    for (const file of new Set([".", ...nearby].flatMap((folder) => tree.filesUnder(folder)))) {
      remembered(byName, basename(file).toLowerCase(), () => []).push(file);
    }
    return byName;
  };
}

export function workspaceFor(
  project: Project,
  options: SessionOptions,
  context: Context,
  cache = new ActionCache(actionCacheFolder(context)),
): EngineContext {
  const store = storeFolder(context.cache);
  const warm = new WarmTools(context);
  const rootMap = `prefix-map=${project.root}=`;
  return {
    context,
    hashes: new FileHashes(project.root, context.witness, filesByName(project, context)),
    cache,
    start: (job) => warm.start(job),
    rebuild: options.rebuild ?? false,
    keepGoing: options.keepGoing,
    isImmutable: storeFileChecker(context.cache),
    // The root is dropped from the cache key only in the prefix-map flag. Elsewhere, as in a macro, it affects the
    // output.
    portable: (word) => word.replaceAll(store, "<store>").replace(rootMap, "prefix-map=<root>="),
  };
}

export async function openLock(
  root: string,
  { locked = false }: SessionOptions,
  context: Context,
): Promise<ProjectLock | undefined> {
  if (!context.witness.exists(join(root, "build.lock")) && !locked) return undefined;
  const { ProjectLock } = await import("../store/lock-file.ts");
  return new ProjectLock(root, context, locked);
}

export async function targetsFor(project: Project, options: SessionOptions, context: Context): Promise<Target[]> {
  const targets = resolveTargets(project, options, context);
  return Promise.all(targets.map((target) => withCapableCompiler(target, project, options, context)));
}

const ofTargets = new WeakMap<Session, Map<Target, Project>>();

/** The project with one target's variables. `anew` reads its folders again. */
export function projectFor(session: Session, target: Target, { anew = false } = {}): Project {
  const known = remembered(ofTargets, session, () => new Map());
  if (anew) known.delete(target);
  return remembered(known, target, () => {
    const project = session.project.forBuild(factsOf(target, session.config), { anew });
    return { ...project, layers: [...(session.baseLayers ?? []), ...project.layers] };
  });
}

/** Loads the project and resolves the targets, so that usage errors are reported before `work` downloads anything. */
export async function withSession<T>(
  options: SessionOptions,
  context: Context,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const project =
    options.load?.(context) ??
    (options.isForTests ? loadTestedProject(options, context) : loadProject(options, context.witness));
  const toolOptions = await resolveToolOptions(project, options, context);
  const config = findConfig(project, options.config ?? toolOptions.config ?? "Debug");
  const named = await targetsFor(project, options, context);
  const moved = options.buildDir === undefined && fallbackNote(project);
  if (moved) context.emit({ type: "notice", level: "note", message: moved });
  if (config.hidesBuiltin) {
    const message = `${config.name} is the project's own config, and starts from Debug. For the built-in one, give it "extends: ${config.name}"`;
    context.emit({ type: "notice", level: "note", message });
  }
  const limit = cacheLimit(context.env);
  const launcher = launcherOf(project, options.launcher, context);
  const lock = project.isScript ? undefined : await openLock(project.root, options, context);
  const store = new Store(context, lock);
  const workspace = workspaceFor(project, options, context);
  try {
    await store.holdCache();
    const targets = named.map((target) => withExceptions(target, project, store));
    const session = { context, options, project, targets, config, toolOptions, store, lock, workspace, launcher };
    options.onSession?.(session);
    return await work(session);
  } finally {
    store.close();
    boundCache(workspace.cache.folder, workspace.cache.bytesAdded, limit);
  }
}
