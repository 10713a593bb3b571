import { readFileSync } from "node:fs";
import { join } from "node:path";
import { BuildError, usageError } from "../../system/errors.ts";
import { writeIfChanged } from "../../system/files.ts";
import { choicesHint } from "../../system/suggestions.ts";
import { lastLines } from "../../system/tool.ts";
import type { ToolSession } from "../external/tool-session.ts";
import { JOURNAL } from "../external/wrappers/gnu-scripts.ts";

const JOURNAL_POLL_MS = 200;

/** Make prints no progress, so the compiler wrappers keep a journal of what they do. */
export async function runMake(
  session: ToolSession,
  make: readonly string[],
  targets: readonly string[],
): Promise<void> {
  const { context, counts, targetName: target } = session;
  const journal = join(session.request.folder, "logs", "journal");
  writeIfChanged(journal, "");
  let done = 0;
  const catchUp = (): void => {
    const labels = readFileSync(journal, "utf8").split("\n").slice(0, -1);
    for (const label of labels.slice(done))
      context.emit({ type: "action-started", target, label, done, total: ++done });
  };
  const timer = setInterval(catchUp, JOURNAL_POLL_MS);
  const argv = [...make, "-j", session.jobs, ...(session.request.keepGoing ? ["-k"] : []), ...targets];
  const step = { name: "build", argv, env: { [JOURNAL]: journal }, isParallel: true, startsPrograms: true };
  const { ok, output, stderr, log, durationMs } = await session.run(step).finally(() => clearInterval(timer));
  catchUp();
  counts.ran += ok ? done : Math.max(0, done - 1);
  if (ok) {
    // Even -q runs the recipes that call make, and the journal shows if one of those compiles.
    context.witness.stat(journal);
    session.recordUpToDateCheck(step, await session.wrappers.enclose([...make, "-q", ...targets]));
    const ended = { outcome: "ran", reason: "make found it out of date", output: stderr, argv, durationMs } as const;
    if (done > 0) context.emit({ type: "action-ended", target, label: "make", done, total: done, ...ended });
    return;
  }
  const unknown = targets.find((name) => stderr.includes(`No rule to make target '${name}'.`));
  if (unknown !== undefined)
    throw usageError(`the Makefile has no target "${unknown}"`, { hint: choicesHint(unknown, ["all"]) });
  counts.failed++;
  const printed = lastLines(stderr || output, 40).replaceAll(`${session.tree}/`, "");
  throw new BuildError("the build failed", { output: printed, hint: session.hintFor(output, log) });
}
