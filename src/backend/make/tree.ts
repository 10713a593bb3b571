// Keeps a build by make equal to a clean one. After an edit, the tree goes back to how configure left it, and only the
// objects that the edit cannot have reached are put back.
import * as fs from "node:fs";
import { dirname, join, posix } from "node:path";
import { readRecord, readTextIfPresent, removeTree, writeIfChanged } from "../../system/files.ts";
import { type Stamp, stampOf } from "../../system/stamp.ts";
import { isAutoconfProject } from "../autotools/configure.ts";
import { isCode, isCompiled, readLatin1 } from "../external/source/leftovers.ts";
import type { SourceCopy } from "../external/source/copy.ts";
import type { SourceChanges } from "../external/source/state.ts";
import type { ToolSession, ToolStep } from "../external/tool-session.ts";
import { listTree } from "./dry-run.ts";
import { dropLeftovers } from "./leftovers.ts";
import { compilesIn, digestsOf, isCompileOutput, upToDateObjects } from "./objects.ts";

const BUILD_FILE = /(?:^|\/)(?:configure|(?:GNUm|[Mm])akefile)$|\.(?:ac|am|in|m4|mk|mak)$/;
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
}

/** The folder in which make builds. */
export class MakeTree {
  readonly #session: ToolSession;
  readonly #copy: SourceCopy;
  readonly #record: string;
  /** There from the start of a make until it has succeeded. A recipe that fails may leave its output half written. */
  readonly #mark: string;
  #state: MakeRecord | undefined;

  constructor(session: ToolSession, copy: SourceCopy) {
    this.#session = session;
    this.#copy = copy;
    this.#record = join(session.request.folder, "make.json");
    this.#mark = join(session.request.folder, "make-unfinished");
    this.#state = readRecord<MakeRecord>(this.#record, 1);
  }

  /** Notes the changes for the next make. Returns why they call for configuring afresh, if they do. */
  follow({ changed, added, removed }: SourceChanges): string | undefined {
    const state = this.#state;
    if (!state) return "it has not been configured";
    const all = [...changed, ...removed];
    const cause =
      all.find((path) => BUILD_FILE.test(path)) ?? this.#readByConfigure(all, [...added, ...removed], state.configured);
    if (cause) return `${cause} changed`;
    state.changed = [...new Set([...state.changed, ...all])];
    this.#save();
    if (!this.#needsClearing(state)) return undefined;
    const [rewritten] = Object.entries(state.configured).find(([path, was]) => this.#stampOf(path) !== was) ?? [];
    return rewritten && `the build changed ${rewritten}`;
  }

  /** For right after configure, or after the first copy where there is none. */
  noteConfigured(): void {
    const paths = [...listTree(this.#session.tree), ...this.#copy.files];
    const made = paths.filter((path) => !this.#copy.holds(path) && !AUTOMAKE_DEPFILE.test(path));
    const configured = Object.fromEntries(made.map((path) => [path, this.#stampOf(path)]));
    this.#state = { format: 1, configured, changed: [], examined: [], digests: {} };
    removeTree(this.#mark);
    this.#save();
  }

  /** Readies the tree for `step`, which starts make, and then lets `run` do that. */
  async build(step: ToolStep, run: () => Promise<void>): Promise<void> {
    const state = this.#state;
    if (state && this.#needsClearing(state)) await this.#clear(state, step);
    else await this.examine(step);
    writeIfChanged(this.#mark, "interrupted");
    await run().catch((error: unknown) => {
      if (!this.#session.signal.aborted) this.noteFailure();
      throw error;
    });
    removeTree(this.#mark);
  }

  /** Takes out the leftovers that would stand in for the goals of `step`, unless that has been done. */
  async examine(step: ToolStep, key = step.argv.join(" ")): Promise<void> {
    const state = this.#state;
    if (!state || state.examined.includes(key)) return;
    const { recipes } = await dropLeftovers(this.#session, this.#copy, step);
    state.digests = { ...digestsOf(compilesIn(recipes)), ...state.digests };
    state.examined.push(key);
    this.#save();
  }

  noteFailure(): void {
    writeIfChanged(this.#mark, "failed");
  }

  #needsClearing({ changed }: MakeRecord): boolean {
    return changed.length > 0 || fs.existsSync(this.#mark);
  }

  /** A script written by hand may also list a folder. Autoconf's names one source, only to see that it is there. */
  #readByConfigure(paths: string[], cameOrWent: string[], configured: MakeRecord["configured"]): string | undefined {
    const { request, tree } = this.#session;
    if (request.kind !== "autotools" || paths.length === 0) return undefined;
    const script = readLatin1(join(tree, "configure")).replace(/^ac_unique_file=.*/m, "");
    const isRead = (path: string): boolean => path in configured || script.includes(posix.basename(path));
    const helper = paths.find((path) => /\.sh$/.test(path) && !/test/.test(path));
    return paths.find(isRead) ?? helper ?? (isAutoconfProject(request.source) ? undefined : cameOrWent.find(isCode));
  }

  async #clear(state: MakeRecord, step: ToolStep): Promise<void> {
    const { tree, request } = this.#session;
    const wasInterrupted = readTextIfPresent(this.#mark) === "interrupted";
    writeIfChanged(this.#mark, "interrupted");
    const stays = (path: string): boolean => Object.hasOwn(state.configured, path) || this.#copy.holds(path);
    const made = this.#files().filter((path) => !stays(path) && !AUTOMAKE_DEPFILE.test(path));
    const objects = wasInterrupted ? [] : made.filter(isCompileOutput);
    const generated = made.filter(
      (path) => !isCompileOutput(path) && (/\.[gp]ch$/.test(path) || !isCompiled(join(tree, path))),
    );
    const shelf = join(request.folder, "objects");
    const move = (path: string, from: string, to: string): void => {
      fs.mkdirSync(dirname(join(to, path)), { recursive: true });
      fs.renameSync(join(from, path), join(to, path));
    };
    removeTree(shelf);
    for (const path of objects) move(path, tree, shelf);
    for (const path of made) removeTree(join(tree, path));
    for (const path of listTree(tree).reverse()) {
      const isMade = path.endsWith("/") && !this.#copy.hasFolder(path) && !stays(path);
      if (isMade && fs.readdirSync(join(tree, path)).length === 0) fs.rmdirSync(join(tree, path));
    }
    this.#copy.restore(this.#copy.files.filter((path) => !stays(path)));

    const { recipes, rules } = await dropLeftovers(this.#session, this.#copy, step);
    const compiles = compilesIn(recipes);
    // This make may be the first to generate a file that the project ships.
    generated.push(
      ...this.#copy.files.filter(
        (path) => rules.has(path) && !isCompileOutput(path) && !isCompiled(join(request.source, path)),
      ),
    );
    const { cflags = [], cxxflags = [], defines = [] } = request.settings;
    const edit = {
      ...state,
      tree,
      files: this.#files(),
      generated,
      compiles,
      flags: [...cflags, ...cxxflags, ...defines],
    };
    for (const path of upToDateObjects(objects, edit)) move(path, shelf, tree);
    removeTree(shelf);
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
    writeIfChanged(this.#record, JSON.stringify(this.#state));
  }
}
