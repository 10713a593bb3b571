import { resolve } from "node:path";
import { claimFolder } from "../outputs/claims.ts";
import { outputFolder } from "../plan/layout.ts";
import { namedBuildTools } from "../project/libraries/build-tools.ts";
import { renderCommand } from "../project/steps/command-line.ts";
import { buildEnv, type HookMoment } from "../project/steps/hooks.ts";
import { projectFor, type Session } from "../resolve/session.ts";
import { fetchBuildTools, pathWith } from "../store/build-tools.ts";
import { BuildError } from "../system/errors.ts";
import { runProcess, transcriptOf } from "../system/process.ts";
import { afterTick } from "../system/stamp.ts";
import type { Target } from "../target/model.ts";

/**
 * Runs the project's own hooks for one target, in order. They lie outside the graph: `before` may write the sources
 * that it is planned from, and an adapter's project has none.
 */
export async function runHooks(moment: HookMoment, session: Session, target: Target): Promise<void> {
  const { context } = session;
  const project = projectFor(session, target);
  const hooks = project.hooks.filter((hook) => hook.moment === moment);
  if (hooks.length === 0) return;
  context.witness.markIncomplete();
  // A hook may be the first to write there.
  claimFolder(project, outputFolder(project, target, session.config.name));
  const tools = await fetchBuildTools(namedBuildTools(project.files, context.witness), session.store);
  const env = { ...context.env, ...pathWith(tools, context.env) };
  for (const [index, { command, owner }] of hooks.entries()) {
    const argv = renderCommand(command);
    const cwd = resolve(project.root, owner.folder);
    const about = { target: target.name, label: `${moment} ${owner.member ?? project.name}`, total: hooks.length };
    context.emit({ type: "action-started", ...about, done: index });
    const startedAt = performance.now();
    const result = await runProcess({ argv, cwd, env: { ...env, ...buildEnv(owner) }, signal: context.signal });
    context.emit({
      ...{ type: "action-ended", ...about, done: index + 1, argv, cwd, reason: "it always runs" },
      outcome: result.code === 0 ? "ran" : "failed",
      output: transcriptOf(result),
      durationMs: performance.now() - startedAt,
    });
    if (result.code !== 0) throw new BuildError(`the hook "${moment}" failed`);
  }
  await afterTick();
  session.workspace.hashes.invalidate();
  if (moment === "before") projectFor(session, target, { anew: true });
}
