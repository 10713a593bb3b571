import { formatBytes } from "../../system/units.ts";
import type { TransferContext } from "../transfer.ts";
import { get, headerOf, openDispatcher, type Response } from "./connection.ts";
import { networkFailure, silenceFailure, statusFailure, UrlFailure } from "./failure.ts";
import { stallLimitMs } from "./patience.ts";
import type { Sink } from "./sink.ts";

export interface Transfer {
  sink: Sink;
  size?: number | undefined;
  maxBytes: number;
  onBytes?: ((received: number, total: number | undefined) => void) | undefined;
  /** Says what is wrong with the complete content. With such a check, a download can resume from any URL. */
  verify?: (() => Promise<UrlFailure | undefined>) | undefined;
  /** The caller has another server to turn to, so this one gets little time and no retry that brings nothing. */
  isHasty?: boolean | undefined;
  /** Which version of which URL the sink holds the start of. */
  source?: { url: string; validator: string | undefined };
}

function resumeHeaders(url: string, { sink, verify, source }: Transfer): Record<string, string> {
  if (sink.size === 0) return {};
  const range = `bytes=${sink.size}-`;
  if (verify) return { range };
  return source?.url === url && source.validator ? { range, "if-range": source.validator } : {};
}

function validatorOf(response: Response): string | undefined {
  const tag = headerOf(response, "etag");
  return tag && !tag.startsWith("W/") ? tag : headerOf(response, "last-modified");
}

/** Readies the sink for the response's body, and returns the whole file's size if the server states it. */
function accept(url: string, response: Response, transfer: Transfer): number | undefined {
  const { sink } = transfer;
  const status = response.statusCode;
  if (status === 200) {
    sink.clear();
    transfer.source = { url, validator: validatorOf(response) };
    const length = headerOf(response, "content-length");
    return length === undefined ? undefined : Number(length);
  }
  if (status !== 206 && status !== 416) throw statusFailure(status, headerOf(response, "retry-after"));
  const [, start, total] = /^bytes (\d+)-\d+\/(\d+)?/.exec(headerOf(response, "content-range") ?? "") ?? [];
  if (status === 206 && Number(start) === sink.size) return total === undefined ? undefined : Number(total);
  sink.clear();
  throw new UrlFailure("the server did not send the range that was asked for", { fault: "busy" });
}

function checkSize(bytes: number, isWhole: boolean, { size, maxBytes, sink }: Transfer): void {
  let problem: string | undefined;
  if (bytes > maxBytes) problem = `it is larger than the limit of ${formatBytes(maxBytes)}`;
  else if (size !== undefined && (bytes > size || (isWhole && bytes < size))) {
    problem = `it has the wrong size (${isWhole ? "" : "at least "}${bytes} bytes where ${size} were expected)`;
  }
  if (problem === undefined) return;
  if (!isWhole) sink.clear();
  throw new UrlFailure(problem, {
    fault: "wrong",
    hint: "The server's file is not the expected one. Try another mirror.",
  });
}

/** Separates network errors from disk errors, which a retry cannot fix. */
async function* bodyOf(response: Response): AsyncGenerator<Buffer> {
  try {
    yield* response.body;
  } catch (error) {
    throw networkFailure(error);
  }
}

async function receive(url: string, response: Response, transfer: Transfer, onProgress: () => void): Promise<void> {
  const { sink, onBytes } = transfer;
  const stated = accept(url, response, transfer);
  if (stated !== undefined) checkSize(stated, true, transfer);
  const total = stated ?? transfer.size;
  onBytes?.(sink.size, total);
  for await (const chunk of bodyOf(response)) {
    onProgress();
    checkSize(sink.size + chunk.length, false, transfer);
    sink.append(chunk);
    onBytes?.(sink.size, total);
  }
  if (total !== undefined && sink.size < total) throw networkFailure(`cut after ${sink.size} of ${total} bytes`);
}

/** Asks one URL once for what the sink lacks. Throws a `UrlFailure` when the server or the network is at fault. */
export async function attempt(url: string, transfer: Transfer, context: TransferContext): Promise<void> {
  context.signal.throwIfAborted();
  const stop = new AbortController();
  const signal = AbortSignal.any([context.signal, stop.signal]);
  const stallMs = stallLimitMs(context.env, transfer.isHasty);
  // A third of the time for each address leaves room for a second one, and for the answer.
  const dispatcher = await openDispatcher(context.env, signal, stallMs / 3);
  let verdict: NodeJS.Immediate | undefined;
  // What arrived while this process was busy is read before the verdict.
  const watchdog = setTimeout(() => (verdict = setImmediate(() => stop.abort())), stallMs);
  const onProgress = (): void => {
    clearImmediate(verdict);
    watchdog.refresh();
  };
  try {
    const response = await get(dispatcher, url, resumeHeaders(url, transfer), signal).catch((error) => {
      throw networkFailure(error);
    });
    onProgress();
    await receive(url, response, transfer, onProgress);
  } catch (error) {
    context.signal.throwIfAborted();
    throw stop.signal.aborted ? silenceFailure(stallMs) : error;
  } finally {
    clearTimeout(watchdog);
    await dispatcher.destroy();
  }
}
