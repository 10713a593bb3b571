import type { BuildError } from "./errors.ts";

export interface ActionCounts {
  ran: number;
  cached: number;
  fresh: number;
  failed: number;
}

export interface TestResult {
  name: string;
  status: "passed" | "failed" | "skipped";
  /** Why it failed or did not run. */
  message?: string;
  stdout?: string;
  stderr?: string;
  exitCode?: number;
  durationMs: number;
}

export interface TargetResult {
  name: string;
  config: string;
  ok: boolean;
  actions: ActionCounts;
  products: { name: string; kind: string; path: string }[];
  tests: TestResult[];
  /** Set once a runner was chosen. */
  runner?: string;
  error?: { message: string; hint?: string | undefined };
  durationMs: number;
}

export interface TaskProgress {
  /** What it is doing now: "downloading", "unpacking". */
  phase: string;
  unit?: "bytes" | "files";
  done?: number;
  total?: number;
}

/** All that the library tells its caller while it works. A task is slow set-up, such as an install. */
export type BuildEvent =
  | { type: "task-started"; task: string }
  | { type: "task-progress"; task: string; progress: TaskProgress }
  | { type: "task-ended"; task: string; ok: boolean; summary: string }
  | { type: "action-started"; target: string; label: string; done: number; total: number }
  | {
      type: "action-ended";
      target: string;
      label: string;
      outcome: "ran" | "cached" | "failed";
      /** Why it was out of date. */
      reason: string;
      argv: readonly string[];
      /** Where the paths in `output` start from. */
      cwd?: string;
      /** Both streams, whole. May hold colour codes. */
      output: string;
      done: number;
      total: number;
      durationMs: number;
    }
  | { type: "target-built"; result: TargetResult }
  | { type: "target-failed"; target: string; error: BuildError }
  | { type: "test-ended"; target: string; result: TestResult }
  /** `isPassing` marks a notice about this run only, which is not repeated when the same command is up to date. */
  | { type: "notice"; level: "note" | "warning"; message: string; isPassing?: boolean };

export type Emit = (event: BuildEvent) => void;

/** Reports `work` as a task. `summarise` gives the text that is shown when it ends. */
export async function asTask<T>(
  emit: Emit,
  task: string,
  work: (report: (progress: TaskProgress) => void) => Promise<T>,
  summarise: (result: T) => string = () => "ready",
): Promise<T> {
  emit({ type: "task-started", task });
  try {
    const result = await work((progress) => emit({ type: "task-progress", task, progress }));
    emit({ type: "task-ended", task, ok: true, summary: summarise(result) });
    return result;
  } catch (error) {
    emit({ type: "task-ended", task, ok: false, summary: "failed" });
    throw error;
  }
}

export function noActions(): ActionCounts {
  return { ran: 0, cached: 0, fresh: 0, failed: 0 };
}
