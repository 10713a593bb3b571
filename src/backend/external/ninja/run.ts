import { isAbsolute, join, relative, resolve } from "node:path";
import { BuildError, usageError } from "../../../system/errors.ts";
import { isInside, readTextIfPresent, removeTree, withForwardSlashes } from "../../../system/files.ts";
import { remembered } from "../../../system/memo.ts";
import { choicesHint } from "../../../system/suggestions.ts";
import { lastLines } from "../../../system/tool.ts";
import type { ExternalProduct } from "../model.ts";
import type { ToolSession } from "../tool-session.ts";
import { NINJA_FILE, readEdges } from "./files.ts";

const STATUS = "[crossway %f/%t] ";
/** CMake runs this at every build, and it makes nothing. */
const GLOB_CHECK = /^Re-checking globbed directories/;
const NO_WORK = "ninja: no work to do.\n";
/** Ninja prints a job's output right after its status line. */
const SETTLE_MS = 30;

interface NinjaJob {
  label: string;
  done: number;
  total: number;
  lines: string[];
}

/** Turns Ninja's status lines into events. */
class NinjaProgress {
  readonly #session: ToolSession;
  readonly #argv: readonly string[];
  #job: NinjaJob | undefined;
  #timer: NodeJS.Timeout | undefined;
  /** Lines that belong to no job. */
  readonly rest: string[] = [];

  constructor(session: ToolSession, argv: readonly string[]) {
    this.#session = session;
    this.#argv = argv;
  }

  read(line: string): void {
    const [, done, total, label] = /^\[crossway (\d+)\/(\d+)\] (.*)/.exec(line) ?? [];
    if (label !== undefined) {
      this.flush();
      if (!GLOB_CHECK.test(label)) this.#job = { label, done: Number(done), total: Number(total), lines: [] };
    } else if (!/^ninja: (?:no work to do|build stopped|Entering)/.test(line)) {
      (this.#job?.lines ?? this.rest).push(line);
    }
    clearTimeout(this.#timer);
    if (this.#job?.lines.length === 0) this.#timer = setTimeout(() => setImmediate(() => this.#settle()), SETTLE_MS);
  }

  #settle(): void {
    if (this.#job?.lines.length === 0) this.flush();
  }

  flush(): void {
    clearTimeout(this.#timer);
    if (!this.#job) return;
    const { lines, ...job } = this.#job;
    this.#job = undefined;
    const { context, counts, targetName: target } = this.#session;
    const hasFailed = lines[0]?.startsWith("FAILED: ") ?? false;
    const outcome = hasFailed ? "failed" : "ran";
    // A failure's first lines repeat its outputs and command, which the log keeps.
    const output = this.#session.withSourcePaths(lines.slice(hasFailed ? 2 : 0).join("\n"));
    counts[outcome]++;
    context.emit({ type: "action-started", target, ...job });
    const details = { reason: "Ninja found it out of date", argv: this.#argv, durationMs: 0 };
    context.emit({ type: "action-ended", target, ...job, outcome, output, ...details });
  }
}

/** The name by which Ninja knows a file. */
export function ninjaTargetOf(path: string, { tree }: ToolSession): string {
  return withForwardSlashes(isAbsolute(path) && isInside(tree, path) ? relative(tree, path) : path);
}

/** Builds products by name, in any letter case, and any other of Ninja's targets as it is spelt. */
export async function runNinja(
  session: ToolSession,
  ninja: string,
  names: readonly string[],
  products: readonly ExternalProduct[],
): Promise<void> {
  const targets = names.flatMap((name) => {
    const named = products.filter((one) => one.name.toLowerCase() === name.toLowerCase());
    return named.length > 0 ? named.map(({ path }) => ninjaTargetOf(path, session)) : name;
  });
  const argv = [ninja, "-j", session.jobs, ...(session.request.keepGoing ? ["-k", "0"] : []), ...targets];
  const progress = new NinjaProgress(session, argv);
  const onLine = (line: string): void => progress.read(line);
  const step = { name: "build", argv, env: { NINJA_STATUS: STATUS }, isParallel: true, startsPrograms: true, onLine };
  const { ok, output, log } = await session.run(step).finally(() => progress.flush());
  if (ok) {
    // Whoever configures the folder again may give it other products.
    session.context.witness.stat(join(session.tree, NINJA_FILE));
    return session.recordUpToDateCheck(step, [ninja, "-n", ...targets], NO_WORK);
  }
  const unknown = /^ninja: error: unknown target '(.*?)'/m.exec(output)?.[1];
  if (unknown !== undefined) {
    const known = new Set(products.map(({ name }) => name));
    throw usageError(`unknown product "${unknown}"`, { hint: choicesHint(unknown, known) });
  }
  session.counts.failed ||= 1;
  const rest = session.withSourcePaths(lastLines(progress.rest.join("\n")));
  throw new BuildError("the build failed", { output: rest, hint: session.hintFor(output, log) });
}

/** See `Driver.dropOutdated`. Ninja leaves all that depends on a failed command as an earlier build made it. */
export function dropOutdated({ tree, request }: ToolSession, products: readonly ExternalProduct[]): boolean {
  const log = readTextIfPresent(join(request.folder, "logs", "build.log")) ?? "";
  // Each line lists the outputs of one command, and quotes none.
  const failed = Array.from(log.matchAll(/^FAILED: (.*)/gm), ([, outputs]) => withForwardSlashes(` ${outputs} `));
  const edges = readEdges(tree).map(({ outputs, implicitOutputs, inputs }) => ({
    outputs: [...outputs, ...implicitOutputs],
    inputs: inputs.map((path) => resolve(tree, path)),
  }));
  const users = new Map<string, typeof edges>();
  for (const edge of edges) for (const input of edge.inputs) remembered(users, input, () => []).push(edge);
  const outdated = new Set(
    edges.filter(({ outputs }) =>
      failed.some((line) => outputs.some((path) => line.includes(withForwardSlashes(` ${path} `)))),
    ),
  );
  for (const { outputs } of outdated)
    for (const user of outputs.flatMap((path) => users.get(resolve(tree, path)) ?? [])) outdated.add(user);
  const paths = new Set([...outdated].flatMap(({ outputs }) => outputs.map((path) => resolve(tree, path))));
  if (paths.size === 0 || paths.has(join(tree, NINJA_FILE))) return false;
  for (const { path } of products) if (paths.has(path) && isInside(request.folder, path)) removeTree(path);
  return true;
}
