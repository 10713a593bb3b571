import { runInForeground } from "../runner/foreground.ts";
import type { Launch } from "../runner/launch.ts";
import { print } from "./replay.ts";

/** Runs the user's program, says so if it crashed, and returns its status. */
export async function startProgram(
  { name, launch }: { name: string; launch: Launch },
  args: readonly string[],
  stop?: AbortSignal,
): Promise<number> {
  const { status, verdict } = await runInForeground(launch, args, stop);
  if (verdict) print(2, `build: ${name} ${verdict}\n`);
  return status;
}
