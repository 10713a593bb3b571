// Keeps a build by make equal to a clean one. After an edit, the tree goes back to how configure left it, and only the
// objects that the edit cannot have reached are put back.

import * as fs from "node:fs";
import { dirname, join, resolve } from "node:path";
import { isInside, readRecord, readTextIfPresent, removeTree, writeIfChanged } from "../../system/files.ts";
import { type Stamp, stampOf } from "../../system/stamp.ts";
import type { BuildTree } from "../external/adapter.ts";
import { SourceCopy } from "../external/source/copy.ts";
import { isCompiled, isMakefile } from "../external/source/file-kinds.ts";
import { fingerprintOf, type SourceChanges } from "../external/source/state.ts";
import type { ToolSession, ToolStep } from "../external/tool-session.ts";
import { ambientInputs } from "./ambient-inputs.ts";
import type { ConfigureStep } from "./configure-step.ts";
import { listTree } from "./dry-run.ts";
import { dropLeftovers } from "./leftovers.ts";
import { compilesIn, digestsOf, isCompileOutput, upToDateObjects } from "./objects.ts";

const BUILD_SCRIPT = /(?:^|\/)configure$|\.(?:ac|am|in|m4|mk|mak)$/;
/** Automake's lists of headers, which each compile rewrites, and the stamps that its objects depend on. */
const AUTOMAKE_DEPFILE = /(?:^|\/)(?:\.deps\/|\.dirstamp$)/;

interface MakeRecord {
  format: 1;
  /** What configure wrote or removed, and the folders that were there after it. */
  configured: Record<string, Stamp>;
  /** The files of the source that changed since make last started. */
  changed: string[];
  /** The command lines of make whose leftovers have been taken out. */
  examined: string[];
  /** By source, a digest of the commands that compile it. */
  digests: Record<string, string>;
  /** See `ambientInputs`. */
  ambient?: string;
}

/** The copy of the source in which make builds. */
export class MakeTree implements BuildTree {
  readonly copy: SourceCopy;
  readonly #session: ToolSession;
  readonly #configure: ConfigureStep | undefined;
  readonly #recordFile: string;
  /** There from the start of a make until it has succeeded. A recipe that fails may leave its output half written. */
  readonly #unfinishedFile: string;
  #state: MakeRecord | undefined;

  constructor(session: ToolSession, configure?: ConfigureStep) {
    this.#session = session;
    this.#configure = configure;
    session.source = session.tree;
    session.cwd = session.topFolder;
    const rules = { backdatesBinaries: true, keepsConfigured: !configure };
    this.copy = new SourceCopy(session.request.source, session.tree, rules, session.context.witness);
    this.#recordFile = join(session.request.folder, "make.json");
    this.#unfinishedFile = join(session.request.folder, "make-unfinished");
    this.#state = readRecord<MakeRecord>(this.#recordFile, 1);
  }

  /** Make tracks no header that its Makefile does not list, and the copy holds none from outside the source. */
  untrackedInputs(): string[] {
    const { request, context } = this.#session;
    const { include = [], cflags = [] } = request.settings;
    const isFixed = (folder: string): boolean => isInside(context.cache, folder) || folder.startsWith("/usr/");
    return [...include, ...cflags.flatMap((flag) => /^-I(.+)/.exec(flag)?.[1] ?? [])]
      .map((folder) => resolve(request.source, folder))
      .filter((folder) => !isInside(request.source, folder) && !isFixed(folder))
      .map((folder) => fingerprintOf(folder, context.witness));
  }

  applyChanges(changes: SourceChanges | undefined): string | undefined {
    const state = this.#state;
    if (!state || !changes) return "it has not been configured";
    const all = [...changes.changed, ...changes.removed];
    const cause =
      all.find((path) => isMakefile(path) || BUILD_SCRIPT.test(path)) ??
      this.#configure?.changedInput(changes, state.configured);
    if (cause) return `${cause} changed`;
    state.changed = [...new Set([...state.changed, ...all])];
    this.#save();
    if (!this.#needsClearing(state)) return undefined;
    const [rewritten] = Object.entries(state.configured).find(([path, was]) => this.#stampOf(path) !== was) ?? [];
    return rewritten && `the build changed ${rewritten}`;
  }

  /** For right after configure, or after the first copy where there is none. */
  noteConfigured(): void {
    const paths = [...listTree(this.#session.tree), ...this.copy.files];
    const written = paths.filter((path) => !this.copy.isUnmodified(path) && !AUTOMAKE_DEPFILE.test(path));
    const configured = Object.fromEntries(written.map((path) => [path, this.#stampOf(path)]));
    this.#state = { format: 1, configured, changed: [], examined: [], digests: {} };
    removeTree(this.#unfinishedFile);
    this.#save();
  }

  /** Readies the tree for `step`, which starts make, and then lets `run` do that. */
  async build(step: ToolStep, run: () => Promise<void>): Promise<void> {
    const state = this.#state;
    const ambient = ambientInputs(this.#session, this.copy.files);
    const isAmbientNew = state !== undefined && state.examined.length > 0 && state.ambient !== ambient;
    if (state && (isAmbientNew || this.#needsClearing(state))) await this.#clear(state, step, isAmbientNew);
    else await this.removeLeftovers(step);
    if (state) state.ambient = ambient;
    this.#save();
    writeIfChanged(this.#unfinishedFile, "interrupted");
    await run().catch((error: unknown) => {
      if (!this.#session.signal.aborted) this.noteFailure();
      throw error;
    });
    removeTree(this.#unfinishedFile);
  }

  /** Removes the leftovers that would make the goals of `step` look up to date. Does so once for each `key`. */
  async removeLeftovers(step: ToolStep, key = step.argv.join(" ")): Promise<void> {
    const state = this.#state;
    if (!state || state.examined.includes(key)) return;
    const { recipes } = await dropLeftovers(this.#session, this.copy, step, this.#configure);
    state.digests = { ...digestsOf(compilesIn(recipes)), ...state.digests };
    state.examined.push(key);
    this.#save();
  }

  noteFailure(): void {
    writeIfChanged(this.#unfinishedFile, "failed");
  }

  #needsClearing({ changed }: MakeRecord): boolean {
    return changed.length > 0 || fs.existsSync(this.#unfinishedFile);
  }

  async #clear(state: MakeRecord, step: ToolStep, isAmbientNew: boolean): Promise<void> {
    const { tree, request } = this.#session;
    const wasInterrupted = readTextIfPresent(this.#unfinishedFile) === "interrupted";
    writeIfChanged(this.#unfinishedFile, "interrupted");
    const stays = (path: string): boolean => Object.hasOwn(state.configured, path) || this.copy.isUnmodified(path);
    const built = this.#files().filter((path) => !stays(path) && !AUTOMAKE_DEPFILE.test(path));
    const objects = wasInterrupted ? [] : built.filter(isCompileOutput);
    const generated = built.filter(
      (path) => !isCompileOutput(path) && (/\.[gp]ch$/.test(path) || !isCompiled(join(tree, path))),
    );
    const savedObjects = join(request.folder, "objects");
    const move = (path: string, from: string, to: string): void => {
      fs.mkdirSync(dirname(join(to, path)), { recursive: true });
      fs.renameSync(join(from, path), join(to, path));
    };
    removeTree(savedObjects);
    for (const path of objects) move(path, tree, savedObjects);
    for (const path of built) removeTree(join(tree, path));
    for (const path of listTree(tree).reverse()) {
      const isBuilt = path.endsWith("/") && !this.copy.hasFolder(path) && !stays(path);
      if (isBuilt && fs.readdirSync(join(tree, path)).length === 0) fs.rmdirSync(join(tree, path));
    }
    this.copy.restore(this.copy.files.filter((path) => !stays(path)));

    const { recipes, rules } = await dropLeftovers(this.#session, this.copy, step, this.#configure);
    const compiles = compilesIn(recipes);
    // This make may be the first to generate a file that the project ships.
    generated.push(
      ...this.copy.files.filter(
        (path) => rules.has(path) && !isCompileOutput(path) && !isCompiled(join(request.source, path)),
      ),
    );
    // What the shell expands does not show in a command's digest.
    for (const [name, commands] of isAmbientNew ? compiles : [])
      if (/\bgit |\$\{?[A-Z]/.test(commands.join())) delete state.digests[name];
    const { cflags = [], cxxflags = [], defines = [] } = request.settings;
    const edit = {
      ...state,
      tree,
      files: this.#files(),
      generated,
      compiles,
      flags: [...cflags, ...cxxflags, ...defines],
    };
    for (const path of upToDateObjects(objects, edit)) move(path, savedObjects, tree);
    removeTree(savedObjects);
    Object.assign(state, { changed: [], examined: [step.argv.join(" ")], digests: digestsOf(compiles) });
    this.#save();
  }

  #files(): string[] {
    return listTree(this.#session.tree).filter((path) => !path.endsWith("/"));
  }

  #stampOf(path: string): Stamp {
    const stats = fs.lstatSync(join(this.#session.tree, path), { throwIfNoEntry: false });
    return stats?.isDirectory() ? "folder" : stampOf(stats);
  }

  #save(): void {
    writeIfChanged(this.#recordFile, JSON.stringify(this.#state));
  }
}
