import { randomUUID } from "node:crypto";
import { closeSync, mkdirSync, openSync, writeSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { objectFormatOf } from "../../binary/formats.ts";
import { applyChanges, type EnvChanges, type Runner } from "../../runner/launch.ts";
import { killLeftoverProcesses, TEST_MARK } from "../../runner/leftover-processes.ts";
import { joinBuildTools } from "../../store/build-tools.ts";
import type { Context } from "../../system/context.ts";
import { BuildError } from "../../system/errors.ts";
import type { ActionCounts } from "../../system/events.ts";
import { withForwardSlashes } from "../../system/files.ts";
import { occursIn } from "../../system/patterns.ts";
import { runStreaming, type StreamingResult } from "../../system/streaming.ts";
import { lastLines } from "../../system/tool.ts";
import { IS_WINDOWS } from "../../system/windows.ts";
import { unwitnessed } from "../../system/witness.ts";
import { type Sharing, shareWarmCompiler, unshared } from "../../toolchain/warm/shared.ts";
import { sandboxCommand } from "./confine.ts";
import { HostPathLog } from "./host-path-log.ts";
import { JobSlots } from "./job-slots.ts";
import { missingIn } from "./missing.ts";
import { programRemedy } from "./missing-tools.ts";
import type { ExternalBuild, ExternalProduct } from "./model.ts";
import { SUITE_OUTPUT_LIMIT } from "./tests/limits.ts";
import { emulatorVariables } from "./wrappers/emulators.ts";
import { HOST_PATH_LOG } from "./wrappers/host-guard.ts";
import { withLibtool } from "./wrappers/libtool.ts";
import { type OnDemandTool, REQUESTS_VARIABLE, ToolRequests } from "./wrappers/on-demand.ts";
import { CONFINED, DLL_FOLDERS } from "./wrappers/run-script.ts";
import { wrapperVariables } from "./wrappers/variables.ts";
import type { Wrappers } from "./wrappers/wrappers.ts";

export interface ToolStep {
  /** Names its log. */
  name: string;
  argv: readonly string[];
  cwd?: string;
  env?: EnvChanges;
  /** It runs jobs of its own, and so fills the whole pool. */
  isParallel?: boolean;
  /** Target programs that it starts by their path are given to the runner, where the host allows that. */
  startsPrograms?: boolean;
  /** The same, for a step that runs tests. Its output is bounded, and what it leaves running is ended. */
  runner?: Runner;
  /** Seconds, for a tool that has no time limits of its own. */
  silenceLimit?: number;
  /** The step may succeed even if no runner is available. */
  isRunnerOptional?: boolean;
  /** It may change files only in the build's own folders, where the host can enforce that. */
  isConfined?: boolean;
  onLine?(line: string, stream: "stdout" | "stderr"): void;
  /** Adds to the output of a failure what only the tool's own log says is missing. */
  inFull?(output: string): string;
}

export interface ToolStepResult extends StreamingResult {
  argv: readonly string[];
  /** The end of each. `output` is both streams. */
  output: string;
  stderr: string;
  log: string;
  durationMs: number;
}

const KEPT_CHARACTERS = 200_000;

/** Failures that only a project's own flags cause. */
const HINTS = [
  {
    match: "is incompatible with|unknown file type|machine type .* conflicts with|file in wrong format|neither Wasm",
    say: "The linker was given a file for another machine. Look for a rule that names this machine's compiler or library.",
  },
  {
    match: "lld: error: unknown argument",
    say: "The project uses an option that only GNU ld has: try --toolchain gcc.",
  },
];

const CONFINED_HINT = "An install step may not write to this machine's folders: start each path with DESTDIR. ";

/** The folders and tools of one build by another build system, and how its steps are run and reported. */
export class ToolSession {
  readonly request: ExternalBuild;
  readonly wrappers: Wrappers;
  readonly context: Context;
  readonly counts: ActionCounts;
  readonly targetName: string;
  /** Where the tool builds. */
  readonly tree: string;
  /** The source as the tool sees it: the project's own, or the copy. */
  source: string;
  /** Where a step starts, unless it names a folder. */
  cwd: string;
  /** The names of the `-D` options that the project did not use, if this command has configured it. */
  unusedDefines: string[] | undefined;
  /** Folders that come first on the PATH. */
  readonly path: string[] = [];
  /** By folder of the PATH, the one that takes its place. */
  readonly replacedOnPath = new Map<string, string>();
  readonly env: EnvChanges = { PYTHONDONTWRITEBYTECODE: "1" };
  /** Where programs find shared libraries. */
  libraryFolders: string[] = [];
  /** Why the project is configured from scratch. */
  reason = "";
  signal: AbortSignal;
  /** Called when the tool may have kept the answer of a probe that could not run. */
  onProbeFailure = (): void => {};
  #isGuessing = false;
  readonly #hostPaths: HostPathLog;
  #sharing: Promise<Sharing> | undefined;

  constructor(request: ExternalBuild, wrappers: Wrappers) {
    this.request = request;
    this.wrappers = wrappers;
    this.context = request.emit ? { ...request.store.context, emit: request.emit } : request.store.context;
    this.counts = request.counts;
    this.targetName = request.toolchain.target.name;
    this.tree = join(request.folder, "build");
    this.cwd = this.tree;
    this.source = request.source;
    const { PATH = "", ...env } = request.env ?? {};
    Object.assign(this.env, env);
    const usual = this.context.env.PATH?.split(delimiter) ?? [];
    this.path.push(...PATH.split(delimiter).filter((folder) => folder !== "" && !usual.includes(folder)));
    this.signal = this.context.signal;
    this.#hostPaths = new HostPathLog(join(request.folder, "logs", "host-paths"), wrappers.toolchain);
  }

  /** The folder of the top build file, as the tool sees it. */
  get topFolder(): string {
    return join(this.source, this.request.subfolder ?? ".");
  }

  get jobs(): string {
    return String(this.context.pool.size);
  }

  /** Tells the user what was decided for this build. */
  note(message: string, level: "note" | "warning" = "note"): void {
    this.context.emit({ type: "notice", level, message: `${this.targetName}: ${message}` });
  }

  setLibraryFolders(products: readonly ExternalProduct[]): void {
    this.libraryFolders = [...new Set(products.flatMap(({ kind, path }) => (kind === "shared" ? dirname(path) : [])))];
  }

  /** Replaces paths in the copy by those of the files that the user edits. */
  withSourcePaths(text: string): string {
    const [copy, own] = [withForwardSlashes(this.source), withForwardSlashes(this.request.source)];
    return this.source === this.tree ? text : text.replaceAll(copy, () => own);
  }

  async run(step: ToolStep): Promise<ToolStepResult> {
    const { context, wrappers } = this;
    const sandbox = step.isConfined ? await sandboxCommand(this.request) : [];
    const command = [...sandbox, ...step.argv];
    const argv = step.runner || step.startsPrograms ? await wrappers.enclose(command, step.runner) : command;
    const slots = new JobSlots(context.pool, step.isParallel ? context.pool.size : 1);
    await slots.taken();
    const provide = (need: OnDemandTool): Promise<void> => slots.lendTo(() => wrappers.provide(need));
    let requests: ToolRequests | undefined;
    let outcome: ToolStepResult;
    try {
      requests = new ToolRequests(wrappers.folder, wrappers.ready, provide);
      outcome = await this.#logged({ ...step, argv }, requests.folder);
    } finally {
      await requests?.close();
      await slots.release();
    }
    if (!outcome.ok) this.request.onFailure?.(outcome.output);
    if (!outcome.ok) this.request.supplier?.noteFailure(step.name, step.inFull?.(outcome.output) ?? outcome.output);
    for (const { level, message } of this.#hostPaths.takeNotices(this.tree)) this.note(message, level);
    // A probe that could not run has given a wrong answer, even if the step succeeded.
    const fault = await wrappers.remote?.fault();
    if (fault) {
      this.onProbeFailure();
      throw fault;
    }
    for (const [need, error] of requests.failures) {
      if (need !== "run" || !(error instanceof BuildError) || !(step.isRunnerOptional && outcome.ok)) {
        this.onProbeFailure();
        throw need === "run" ? this.#withoutRunner(error) : error;
      }
      this.warnOfGuesses(error.message);
    }
    return outcome;
  }

  /** For a step that has succeeded: the next command runs `argv` to see whether it is still up to date. */
  recordUpToDateCheck(step: ToolStep, argv: readonly string[], expectedOutput?: string): void {
    const { witness } = this.context;
    const { locks } = this.request;
    const { cwd = this.cwd } = step;
    if (locks) witness.recordDryRun({ argv, cwd, env: this.#variables(step), expectedOutput, locks });
    else witness.markIncomplete();
  }

  /** Runs a step that must succeed as one action. `failure` is the error's message. */
  async runOrThrow(step: ToolStep, failure: string, toolLog?: string): Promise<void> {
    const progress = { target: this.targetName, label: step.name, done: 0, total: 1 };
    this.context.emit({ type: "action-started", ...progress });
    const { ok, argv, output, stderr, log, durationMs } = await this.run(step);
    this.counts[ok ? "ran" : "failed"]++;
    const printed = this.withSourcePaths(ok ? "" : this.#errorOf(output, stderr));
    const advice = step.isConfined && /Permission denied/.test(output) ? CONFINED_HINT : "";
    if (!ok) throw new BuildError(failure, { output: printed, hint: advice + this.hintFor(output, log, toolLog) });
    const ended = { outcome: "ran", reason: this.reason, argv, output: "", durationMs, done: 1 } as const;
    this.context.emit({ type: "action-ended", ...progress, ...ended });
  }

  /** Runs a step that lists tests, and gives its whole standard output. */
  async runListing(argv: readonly string[], cwd = this.cwd): Promise<ToolStepResult & { lines: string[] }> {
    const lines: string[] = [];
    const onLine: ToolStep["onLine"] = (line, stream) => stream === "stdout" && lines.push(line);
    return { ...(await this.run({ name: "list-tests", argv, cwd, onLine })), lines };
  }

  errorFor(message: string, { output, log }: ToolStepResult): BuildError {
    return new BuildError(message, { output: lastLines(output), hint: this.hintFor(output, log) });
  }

  hintFor(output: string, log: string, toolLog?: string): string {
    const known = [...this.wrappers.toolchain.hints, ...HINTS].find(({ match }) => occursIn(match, output))?.say;
    // A supplier gives its own advice.
    const missing = this.request.supplier
      ? []
      : ["build", "configure"].flatMap((step) => missingIn(step, output)[0] ?? []);
    const program = missing.find(({ kind }) => kind === "program")?.name;
    const advice = [program && programRemedy(program, this.context), this.#hostPaths.hintFor(output), known]
      .filter(Boolean)
      .join(" ");
    return `${advice ? `${advice} ` : ""}The whole log is ${log}${toolLog ? `, and the tool's own log is ${toolLog}` : ""}`;
  }

  warnOfGuesses(cause: string): void {
    if (this.#isGuessing) return;
    this.#isGuessing = true;
    const message = `${this.targetName}: configure checks that run a program fall back on their cross-compiling guesses, since ${cause}`;
    this.context.emit({ type: "notice", level: "warning", message, isPassing: true });
  }

  /** CMake goes on after an error, so its last lines may not hold it. */
  #errorOf(output: string, stderr: string): string {
    const at = stderr.search(/^CMake Error/m);
    return at < 0 ? lastLines(output, 20) : stderr.slice(at).trimEnd().split("\n").slice(0, 40).join("\n");
  }

  #withoutRunner(error: unknown): unknown {
    if (!(error instanceof BuildError)) return error;
    const message = `the build has to run a program of ${this.wrappers.toolchain.target.name}, but ${error.message}`;
    return new BuildError(message, { hint: error.hint, output: error.output, cause: error });
  }

  #variables(step: ToolStep): EnvChanges {
    const { wrappers, context } = this;
    const { rpathOrigin, libraryPath } = objectFormatOf(wrappers.toolchain.target);
    const folders = this.libraryFolders.join(libraryPath.separator);
    const libraries: EnvChanges = rpathOrigin ? {} : { [libraryPath.variable]: folders, [DLL_FOLDERS]: folders };
    const { buildTools, supplier } = this.request;
    const tools = withLibtool(joinBuildTools(buildTools, step.runner && supplier?.testTools), wrappers);
    const variables = wrapperVariables(wrappers, context.env, [...this.path, ...tools.first]);
    const searched = [...(variables.PATH ?? "").split(delimiter), ...tools.last];
    // There a program finds its DLLs on the PATH.
    if (IS_WINDOWS) searched.unshift(...this.libraryFolders, ...this.request.prefixes.map((one) => join(one, "bin")));
    const PATH = searched.map((folder) => this.replacedOnPath.get(folder) ?? folder).join(delimiter);
    const confined = { [CONFINED]: step.isConfined ? "1" : null };
    // Meson asks the build machine's pkg-config for a dependency that is `native`.
    const modulePath = wrappers.isCross ? "PKG_CONFIG_PATH_FOR_BUILD" : "PKG_CONFIG_PATH";
    const modules =
      tools.modules.length > 0 && [...tools.modules, context.env[modulePath] ?? []].flat().join(delimiter);
    return {
      ...variables,
      ...(modules && { [modulePath]: modules }),
      ...libraries,
      ...confined,
      ...emulatorVariables(wrappers.toolchain.target, this.request.store),
      ...wrappers.runtimeEnv,
      ...this.env,
      PATH,
      DESTDIR: null,
      PWD: step.cwd ?? this.cwd,
      ...step.env,
    };
  }

  /** The steps that configure and build get the warm compiler. Tests, and what they leave running, do not. */
  async #sharingFor({ startsPrograms }: ToolStep): Promise<Sharing> {
    if (!startsPrograms) return unshared;
    this.#sharing ??= shareWarmCompiler(this.wrappers.serverProgram, this.context);
    return this.#sharing;
  }

  async #logged(step: ToolStep, requests: string): Promise<ToolStepResult> {
    const { argv, cwd = this.cwd, silenceLimit } = step;
    const warm = (await this.#sharingFor(step))(argv);
    const log = join(this.request.folder, "logs", `${step.name}.log`);
    for (const folder of [dirname(log), cwd]) mkdirSync(folder, { recursive: true });
    const file = openSync(log, "w");
    const printed = { output: "", stderr: "" };
    const keep = (key: keyof typeof printed, line: string): void => {
      const text = `${printed[key]}${line}\n`;
      printed[key] = text.length > 2 * KEPT_CHARACTERS ? text.slice(-KEPT_CHARACTERS) : text;
    };
    const onLine: ToolStep["onLine"] = (line, name) => {
      writeSync(file, `${line}\n`);
      keep("output", line);
      if (name === "stderr") keep("stderr", line);
      step.onLine?.(line, name);
    };
    const startedAt = performance.now();
    const mark = step.runner && randomUUID();
    try {
      const own = {
        [REQUESTS_VARIABLE]: requests,
        [HOST_PATH_LOG]: this.#hostPaths.file,
        ...(mark && { [TEST_MARK]: mark }),
      };
      const env = applyChanges(unwitnessed(this.context.env), this.#variables(step), warm.env, own);
      const limits = { outputLimit: step.runner && SUITE_OUTPUT_LIMIT, silenceLimit };
      const ending = await runStreaming({ argv: warm.argv, cwd, env, signal: this.signal, ...limits, onLine });
      return { ...ending, argv, log, ...printed, durationMs: Math.round(performance.now() - startedAt) };
    } finally {
      if (mark) killLeftoverProcesses(mark);
      closeSync(file);
    }
  }
}
