import type { ProcessResult, ProcessSpec } from "../system/process.ts";

export interface ExtraInputs {
  /** Files that the command may have read or looked for. They need not exist. */
  inputs: readonly string[];
  /** The files that it searched for, as found or as written. A new file of such a name may shadow what it found. */
  names: readonly string[];
  /** The output contains the current time, as from `__TIME__`, so it must not be cached. */
  embedsTime: boolean;
}

/** One command. Paths start from the project's root unless they are absolute. */
export interface Action {
  /** What the user reads: "compile src/main.c". */
  label: string;
  argv: readonly string[];
  /** The variables that may change the result. */
  env: Readonly<Record<string, string>>;
  /** Changes when the tool does, for a tool whose path alone does not show it. */
  identity: string;
  inputs: readonly string[];
  /** Files that change the result by being there, or by not being there. */
  optionalInputs?: readonly string[] | undefined;
  /** Outputs of other actions that must be up to date first, and count as inputs only if the command reads them. */
  after?: readonly string[] | undefined;
  /** The first one names the action. All are removed before it runs. */
  outputs: readonly [string, ...string[]];
  /** A folder that only this action writes to. It is emptied before the action runs. */
  ownFolder?: string | undefined;
  /** It runs in every build, and may change any file. */
  alwaysRuns?: boolean | undefined;
  /** Written just before the command runs, and removed after it. */
  responseFile?: { path: string; content: string } | undefined;
  /** For a tool that reads any of its options from an `@file`: how a word is written there. */
  quoteInFile?: ((word: string) => string) | undefined;
  /** Where the command lists the files that it read, in Make's syntax. */
  depfile?: string | undefined;
  /** Finds further inputs in another way, and may take its own lines out of the output. */
  discover?: ((result: ProcessResult) => { inputs: string[]; result?: ProcessResult }) | undefined;
  /** Given the declared and then the discovered inputs, finds the dependencies that no tool reports. */
  inspect?: ((read: readonly string[], action?: Pick<Action, "argv" | "searchFolders">) => ExtraInputs) | undefined;
  /** Where it searches, besides the project's own tree. */
  searchFolders?: readonly string[] | undefined;
  /** It may write to its own inputs, as a formatter does. */
  mayRewriteInputs?: boolean | undefined;
  /** It is never cached, because it writes more than its outputs or they are valid only in this folder. */
  isUncacheable?: boolean | undefined;
  /** Throws a BuildError to fail the action before its command starts. */
  checkInputs?: (() => void) | undefined;
  /** Throws a BuildError to refuse what the command wrote. */
  checkOutputs?: (() => void) | undefined;
  /** A remedy for a failure with this output. */
  hintFor?: ((output: string) => string | undefined) | undefined;
  /** Runs the command in another way than as a plain process. */
  start?: ((job: ProcessSpec) => Promise<ProcessResult>) | undefined;
}
