import { join, posix, resolve } from "node:path";
import { BuildError } from "../system/errors.ts";
import type { ActionCounts } from "../system/events.ts";
import { isInside, removeTree } from "../system/files.ts";
import { allFinished } from "../system/pool.ts";
import type { Action } from "./action.ts";
import type { HashedPath } from "./file-hashes.ts";
import { type ActionNode, duplicateOutputError, graphOf, producersOf, waitsFor } from "./graph.ts";
import { type EngineContext, perform } from "./perform.ts";
import { type ActionRecord, type Signature, signatureOf, whyStale } from "./signature.ts";
import { readState, writeState } from "./state.ts";

/** To estimate an action that has never run: a fixed cost, plus one that grows with the size of its source. */
const [START_MS, BYTES_PER_MS] = [50, 100];

/** Undefined if there is no need to wait. */
type Wait = Promise<void> | undefined;

/** An action that reads a generated file without depending on its producer works only by luck. */
function refuseUnordered(
  node: ActionNode,
  read: readonly HashedPath[],
  producers: ReadonlyMap<string, ActionNode>,
): void {
  for (const { path } of read) {
    const producer = producers.get(path.includes("../") ? posix.normalize(path) : path);
    if (!producer || producer === node || waitsFor(node, producer)) continue;
    throw new BuildError(`"${node.action.label}" reads ${path}, but does not wait for "${producer.action.label}"`, {
      hint: 'Add the step that generates that file to the product\'s "uses".',
    });
  }
}

/** The actions of one target and config, and what is known of their last runs. The caller holds the folder's lock. */
export class BuildFolder {
  readonly counts: ActionCounts = { ran: 0, cached: 0, fresh: 0, failed: 0 };
  readonly #name: string;
  readonly #folder: string;
  readonly #engine: EngineContext;
  readonly #records: Map<string, ActionRecord>;
  readonly #seen = new Set<Action>();
  /** By output. */
  readonly #planned = new Map<string, Action>();
  readonly #upToDate = new Set<Action>();
  #total = 0;
  #isChanged = false;
  #failure: BuildError | undefined;

  readonly #untilUnused: (() => Wait) | undefined;
  #unused: { wait: Wait } | undefined;

  /** `name` is what events call it. `untilUnused` is called once, before anything in the folder is changed. */
  constructor(name: string, folder: string, engine: EngineContext, untilUnused?: () => Wait) {
    this.#untilUnused = untilUnused;
    this.#name = name;
    this.#folder = folder;
    this.#engine = engine;
    this.#records = readState(this.#stateFile, engine.hashes);
  }

  get #stateFile(): string {
    return join(this.#folder, ".state.json");
  }

  /**
   * Brings the actions up to date, or throws the first failure once nothing is still running.
   * It may be called again with actions that could only be planned from the results of earlier ones, and passes over
   * those that it has seen. With `wanted`, it takes only those and what they need.
   */
  async run(actions: readonly Action[], wanted?: readonly Action[]): Promise<void> {
    const unseen = actions.filter((action) => !this.#seen.has(action));
    const nodes = graphOf(unseen, (action) => this.#costOf(action), wanted);
    this.#total += nodes.length;
    for (const { action } of nodes) this.#claim(action);
    const producers = producersOf(nodes);
    const work = new Map<ActionNode, Promise<void>>();
    // A node's priority is above those of all that need it, so this order also has each after its needs.
    for (const node of nodes.sort((a, b) => b.priority - a.priority)) {
      const needs = Promise.all(node.needs.map((need) => work.get(need)));
      work.set(
        node,
        needs.then(() => this.#update(node, producers)),
      );
    }
    await allFinished(work.values());
    if (this.#failure) throw this.#failure;
  }

  /** After a failure: whether an output is up to date all the same. */
  hasMade(output: string): boolean {
    const action = this.#planned.get(output);
    return action !== undefined && this.#upToDate.has(action);
  }

  /** Why each action would run, as far as can be told without running any. */
  explain(actions: readonly Action[]): Map<Action, string> {
    const reasons = new Map<Action, string>();
    for (const { action, needs } of graphOf(actions, () => 1)) {
      const awaited = needs.find((need) => reasons.has(need.action))?.action.outputs[0];
      const signature = signatureOf(action, this.#engine.portable);
      const reason = this.#reasonFor(action, signature);
      if (reason ?? awaited) reasons.set(action, reason ?? `${awaited} may change`);
    }
    return reasons;
  }

  /** Removes what earlier builds made and no action run so far makes. Only for a build of everything. */
  async sweep(isKept: (output: string) => boolean = () => false): Promise<void> {
    for (const [key, { outputs }] of this.#records) {
      if (this.#planned.has(key) || isKept(key)) continue;
      await this.#mayChange();
      this.#records.delete(key);
      this.#isChanged = true;
      this.#removeUnplanned(outputs);
    }
  }

  save(): void {
    const { hashes } = this.#engine;
    if (this.#isChanged || hashes.hasNewStamps) writeState(this.#stateFile, this.#records.values(), hashes);
    this.#isChanged = false;
  }

  #mayChange(): Wait {
    this.#unused ??= { wait: this.#untilUnused?.() };
    return this.#unused.wait;
  }

  #claim(action: Action): void {
    this.#seen.add(action);
    for (const output of action.outputs) {
      const other = this.#planned.get(output);
      if (other) throw duplicateOutputError(other, action, output);
      this.#planned.set(output, action);
    }
  }

  #reasonFor(action: Action, signature: Signature): string | undefined {
    if (action.alwaysRuns) return "it always runs";
    return whyStale(signature, this.#records.get(action.outputs[0]), this.#engine.hashes, action.searchFolders);
  }

  #removeUnplanned(outputs: ActionRecord["outputs"]): void {
    for (const { path } of outputs.filter((output) => !this.#planned.has(output.path))) {
      const file = resolve(this.#engine.hashes.root, path);
      if (!isInside(this.#folder, file)) continue;
      removeTree(file);
      this.#engine.hashes.wrote(path);
    }
  }

  #costOf(action: Action): number {
    const known = this.#records.get(action.outputs[0])?.durationMs;
    const [input] = action.inputs;
    const isSource = input !== undefined && action.inputs.length === 1;
    return 1 + (known ?? START_MS + (isSource ? this.#engine.hashes.sizeOf(input) / BYTES_PER_MS : 0));
  }

  #progress(): { done: number; total: number } {
    const { ran, cached, fresh, failed } = this.counts;
    return { done: ran + cached + failed, total: this.#total - fresh };
  }

  #isStopped({ needs }: ActionNode): boolean {
    if (!this.#failure) return false;
    return !this.#engine.keepGoing || needs.some(({ action }) => !this.#upToDate.has(action));
  }

  async #update(node: ActionNode, producers: ReadonlyMap<string, ActionNode>): Promise<void> {
    if (this.#isStopped(node)) return;
    const { action, priority } = node;
    const { context, hashes, portable, rebuild } = this.#engine;
    const signature = signatureOf(action, portable);
    const [key] = action.outputs;
    const record = this.#records.get(key);
    const reason = rebuild ? "--rebuild was given" : this.#reasonFor(action, signature);
    if (action.alwaysRuns) context.witness.markIncomplete();
    if (reason === undefined) {
      this.#upToDate.add(action);
      return void this.counts.fresh++;
    }

    // Waits outside the pool, whose slots the tests of another target may need. A needless `await` would hold this action
    // back until every other one has been looked at.
    const wait = this.#mayChange();
    if (wait) await wait;
    return context.pool.run(async () => {
      context.signal.throwIfAborted();
      if (this.#isStopped(node)) return;
      // Hashing the inputs first makes it possible to prove that they did not change while the command ran.
      for (const input of record?.inputs ?? []) hashes.hashOf(input.path, action.searchFolders);
      this.#records.delete(key);
      this.#removeUnplanned(record?.outputs ?? []);
      this.#isChanged = true;
      const about = { target: this.#name, label: action.label };
      context.emit({ type: "action-started", ...about, ...this.#progress() });
      const startedAt = performance.now();
      const checkRead = (read: readonly HashedPath[]): void => refuseUnordered(node, read, producers);
      const outcome = await perform({ action, signature, last: record, checkRead }, this.#engine);
      const { kind, messages: output } = outcome;
      this.counts[kind]++;
      if (outcome.kind !== "failed") {
        this.#records.set(key, outcome.record);
        this.#upToDate.add(action);
      } else {
        this.#failure ??= outcome.error ?? new BuildError(`${action.label} failed`, { hint: action.hintFor?.(output) });
      }
      const durationMs = performance.now() - startedAt;
      context.emit({
        type: "action-ended",
        ...about,
        outcome: kind,
        reason,
        argv: action.argv,
        cwd: hashes.root,
        output,
        durationMs,
        ...this.#progress(),
      });
    }, priority);
  }
}
