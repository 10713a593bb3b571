import { formatBytes, formatDuration } from "../../system/units.ts";
import type { TransferContext } from "../transfer.ts";
import { get, headerOf, openDispatcher, type Response } from "./connection.ts";
import { networkFailure, statusFailure, UrlFailure } from "./failure.ts";
import type { Sink } from "./sink.ts";

export interface Transfer {
  sink: Sink;
  size?: number | undefined;
  maxBytes: number;
  onBytes?: ((received: number, total: number | undefined) => void) | undefined;
  /** Says what is wrong with the complete content. With such a check, a download can resume from any URL. */
  verify?: (() => Promise<UrlFailure | undefined>) | undefined;
  /** Which version of which URL the sink holds the start of. */
  source?: { url: string; validator: string | undefined };
}

/** An hour. A timer that is set too far ahead fires at once. */
const MAX_SETTING_MS = 3_600_000;

export function millisecondsSetting(text: string | undefined, fallback: number): number {
  return Number(text) > 0 ? Math.min(Number(text), MAX_SETTING_MS) : fallback;
}

/** How long a server may send nothing. */
export function stallLimitMs(env: TransferContext["env"]): number {
  return millisecondsSetting(env.CROSSWAY_STALL_MS, 30_000);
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
  throw new UrlFailure("the server did not send the range that was asked for", { transient: true });
}

function checkSize(bytes: number, isWhole: boolean, { size, maxBytes, sink }: Transfer): void {
  let problem: string | undefined;
  if (bytes > maxBytes) problem = `it is larger than the limit of ${formatBytes(maxBytes)}`;
  else if (size !== undefined && (bytes > size || (isWhole && bytes < size))) {
    problem = `it has the wrong size (${isWhole ? "" : "at least "}${bytes} bytes where ${size} were expected)`;
  }
  if (problem === undefined) return;
  if (!isWhole) sink.clear();
  throw new UrlFailure(problem, { hint: "The server's file is not the expected one. Try another mirror." });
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
  const dispatcher = await openDispatcher(context.env, signal);
  const stallMs = stallLimitMs(context.env);
  const watchdog = setTimeout(() => stop.abort(), stallMs);
  try {
    const response = await get(dispatcher, url, resumeHeaders(url, transfer), signal).catch((error) => {
      throw networkFailure(error);
    });
    watchdog.refresh();
    await receive(url, response, transfer, () => watchdog.refresh());
  } catch (error) {
    context.signal.throwIfAborted();
    throw stop.signal.aborted ? networkFailure(`no data arrived for ${formatDuration(stallMs)}`) : error;
  } finally {
    clearTimeout(watchdog);
    await dispatcher.destroy();
  }
}
