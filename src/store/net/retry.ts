import { setTimeout as sleep } from "node:timers/promises";
import { JobPool } from "../../system/pool.ts";
import type { TransferContext } from "../transfer.ts";
import { attempt, millisecondsSetting, type Transfer } from "./attempt.ts";
import { downloadError, UrlFailure } from "./failure.ts";

const transfers = new JobPool(6);
/** Rounds in a row that may bring no new byte. */
const MAX_IDLE_ROUNDS = 5;
const MAX_ROUNDS = 100;
/** The longest wait, as a multiple of the first. */
const MAX_WAIT_FACTOR = 60;

async function tryUrl(url: string, transfer: Transfer, context: TransferContext): Promise<UrlFailure | undefined> {
  const hadBytes = transfer.sink.size > 0;
  try {
    await transfers.run(() => attempt(url, transfer, context));
  } catch (error) {
    if (error instanceof UrlFailure) return error;
    throw error;
  }
  const failure = await transfer.verify?.();
  if (!failure) return undefined;
  transfer.sink.clear();
  // The bytes from before the download was resumed may be the bad ones.
  return hadBytes ? tryUrl(url, transfer, context) : failure;
}

/** Each round asks every URL that may yet work, so a mirror that is down does not hold up the next. */
export async function transferFromAny(urls: string[], transfer: Transfer, context: TransferContext): Promise<void> {
  const firstWaitMs = millisecondsSetting(context.env.CROSSWAY_RETRY_MS, 500);
  const failures = new Map<string, UrlFailure>();
  let remaining = [...new Set(urls)];
  let furthest = transfer.sink.size;
  for (let round = 1, idleRounds = 0; ; round++) {
    for (const url of remaining) {
      const failure = await tryUrl(url, transfer, context);
      if (!failure) return;
      failures.set(url, failure);
    }
    remaining = remaining.filter((url) => failures.get(url)?.details.transient);
    idleRounds = transfer.sink.size > furthest ? 0 : idleRounds + 1;
    furthest = Math.max(furthest, transfer.sink.size);
    if (remaining.length === 0 || idleRounds === MAX_IDLE_ROUNDS || round === MAX_ROUNDS) throw downloadError(failures);
    const askedMs = remaining.map((url) => failures.get(url)?.details.retryAfterMs ?? 0);
    const waitMs = Math.max(firstWaitMs * 2 ** Math.max(0, idleRounds - 1), ...askedMs);
    await sleep(Math.min(waitMs, firstWaitMs * MAX_WAIT_FACTOR), undefined, { signal: context.signal });
  }
}
