import { assetPath } from "../system/assets.ts";
import { writeChecked } from "../system/checked-record.ts";
import { asBuildError } from "../system/errors.ts";
import { noActions, type TargetResult } from "../system/events.ts";
import { warmToolsUsed } from "../toolchain/warm/head-start.ts";
import { asJson, type CommandConsole } from "./console.ts";
import { type Replay, replayKey, replayPath } from "./replay.ts";

const LIFETIME_MS = 86_400_000;

function asUnchanged(result: TargetResult): TargetResult {
  const { ran, cached, fresh } = result.actions;
  return { ...result, actions: { ...noActions(), fresh: ran + cached + fresh }, durationMs: 0 };
}

/**
 * After a successful build, records what the same command will print and run for as long as its inputs are unchanged.
 */
export async function recordReplay(
  { context, flags, renderEvents }: CommandConsole,
  results: readonly TargetResult[],
  start?: Replay["start"],
): Promise<void> {
  if (flags.watch || flags.rebuild || flags.timings || flags.trace !== undefined) return;
  const targets = results.map(asUnchanged);
  const stderr = renderEvents(targets.map((result) => ({ type: "target-built", result })));
  const stdout = flags.json && !start ? asJson({ ok: true, targets }) : "";
  context.witness.stat(assetPath("dist", "main.cjs"));
  try {
    const snapshot = await context.witness.takeSnapshot();
    if (!snapshot) return;
    const [key, expires] = [replayKey(), Date.now() + LIFETIME_MS];
    const replay: Replay = { format: 2, key, expires, snapshot, stdout, stderr, start, warmTools: warmToolsUsed() };
    writeChecked(replayPath(context.cache, key), replay);
  } catch (error) {
    if (!asBuildError(error)) throw error;
  }
}
