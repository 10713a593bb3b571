import type { Environment } from "../../system/host.ts";

/** An hour. A timer that is set too far ahead fires at once. */
const MAX_SETTING_MS = 3_600_000;
const HASTY_STALL_MS = 8000;
/** The longest wait, as a multiple of the first. */
const MAX_WAIT_FACTOR = 60;
/** Rounds in a row that may bring no new byte. */
export const MAX_IDLE_ROUNDS = 5;

function millisecondsSetting(text: string | undefined, fallback: number): number {
  return Number(text) > 0 ? Math.min(Number(text), MAX_SETTING_MS) : fallback;
}

/** How long a server may send nothing. `isHasty` is for one that another can replace. */
export function stallLimitMs(env: Environment, isHasty = false): number {
  const limit = millisecondsSetting(env.CROSSWAY_STALL_MS, 30_000);
  return isHasty ? Math.min(HASTY_STALL_MS, limit / 2) : limit;
}

export function retryWaitMs(env: Environment, idleRounds: number, askedMs = 0): number {
  const firstMs = millisecondsSetting(env.CROSSWAY_RETRY_MS, 500);
  return Math.min(Math.max(firstMs * 2 ** Math.max(0, idleRounds - 1), askedMs), firstMs * MAX_WAIT_FACTOR);
}
