import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, isAbsolute, resolve } from "node:path";
import { ambientEnv, type Context } from "../system/context.ts";
import { BuildError } from "../system/errors.ts";
import { readTextIfPresent, removeTree, withForwardSlashes } from "../system/files.ts";
import { type JobResult, runJob, transcriptOf } from "../system/process.ts";
import { afterTick } from "../system/stamp.ts";
import type { Action } from "./action.ts";
import type { ActionCache } from "./cache.ts";
import { type Contents, type Fact, MISSING, type Moment, NO_FOLDERS, UNREADABLE } from "./contents.ts";
import { parseDepfile } from "./depfile.ts";
import { searchPathFor } from "./searches.ts";
import { type ActionRecord, type Signature, UNSTEADY } from "./signature.ts";

/** What the actions of one command share, whichever target they are for. */
export interface Workspace {
  context: Context;
  contents: Contents;
  cache: ActionCache;
  /** Runs every action, fresh or cached. */
  rebuild: boolean;
  /** Starts the commands that name no way of their own. A plain process by default. */
  start?: Action["start"];
  /** A file that never changes while its path stays, and so needs no watching. */
  isSealed(path: string): boolean;
  /** Takes the places of the project and the store out of a word, where they cannot reach the result. */
  portable(word: string): string;
}

/** One stale action, with what its build folder knows of it. */
export interface Task {
  action: Action;
  signature: Signature;
  last: ActionRecord | undefined;
  /** Throws a BuildError to refuse a result that came of reading these. */
  checkRead(read: readonly Fact[]): void;
}

export type ActionOutcome =
  | { kind: "ran" | "cached"; messages: string; record: ActionRecord }
  | { kind: "failed"; messages: string; error?: BuildError };

function remove(paths: readonly (string | undefined)[], root: string): void {
  for (const path of paths) if (path !== undefined) removeTree(resolve(root, path));
}

function clearOutputs(action: Action, root: string): void {
  if (action.ownFolder !== undefined) removeTree(resolve(root, action.ownFolder));
  remove([...action.outputs, action.depfile], root);
  for (const path of action.outputs) mkdirSync(dirname(resolve(root, path)), { recursive: true });
}

async function start(action: Action, workspace: Workspace): Promise<JobResult> {
  const { context } = workspace;
  const { root } = workspace.contents;
  const { argv, responseFile } = action;
  if (responseFile) writeFileSync(resolve(root, responseFile.path), responseFile.content);
  const job = { argv, cwd: root, env: { ...ambientEnv(context.env), ...action.env }, signal: context.signal };
  return (action.start ?? workspace.start ?? runJob)(job);
}

/** One spelling for each file. `..` stays, since it may follow a link. */
function spell(path: string, root: string): string {
  const plain = withForwardSlashes(path).replace(/(?<=^|\/)(?:\.\/+)+/g, "");
  const prefix = `${withForwardSlashes(root)}/`;
  const relative = isAbsolute(plain) && plain.startsWith(prefix) ? plain.slice(prefix.length) : plain;
  return relative.startsWith("?") ? `./${relative}` : relative;
}

/** As with link-time optimisation, where the driver makes files for the linker and removes them again. */
function wasScratch(path: string, { env }: Context): boolean {
  const folders = [env.TMPDIR, env.TMP, env.TEMP, "/tmp", "/var/tmp"];
  return folders.some((folder) => folder && resolve(folder) === dirname(path)) && !existsSync(path);
}

function reportedBy(action: Action, found: readonly string[], { context, contents: { root } }: Workspace): string[] {
  const listed =
    action.depfile === undefined ? [] : parseDepfile(readTextIfPresent(resolve(root, action.depfile)) ?? "");
  if (!listed) {
    throw new BuildError(`${action.label} did not list the files that it read`, {
      hint: "Remove -MD, -MF and the like from the flags: Crossway sets them.",
    });
  }
  const lasting = [...listed, ...found].filter((path) => !(path.endsWith(".o") && wasScratch(path, context)));
  return [...new Set(lasting.map((path) => spell(path, root)))];
}

/** What a command that started at `since` read, as far as that is sure. */
function inputsOf(
  { action, last }: Task,
  declared: readonly Fact[],
  reported: readonly string[],
  since: Moment,
  { contents, isSealed }: Workspace,
): { inputs: Fact[]; isTimely: boolean } {
  const { searchFolders = NO_FOLDERS } = action;
  const findings = action.inspect?.([...action.inputs, ...reported], action);
  const fact = (path: string, isSteady: boolean): Fact =>
    isSteady ? contents.factOf(path, searchFolders) : { path, hash: UNSTEADY };
  // Written in two runs in a row, and now to no effect: that is the command's own doing.
  const isRewritten = (path: string): boolean =>
    !!last?.inputs.some((one) => one.path === path && one.hash === UNSTEADY) && contents.isAsRead(path);
  const isHeld = (path: string): boolean =>
    contents.heldSince(path, since) || (action.mayRewriteInputs === true && isRewritten(path));
  const isGone = (path: string): boolean => contents.hashOf(path) === MISSING;

  const named = declared.map(({ path }) => path);
  // LLVM's tools list a backslash as a slash.
  const misspelt = named.map((path) => path.replaceAll("\\", "/"));
  const known = new Set([...named, ...misspelt, ...action.outputs, action.responseFile?.path]);
  const isNew = (path: string): boolean => !known.has(path) && !isSealed(path) && !!known.add(path);
  const read = new Set([...action.inputs, ...reported]);
  const searches = new Set(findings?.names.map((name) => searchPathFor(name, searchFolders)));
  const inputs = [
    ...named.map((path) => fact(path, isHeld(path))),
    // A file that was read and cannot be found may change unseen.
    ...reported.filter(isNew).map((path) => fact(path, !isGone(path) && isHeld(path))),
    ...(findings?.inputs ?? []).filter(isNew).map((path) => fact(path, isGone(path) || isHeld(path))),
    ...[...searches].map((path) => fact(path, contents.searchHeldSince(path, searchFolders, since, read))),
  ];
  return { inputs, isTimely: !!findings?.isTimely && action.env.SOURCE_DATE_EPOCH === undefined };
}

async function run(task: Task, declared: Fact[], key: string, workspace: Workspace): Promise<ActionOutcome> {
  const { action, signature } = task;
  const { contents, cache, context } = workspace;
  if (action.inspect) contents.searches.lookFirst(action.searchFolders ?? NO_FOLDERS);
  const startedAt = contents.now();
  const raw = await start(action, workspace);
  const durationMs = Date.now() - startedAt.time;
  if (action.isAlways) {
    await afterTick();
    contents.lookAgain();
  }
  const { inputs: found = [], result = raw } = action.discover?.(raw) ?? {};
  const messages = transcriptOf(result);
  if (result.code !== 0) return { kind: "failed", messages };

  const outputs = action.outputs.map((path) => contents.wrote(path));
  const unwritten = outputs.find(({ hash }) => hash === MISSING);
  if (unwritten)
    throw new BuildError(`${action.label} did not write ${unwritten.path}`, {
      output: messages,
      hint: action.ownFolder && 'Write to {out} or into {outDir}, or correct "outputs".',
    });
  action.checkOutputs?.();

  const { inputs, isTimely } = inputsOf(task, declared, reportedBy(action, found, workspace), startedAt, workspace);
  const discovered = inputs.slice(declared.length);
  task.checkRead(discovered);
  if (inputs.some(({ hash }) => hash === UNSTEADY)) context.witness.giveUp();
  else if (!action.isLocal && !isTimely)
    cache.save(key, { discovered, outputs }, { messages, durationMs }, contents.root);
  return { kind: "ran", messages, record: { ...signature, inputs, outputs, durationMs } };
}

async function restoreOrRun(task: Task, workspace: Workspace): Promise<ActionOutcome> {
  const { action, signature } = task;
  const { contents, cache } = workspace;
  const declared = [...action.inputs, ...(action.optionalInputs ?? [])].map((path) => contents.factOf(path));
  const absent = declared
    .slice(0, action.inputs.length)
    .find(({ hash }) => hash === MISSING || hash.startsWith(UNREADABLE));
  if (absent) throw new BuildError(`${absent.path} ${absent.hash || "is missing"}, and "${action.label}" needs it`);
  action.checkInputs?.();
  const key = cache.keyOf(signature, declared);
  clearOutputs(action, contents.root);
  const hit = workspace.rebuild || action.isLocal ? undefined : cache.restore(key, action, contents);
  if (!hit) {
    remove(action.outputs, contents.root);
    return run(task, declared, key, workspace);
  }
  action.checkOutputs?.();
  const { messages, durationMs } = hit.result;
  const discovered = hit.result.discovered.map(([path]) => contents.factOf(path, action.searchFolders));
  task.checkRead(discovered);
  const inputs = [...declared, ...discovered];
  return { kind: "cached", messages, record: { ...signature, inputs, outputs: hit.outputs, durationMs } };
}

/** Brings one stale action up to date. Unless it succeeds, no output is left that could pass for a result. */
export async function perform(task: Task, workspace: Workspace): Promise<ActionOutcome> {
  const { action } = task;
  let outcome: ActionOutcome | undefined;
  try {
    outcome = await restoreOrRun(task, workspace);
  } catch (error) {
    if (!(error instanceof BuildError)) throw error;
    outcome = { kind: "failed", messages: "", error };
  } finally {
    const spoilt = outcome === undefined || outcome.kind === "failed" ? action.outputs : [];
    remove([...spoilt, action.depfile, action.responseFile?.path], workspace.contents.root);
  }
  return outcome;
}
