import { setTimeout as sleep } from "node:timers/promises";
import { JobPool } from "../../system/pool.ts";
import { notify, type TransferContext } from "../transfer.ts";
import { attempt, type Transfer } from "./attempt.ts";
import { downloadError, isTransient, UrlFailure } from "./failure.ts";
import { MAX_IDLE_ROUNDS, retryWaitMs } from "./patience.ts";
import { redact } from "./url.ts";

const transfers = new JobPool(6);
const MAX_ROUNDS = 100;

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
  if (!hadBytes) return failure;
  // The bytes from before the download was resumed may be the bad ones.
  notify(context, "warning", `the resumed download of ${redact(url)} has the wrong SHA-256, so it starts again`);
  return tryUrl(url, transfer, context);
}

function warnOfWrongFiles(failures: ReadonlyMap<string, UrlFailure>, context: TransferContext): void {
  for (const [url, { details, message }] of failures) {
    if (details.fault === "wrong") notify(context, "warning", `refused ${redact(url)}: ${message}`);
  }
}

/** Each round asks every URL that may yet work, so one that fails does not hold up the next. */
export async function transferFromAny(urls: string[], transfer: Transfer, context: TransferContext): Promise<void> {
  const failures = new Map<string, UrlFailure>();
  const maxIdleRounds = transfer.isHasty ? 1 : MAX_IDLE_ROUNDS;
  let remaining = [...new Set(urls)];
  let furthest = transfer.sink.size;
  for (let round = 1, idleRounds = 0; ; round++) {
    for (const url of remaining) {
      const failure = await tryUrl(url, transfer, context);
      if (!failure) return warnOfWrongFiles(failures, context);
      failures.set(url, failure);
      if (transfer.isHasty && failure.details.fault === "silent") throw downloadError(failures);
    }
    remaining = remaining.filter((url) => isTransient(failures.get(url)?.details.fault));
    idleRounds = transfer.sink.size > furthest ? 0 : idleRounds + 1;
    furthest = Math.max(furthest, transfer.sink.size);
    if (remaining.length === 0 || idleRounds === maxIdleRounds || round === MAX_ROUNDS) throw downloadError(failures);
    const askedMs = Math.max(...remaining.map((url) => failures.get(url)?.details.retryAfterMs ?? 0));
    await sleep(retryWaitMs(context.env, idleRounds, askedMs), undefined, { signal: context.signal });
  }
}
