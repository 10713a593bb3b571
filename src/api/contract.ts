// The public API of the library. This file is shipped as the package's type declarations, so it must not import
// anything else.
import type { ProjectDefinition } from "../project/load/define.ts";

export type { ProjectDefinition };

/** The target and config of one build. */
export interface BuildFacts {
  target: string;
  os: string;
  arch: string;
  triple: string;
  config: string;
}

export interface ProjectOptions {
  /** The project's folder, or one inside it. The current folder by default. */
  projectDir?: string | undefined;
  /** A project file to use instead of `build.yaml`, or a build file such as `src/Makefile`. */
  file?: string | undefined;
  /** Values for the project's variables and for the options of CMake or Meson, as `-D` gives them. */
  vars?: Readonly<Record<string, string>> | undefined;
  /** The environment to use instead of `process.env`. */
  env?: Readonly<Record<string, string | undefined>> | undefined;
  /** Cancels the work and stops all its processes. The call then rejects with the signal's reason. */
  signal?: AbortSignal | undefined;
  /** Receives progress events. If it throws, the work is cancelled and the call rejects with that error. */
  onEvent?: ((event: BuildEvent) => void) | undefined;
}

export interface TargetOptions extends ProjectOptions {
  /** Names, globs or `all`, as `--target` takes them. */
  target?: string | readonly string[] | undefined;
  toolchain?: string | undefined;
  runner?: string | undefined;
  /** The machine for the ssh runner. */
  remote?: string | undefined;
}

export interface BuildOptions extends TargetOptions {
  /** Debug by default. */
  config?: string | undefined;
  jobs?: number | undefined;
  /** Arguments for the project's own build system, as `--option` gives them. */
  toolOptions?: readonly string[] | undefined;
  /** The name of a CMake preset. */
  preset?: string | undefined;
  /** After a failure, builds all that does not depend on it, and runs the tests that were built. */
  keepGoing?: boolean | undefined;
  rebuild?: boolean | undefined;
  offline?: boolean | undefined;
  locked?: boolean | undefined;
}

export interface CompileOptions extends BuildOptions {
  /** Products, steps or sources. Everything by default. */
  products?: readonly string[] | undefined;
}

export interface TestOptions extends BuildOptions {
  /** Names, globs or sources. All by default. */
  tests?: readonly string[] | undefined;
}

export interface RunOptions extends BuildOptions {
  /** A product or a script. The only program by default. */
  program?: string | undefined;
  args?: readonly string[] | undefined;
  stdin?: string | undefined;
  /** The program's working folder. The current one by default. */
  cwd?: string | undefined;
}

export interface Project {
  name: string;
  version?: string | undefined;
  root: string;
  /** The project file. Undefined if the folder has none. */
  file?: string | undefined;
  /** The project's own build system, such as CMake, if it has one. `products` and `tests` are then empty. */
  adapter?: string | undefined;
  configs: string[];
  /** In dependency order: each product comes after those that it uses. */
  products: { name: string; uses: string[] }[];
  tests: string[];
}

export interface Target {
  name: string;
  os: string;
  arch: string;
  abi: string;
  triple: string;
  /** Null if this host cannot build for the target. */
  toolchain: string | null;
  /** Null if this host cannot run the target's programs. */
  runner: string | null;
  /** True if nothing needs to be downloaded to build and run a C program. */
  installed: boolean;
}

export interface Failure {
  message: string;
  /** What the user can do about it. */
  hint?: string | undefined;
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
  actions: { ran: number; cached: number; fresh: number; failed: number };
  /** With absolute paths. */
  products: { name: string; kind: string; path: string }[];
  tests: TestResult[];
  error?: Failure;
  durationMs: number;
}

/** What `--json` prints. */
export interface BuildResult {
  ok: boolean;
  targets: TargetResult[];
}

/** `ok` means that the program was built, and ended with status 0. */
export interface RunResult extends BuildResult {
  /** Undefined if the build failed. */
  program?: {
    exitCode: number;
    stdout: string;
    stderr: string;
    /** How it crashed, if it did. */
    crash?: string | undefined;
  };
}

/**
 * A task is slow set-up work, such as installing a package. An action is one command of a build. Later versions may add
 * event types.
 */
export type BuildEvent =
  | { type: "task-started"; task: string }
  | {
      type: "task-progress";
      task: string;
      progress: { phase: string; unit?: "bytes" | "files"; done?: number; total?: number };
    }
  | { type: "task-ended"; task: string; ok: boolean }
  | { type: "action-started"; target: string; label: string; done: number; total: number }
  | { type: "action-ended"; target: string; label: string; outcome: "ran" | "cached" | "failed"; output: string }
  | { type: "target-built"; result: TargetResult }
  | { type: "target-failed"; target: string; error: BuildError }
  | { type: "test-ended"; target: string; result: TestResult }
  | { type: "notice"; level: "note" | "warning"; message: string };

/** An expected failure. Any other error is a bug. */
export declare class BuildError extends Error {
  /** The command's status: 2 for wrong usage or a bad project file. */
  readonly exitCode: 1 | 2;
  readonly hint: string | undefined;
  /** The output of the tool that failed, or the line of the file that has the error. */
  readonly output: string | undefined;
}

/** Gives the default export of `build.config.ts` its type. */
export declare function defineProject(project: (build: BuildFacts) => ProjectDefinition): typeof project;
export declare function defineProject(project: ProjectDefinition & { call?: never }): ProjectDefinition;

/** Reads and checks a project, with the variables of the host. */
export declare function loadProject(options?: ProjectOptions): Promise<Project>;

/** Lists every target, or the named ones, and how this host would build and run each. It downloads nothing. */
export declare function listTargets(options?: TargetOptions): Promise<Target[]>;

/** Builds for each target. If a build fails, the promise still resolves, with `ok` set to false. */
export declare function compile(options?: CompileOptions): Promise<BuildResult>;

/** Builds, then runs the tests on each target. */
export declare function test(options?: TestOptions): Promise<BuildResult>;

/** Builds one program for one target, runs it to its end, and returns what it printed. */
export declare function run(options?: RunOptions): Promise<RunResult>;
