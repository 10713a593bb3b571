import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, isAbsolute, resolve } from "node:path";
import { ambientEnv, type Context } from "../system/context.ts";
import { BuildError } from "../system/errors.ts";
import { readTextIfPresent, removeTree, withForwardSlashes } from "../system/files.ts";
import { type ProcessResult, runProcess, transcriptOf } from "../system/process.ts";
import { afterTick } from "../system/stamp.ts";
import { isTooLongToStart, splitForFile } from "../system/windows.ts";
import type { Action } from "./action.ts";
import type { ActionCache } from "./cache.ts";
import { parseDepfile } from "./depfile.ts";
import { type FileHashes, type HashedPath, MISSING, type Moment, NO_FOLDERS, UNREADABLE } from "./file-hashes.ts";
import { searchPathFor } from "./searches.ts";
import { type ActionRecord, CHANGED_WHILE_READ, type Signature } from "./signature.ts";

/** What the actions of one command share, whichever target they are for. */
export interface EngineContext {
  context: Context;
  hashes: FileHashes;
  cache: ActionCache;
  /** Runs every action, even one that is up to date or cached. */
  rebuild: boolean;
  /** A failure stops only the actions that depend on it. */
  keepGoing?: boolean | undefined;
  /** Starts the commands of actions that have no `start` of their own. The default is a plain process. */
  start?: Action["start"];
  /** Whether the path always has the same content, as in the store, and so need not be tracked as an input. */
  isImmutable(path: string): boolean;
  /** Removes the project's and the store's paths from an argument, if they cannot affect the output. */
  portable(word: string): string;
}

/** One stale action, with what its build folder knows of it. */
export interface StaleAction {
  action: Action;
  signature: Signature;
  last: ActionRecord | undefined;
  /** Throws a BuildError if the action should not have read one of these files. */
  checkRead(read: readonly HashedPath[]): void;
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

async function start(action: Action, engine: EngineContext): Promise<ProcessResult> {
  const { context } = engine;
  const { root } = engine.hashes;
  const { argv, responseFile } = action;
  if (responseFile) writeFileSync(resolve(root, responseFile.path), responseFile.content);
  const job = { argv, cwd: root, env: { ...ambientEnv(context.env), ...action.env }, signal: context.signal };
  const run = action.start ?? engine.start ?? runProcess;
  if (!action.quoteInFile || !isTooLongToStart(argv)) return run(job);
  const path = `${action.outputs[0]}.args`;
  const { kept, content } = splitForFile(argv, action.quoteInFile, responseFile);
  writeFileSync(resolve(root, path), content);
  return run({ ...job, argv: [...kept, `@${path}`] }).finally(() => remove([path], root));
}

/** Gives each file one form of its path. `..` stays, since it may follow a link. */
function normalized(path: string, root: string): string {
  const plain = withForwardSlashes(path).replace(/(?<=^|\/)(?:\.\/+)+/g, "");
  const prefix = `${withForwardSlashes(root)}/`;
  const relative = isAbsolute(plain) && plain.startsWith(prefix) ? plain.slice(prefix.length) : plain;
  return relative.startsWith("?") ? `./${relative}` : relative;
}

/** As with link-time optimisation, where the driver makes files for the linker and removes them again. */
function wasTemporary(path: string, { env }: Context): boolean {
  const folders = [env.TMPDIR, env.TMP, env.TEMP, "/tmp", "/var/tmp"];
  return folders.some((folder) => folder && resolve(folder) === dirname(path)) && !existsSync(path);
}

function reportedBy(action: Action, found: readonly string[], { context, hashes: { root } }: EngineContext): string[] {
  const listed =
    action.depfile === undefined ? [] : parseDepfile(readTextIfPresent(resolve(root, action.depfile)) ?? "");
  if (!listed) {
    throw new BuildError(`${action.label} did not list the files that it read`, {
      hint: "Remove -MD, -MF and the like from the flags: Crossway sets them.",
    });
  }
  const lasting = [...listed, ...found].filter((path) => !(path.endsWith(".o") && wasTemporary(path, context)));
  return [...new Set(lasting.map((path) => normalized(path, root)))];
}

/** The inputs of a command that started at `since`. Any that may have changed while it ran is marked so. */
function inputsOf(
  { action, last }: StaleAction,
  declared: readonly HashedPath[],
  reported: readonly string[],
  since: Moment,
  { hashes, isImmutable }: EngineContext,
): { inputs: HashedPath[]; embedsTime: boolean } {
  const { searchFolders = NO_FOLDERS } = action;
  const findings = action.inspect?.([...action.inputs, ...reported], action);
  const hashed = (path: string, isCertain: boolean): HashedPath =>
    isCertain ? hashes.hashedPathOf(path, searchFolders) : { path, hash: CHANGED_WHILE_READ };
  // It was written in two runs in a row and now has the same content, so the command itself rewrites it.
  const isRewritten = (path: string): boolean =>
    !!last?.inputs.some((one) => one.path === path && one.hash === CHANGED_WHILE_READ) && hashes.hasSameContent(path);
  const isUnchanged = (path: string): boolean =>
    hashes.isUnchangedSince(path, since) || (action.mayRewriteInputs === true && isRewritten(path));
  const isGone = (path: string): boolean => hashes.hashOf(path) === MISSING;

  const named = declared.map(({ path }) => path);
  // LLVM's tools list a backslash as a slash.
  const withSlashes = named.map((path) => path.replaceAll("\\", "/"));
  const known = new Set([...named, ...withSlashes, ...action.outputs, action.responseFile?.path]);
  const isNew = (path: string): boolean => !known.has(path) && !isImmutable(path) && !!known.add(path);
  const read = new Set([...action.inputs, ...reported]);
  const searches = new Set(findings?.names.map((name) => searchPathFor(name, searchFolders)));
  const inputs = [
    ...named.map((path) => hashed(path, isUnchanged(path))),
    // A file that was read and cannot be found may change unseen.
    ...reported.filter(isNew).map((path) => hashed(path, !isGone(path) && isUnchanged(path))),
    ...(findings?.inputs ?? []).filter(isNew).map((path) => hashed(path, isGone(path) || isUnchanged(path))),
    ...[...searches].map((path) => hashed(path, hashes.isSearchUnchangedSince(path, searchFolders, since, read))),
  ];
  return { inputs, embedsTime: !!findings?.embedsTime && action.env.SOURCE_DATE_EPOCH === undefined };
}

async function run(
  task: StaleAction,
  declared: HashedPath[],
  key: string,
  engine: EngineContext,
): Promise<ActionOutcome> {
  const { action, signature } = task;
  const { hashes, cache, context } = engine;
  if (action.inspect) hashes.searches.preload(action.searchFolders ?? NO_FOLDERS);
  const startedAt = hashes.now();
  const raw = await start(action, engine);
  const durationMs = Date.now() - startedAt.time;
  if (action.alwaysRuns) {
    await afterTick();
    hashes.invalidate();
  }
  const { inputs: found = [], result = raw } = action.discover?.(raw) ?? {};
  const messages = transcriptOf(result);
  if (result.code !== 0) return { kind: "failed", messages };

  const outputs = action.outputs.map((path) => hashes.wrote(path));
  const unwritten = outputs.find(({ hash }) => hash === MISSING);
  if (unwritten)
    throw new BuildError(`${action.label} did not write ${unwritten.path}`, {
      output: messages,
      hint: action.ownFolder && 'Write to {out} or into {outDir}, or correct "outputs".',
    });
  action.checkOutputs?.();

  const { inputs, embedsTime } = inputsOf(task, declared, reportedBy(action, found, engine), startedAt, engine);
  const discovered = inputs.slice(declared.length);
  task.checkRead(discovered);
  if (inputs.some(({ hash }) => hash === CHANGED_WHILE_READ)) context.witness.markIncomplete();
  else if (!action.isUncacheable && !embedsTime)
    cache.save(key, { discovered, outputs }, { messages, durationMs }, hashes.root);
  return { kind: "ran", messages, record: { ...signature, inputs, outputs, durationMs } };
}

async function restoreOrRun(task: StaleAction, engine: EngineContext): Promise<ActionOutcome> {
  const { action, signature } = task;
  const { hashes, cache } = engine;
  const declared = [...action.inputs, ...(action.optionalInputs ?? [])].map((path) => hashes.hashedPathOf(path));
  const absent = declared
    .slice(0, action.inputs.length)
    .find(({ hash }) => hash === MISSING || hash.startsWith(UNREADABLE));
  if (absent) throw new BuildError(`${absent.path} ${absent.hash || "is missing"}, and "${action.label}" needs it`);
  action.checkInputs?.();
  const key = cache.keyOf(signature, declared);
  clearOutputs(action, hashes.root);
  const hit = engine.rebuild || action.isUncacheable ? undefined : cache.restore(key, action, hashes);
  if (!hit) {
    remove(action.outputs, hashes.root);
    return run(task, declared, key, engine);
  }
  action.checkOutputs?.();
  const { messages, durationMs } = hit.result;
  const discovered = hit.result.discovered.map(([path]) => hashes.hashedPathOf(path, action.searchFolders));
  task.checkRead(discovered);
  const inputs = [...declared, ...discovered];
  return { kind: "cached", messages, record: { ...signature, inputs, outputs: hit.outputs, durationMs } };
}

/** Brings one stale action up to date. Unless it succeeds, no output is left that could pass for a result. */
export async function perform(task: StaleAction, engine: EngineContext): Promise<ActionOutcome> {
  const { action } = task;
  let outcome: ActionOutcome | undefined;
  try {
    outcome = await restoreOrRun(task, engine);
  } catch (error) {
    if (!(error instanceof BuildError)) throw error;
    outcome = { kind: "failed", messages: "", error };
  } finally {
    const failedOutputs = outcome === undefined || outcome.kind === "failed" ? action.outputs : [];
    remove([...failedOutputs, action.depfile, action.responseFile?.path], engine.hashes.root);
  }
  return outcome;
}
