import { colorsFor, formatError } from "../report/style.ts";
import { asBuildError, BuildError, errorCode, errorMessage } from "../system/errors.ts";
import { asJson, Interrupted } from "./console.ts";
import { splitAtDashes } from "./replay.ts";

function asBug(error: unknown): BuildError {
  if (errorCode(error) === "ERR_DLOPEN_FAILED") {
    return new BuildError(`cannot load a part of Crossway: ${errorMessage(error)}`, {
      hint: "Install Crossway again, in a folder that is not mounted noexec.",
    });
  }
  const output = process.env.CROSSWAY_DEBUG && error instanceof Error ? error.stack : undefined;
  const hint =
    "This is a bug in Crossway. Please report it, with the output of the same command under CROSSWAY_DEBUG=1.";
  return new BuildError(`internal error: ${String(error)}`, { output, hint });
}

/** Prints an error, and returns the exit status. */
export function reportFailure(thrown: unknown, argv: readonly string[]): number {
  if (thrown instanceof Interrupted) {
    process.stderr.write(`build: ${thrown.message}\n`);
    return thrown.status;
  }
  const error = asBuildError(thrown) ?? asBug(thrown);
  process.stderr.write(formatError(error, colorsFor(process.stderr, process.env)));
  if (splitAtDashes(argv).own.includes("--json")) {
    process.stdout.write(asJson({ ok: false, targets: [], error: { message: error.message, hint: error.hint } }));
  }
  return error.exitCode;
}
