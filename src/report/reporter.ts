import { join } from "shlex";
import type { BuildEvent, Emit, TargetResult, TaskProgress, TestResult } from "../system/events.ts";
import { formatBytes, formatDuration, plural } from "../system/units.ts";
import type { Display } from "./display.ts";
import { block, type Colors, formatError } from "./style.ts";

export const LEVELS = ["quiet", "normal", "verbose"] as const;
export type Level = (typeof LEVELS)[number];

export interface ReporterOptions {
  level: Level;
  display: Display;
  colors: Colors;
  /** Omits the "up to date" line of a target, so that only the program's output is seen. */
  hidesUpToDate?: boolean | undefined;
}

type EventOf<T extends BuildEvent["type"]> = Extract<BuildEvent, { type: T }>;

interface Phase {
  name: string;
  startedAt: number;
  /** The amount that was already done when the phase began, as when a download resumes. */
  doneAtStart: number;
  printedAt: number;
  isDownloaded?: boolean;
}

/** When the output is not a terminal, a long phase prints a progress line this often. */
const PLAIN_INTERVAL_MS = 5000;
const SHOWN_TEST_LINES = 60;

function describeProgress({ phase, unit, done = 0, total }: TaskProgress, since: Phase, now: number): string {
  if (unit === undefined) return phase;
  if (unit === "files") return `${phase} ${done}/${total}, ${formatDuration(now - since.startedAt)} so far`;
  const seconds = (now - since.startedAt) / 1000;
  const speed = seconds > 0.05 ? ` at ${formatBytes((done - since.doneAtStart) / seconds)}/s` : "";
  return `${phase} ${formatBytes(done)}${total ? ` of ${formatBytes(total)}` : ""}${speed}`;
}

function excerpt(name: string, text: string | undefined, colors: Colors): string {
  if (!text) return "";
  const lines = block(text.slice(-20_000), colors).replaceAll("\r", "").split("\n").slice(0, -1);
  const cut = lines.length > SHOWN_TEST_LINES ? `, last ${SHOWN_TEST_LINES} lines` : "";
  return `  ${colors.dim(`${name}${cut}:`)}\n${lines
    .slice(-SHOWN_TEST_LINES)
    .map((line) => `  | ${line}\n`)
    .join("")}`;
}

/** Turns build events into text for the user. */
class Reporter {
  readonly #options: ReporterOptions;
  readonly #phases = new Map<string, Phase>();
  readonly #taskStarts = new Map<string, number>();
  readonly #said = new Set<string>();

  constructor(options: ReporterOptions) {
    this.#options = options;
  }

  handle(event: BuildEvent): void {
    const { display, colors } = this.#options;
    switch (event.type) {
      case "task-started":
        this.#taskStarts.set(event.task, performance.now());
        break;
      case "task-progress":
        this.#taskProgress(event);
        break;
      case "task-ended": {
        const time = formatDuration(performance.now() - (this.#taskStarts.get(event.task) ?? 0));
        display.setRow(`task ${event.task}`);
        if (event.ok) this.#say(`${colors.green(event.task)}: ${event.summary} (${time})\n`);
        break;
      }
      case "action-started":
        this.#row(event.target, `${event.target} [${event.done}/${event.total}] ${event.label}`);
        break;
      case "action-ended":
        this.#actionEnded(event);
        break;
      case "target-built":
        display.setRow(event.result.name);
        if (event.result.ok) this.#targetBuilt(event.result);
        break;
      case "target-failed": {
        const { message, hint, output } = event.error;
        display.print(formatError({ message: `${event.target}: ${message}`, hint, output }, colors));
        break;
      }
      case "test-ended":
        this.#testEnded(event.target, event.result);
        break;
      case "notice": {
        const isNew = !this.#said.has(event.message);
        this.#said.add(event.message);
        if (isNew)
          this.#say(`${event.level === "note" ? colors.cyan("note:") : colors.yellow("warning:")} ${event.message}\n`);
        break;
      }
      default:
        event satisfies never;
    }
  }

  #say(text: string): void {
    if (this.#options.level !== "quiet") this.#options.display.print(text);
  }

  #row(key: string, text: string): void {
    if (this.#options.level !== "quiet") this.#options.display.setRow(key, text);
  }

  #taskProgress({ task, progress }: EventOf<"task-progress">): void {
    const now = performance.now();
    let phase = this.#phases.get(task);
    const isFirst = phase?.name !== progress.phase;
    if (!phase || isFirst) {
      phase = {
        name: progress.phase,
        startedAt: now,
        doneAtStart: progress.done ?? 0,
        printedAt: now,
      };
      this.#phases.set(task, phase);
    }
    const text = `${task}: ${describeProgress(progress, phase, now)}`;
    this.#row(`task ${task}`, text);
    if (this.#options.display.isLive || phase.isDownloaded) return;
    const isDownload = progress.unit === "bytes";
    phase.isDownloaded = isDownload && progress.done === progress.total;
    if (
      phase.isDownloaded ||
      (isFirst && (isDownload || /^(?:compiling|building)/.test(progress.phase))) ||
      now - phase.printedAt > PLAIN_INTERVAL_MS
    ) {
      this.#say(`${text}\n`);
      phase.printedAt = now;
    }
  }

  #actionEnded(event: EventOf<"action-ended">): void {
    const { level, display, colors } = this.#options;
    const { outcome } = event;
    const messages = block(event.output, colors);
    const mark = outcome === "failed" ? ` ${colors.red("FAILED")}` : outcome === "cached" ? " (cached)" : "";
    const line = `${colors.dim(`${event.target} [${event.done}/${event.total}]`)} ${event.label}${mark}`;
    if (level === "verbose")
      display.print(`${line}: ${event.reason}\n${colors.dim(`  ${join(event.argv)}`)}\n${messages}`);
    else if (outcome === "failed") display.print(`${line}\n${messages}`);
    else if (messages !== "" || !display.isLive) this.#say(`${line}\n${messages}`);
  }

  #targetBuilt({ name, config, actions: { ran, cached, fresh }, durationMs }: TargetResult): void {
    const { colors, hidesUpToDate, level } = this.#options;
    const title = `${colors.green(name)} (${config})`;
    if (ran + cached > 0) {
      const counts = [
        ran > 0 && `${plural(ran, "action")} ran`,
        cached > 0 && `${cached} from the cache`,
        fresh > 0 && `${fresh} up to date`,
      ];
      this.#say(`${title}: built in ${formatDuration(durationMs)}, ${counts.filter(Boolean).join(", ")}\n`);
    } else if (!hidesUpToDate || level === "verbose") this.#say(`${title}: up to date\n`);
  }

  #testEnded(target: string, { name, status, message, stdout, stderr, durationMs }: TestResult): void {
    const { level, display, colors } = this.#options;
    const output = (): string => excerpt("standard output", stdout, colors) + excerpt("standard error", stderr, colors);
    if (status === "failed") display.print(`${colors.red("FAIL")} ${target} ${name}: ${message}\n${output()}`);
    else if (status === "skipped") this.#say(`${colors.yellow("skip")} ${target} ${name}: ${message}\n`);
    else
      this.#say(
        `${colors.green("pass")} ${target} ${name} (${formatDuration(durationMs)})\n${level === "verbose" ? output() : ""}`,
      );
  }
}

export function createReporter(options: ReporterOptions): Emit {
  const reporter = new Reporter(options);
  return (event) => reporter.handle(event);
}
