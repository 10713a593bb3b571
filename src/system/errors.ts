export interface FailureDetails {
  /** What the user can do about it. Printed apart from the cause. */
  hint?: string | undefined;
  /** A tool's own output or a source excerpt, printed as it is. */
  output?: string | undefined;
  cause?: unknown;
}

/** An expected failure. Anything else that is thrown is a bug. */
export class BuildError extends Error {
  override readonly name: string = "BuildError";
  readonly exitCode: 1 | 2;
  readonly hint: string | undefined;
  readonly output: string | undefined;

  constructor(message: string, details: FailureDetails = {}, exitCode: 1 | 2 = 1) {
    super(message, { cause: details.cause });
    this.exitCode = exitCode;
    this.hint = details.hint;
    this.output = details.output;
  }
}

/** Wrong usage or a bad project file. */
export function usageError(message: string, details: FailureDetails = {}): BuildError {
  return new BuildError(message, details, 2);
}

/** The same failure, with `prefix` before its message. */
export function withPrefix(prefix: string, error: BuildError): BuildError {
  const { message, hint, output, exitCode } = error;
  return new BuildError(`${prefix}: ${message}`, { hint, output, cause: error }, exitCode);
}

export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const SYSTEM_ERROR_HINTS: Record<string, string> = {
  ENOSPC: "The disk is full. Free some space (`build package prune` may help) and run the command again.",
  EDQUOT: "The disk quota is used up. Free some space (`build package prune` may help) and run the command again.",
  EROFS: "The file system is read-only. For the cache, set CROSSWAY_CACHE_DIR to a folder that you can write to.",
  EACCES: "Check its permissions. For the cache, set CROSSWAY_CACHE_DIR to a folder that you can write to.",
  EPERM: "Check its permissions. For the cache, set CROSSWAY_CACHE_DIR to a folder that you can write to.",
  EMFILE: "Too many files are open. Lower -j or raise `ulimit -n`.",
  ENOTDIR: "A file is in the way of a folder that is needed. Move or delete the file.",
  EEXIST: "A file is in the way of a folder that is needed. Move or delete the file.",
  EISDIR: "A folder is in the way of a file that is needed. Move or delete the folder.",
};

/** System errors, such as a full disk, are expected failures too. Returns undefined for a bug. */
export function asBuildError(error: unknown): BuildError | undefined {
  if (error instanceof BuildError) return error;
  const code = errorCode(error);
  if (code === undefined || !(error instanceof Error) || !("syscall" in error)) return undefined;
  return new BuildError(error.message, { hint: SYSTEM_ERROR_HINTS[code], cause: error });
}

/** What `work` returns, or undefined if it throws an error that `isExpected` accepts. */
export function unless<T>(isExpected: (error: unknown) => unknown, work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (isExpected(error)) return undefined;
    throw error;
  }
}

/** For a question whose failure, of any kind, only means that there is no answer. */
export function unlessThrown<T>(work: () => T): T | undefined {
  return unless(() => true, work);
}

/** For work that is only an optimisation, which a full, read-only or damaged disk must not turn into a failure. */
export function ignoringSystemErrors<T>(work: () => T): T | undefined {
  return unless(asBuildError, work);
}

/** What `work` returns, or the `BuildError` that it throws. */
export function orError<T>(work: () => T): T | BuildError {
  try {
    return work();
  } catch (error) {
    if (error instanceof BuildError) return error;
    throw error;
  }
}

export function unlessBuildError<T>(work: () => T): T | undefined {
  return unless((error) => error instanceof BuildError, work);
}
