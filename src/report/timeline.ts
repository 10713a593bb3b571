import type { BuildEvent } from "../system/events.ts";
import type { OutputKind } from "../system/named-output.ts";
import { formatDuration } from "../system/units.ts";
import { type Colors, formatTable } from "./style.ts";

interface Span {
  kind: "action" | "test" | "task";
  target: string;
  name: string;
  /** Milliseconds since the process began. */
  start: number;
  duration: number;
}

const SLOWEST_SHOWN = 10;

/** Records when each action, test and package installation ran. */
export class Timeline {
  readonly #spans: Span[] = [];
  readonly #taskStarts = new Map<string, number>();

  note(event: BuildEvent): void {
    const now = performance.now();
    const add = (kind: Span["kind"], target: string, name: string, duration: number): void => {
      this.#spans.push({ kind, target, name, start: now - duration, duration });
    };
    if (event.type === "action-ended")
      add("action", event.target, event.label + (event.outcome === "cached" ? " (cached)" : ""), event.durationMs);
    else if (event.type === "test-ended")
      add("test", event.target, `test ${event.result.name}`, event.result.durationMs);
    else if (event.type === "task-started") this.#taskStarts.set(event.task, now);
    else if (event.type === "task-ended")
      add("task", "store", event.task, now - (this.#taskStarts.get(event.task) ?? now));
  }

  /**
   * Returns JSON in the Trace Event Format, which Perfetto and chrome://tracing open. Overlapping spans get separate
   * rows.
   */
  asChromeTrace(): string {
    const rowEnds: number[] = [];
    const traceEvents = this.#spans
      .toSorted((a, b) => a.start - b.start)
      .map(({ kind, target, name, start, duration }) => {
        const [ts, dur] = [Math.round(start * 1000), Math.round(duration * 1000)];
        const free = rowEnds.findIndex((end) => end <= ts);
        const row = free < 0 ? rowEnds.length : free;
        rowEnds[row] = ts + dur;
        return { name, cat: kind, ph: "X", ts, dur, pid: 1, tid: row + 1, args: { target } };
      });
    return `${JSON.stringify({ traceEvents })}\n`;
  }

  slowest(colors: Colors): string {
    if (this.#spans.length === 0) return "nothing ran, so there are no timings\n";
    const spans = this.#spans.toSorted((a, b) => b.duration - a.duration).slice(0, SLOWEST_SHOWN);
    return formatTable(
      [
        ["Time", "Target", "Slowest"],
        ...spans.map(({ duration, target, name }) => [formatDuration(duration), target, name]),
      ],
      colors,
    );
  }
}

/** Recognises a file of this or an earlier version. Other tools write the keys in a different order. */
export const TRACE_FILE: OutputKind = {
  what: "a trace",
  option: "--trace",
  isOurs: (head) =>
    /^\{"traceEvents":\[(?:\]\}\s*$|\{"name":"(?:\\.|[^"\\])*","cat":"(?:action|test|task)")/.test(head),
};
