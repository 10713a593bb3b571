import { BuildError, errorCode, errorMessage } from "../../system/errors.ts";
import { formatDuration } from "../../system/units.ts";
import { redact } from "./url.ts";

/**
 * How a server failed: it lacks the file, sent one with a wrong hash or signature, asks to come back later, cannot be
 * reached, sent nothing for too long, or refused in some other, lasting way.
 */
export type Fault = "missing" | "wrong" | "busy" | "unreachable" | "silent" | "refused";

/** Asking the same URL again may help. */
export function isTransient(fault: Fault | undefined): boolean {
  return fault === "busy" || fault === "unreachable" || fault === "silent";
}

/** No URL gave the file. `fault` and `reason` are those of the failure that tells the most. */
export class DownloadError extends BuildError {
  readonly fault: Fault;
  readonly reason: string;

  constructor(message: string, hint: string | undefined, failure: UrlFailure | undefined) {
    super(message, { hint });
    this.fault = failure?.details.fault ?? "refused";
    this.reason = failure?.message ?? message;
  }
}

/** Every URL answered 404 or 410. */
export class NotFoundError extends DownloadError {}

interface Details {
  /** "refused" by default. */
  fault?: Fault;
  retryAfterMs?: number | undefined;
  hint?: string;
}

/** Why one URL did not give the file. Its message never holds a credential. */
export class UrlFailure extends Error {
  readonly details: Details;

  constructor(message: string, details: Details = {}) {
    super(message);
    this.details = details;
  }
}

const NETWORK_HINT = "Check the network and any proxy (HTTPS_PROXY, NO_PROXY), then run the command again.";
const CERTIFICATE_HINT =
  "If a proxy or mirror has its own certificate authority, set NODE_EXTRA_CA_CERTS to that authority's PEM file.";
const PROXY_LOGIN_HINT = "Put the proxy's login in HTTPS_PROXY or HTTP_PROXY, as http://USER:PASSWORD@HOST:PORT.";

function retryAfterMs(header: string | undefined): number | undefined {
  if (!header) return undefined;
  const wait = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return wait > 0 ? wait : undefined;
}

export function statusFailure(status: number, retryAfter?: string, who = "the server"): UrlFailure {
  const message = `${who} answered ${status}`;
  if (status === 404 || status === 410)
    return new UrlFailure(message, who === "the server" ? { fault: "missing" } : {});
  if (status === 407) return new UrlFailure("the proxy requires a login (407)", { hint: PROXY_LOGIN_HINT });
  if (status === 401 || status === 403) return new UrlFailure(message, { hint: "Check your login and access rights." });
  if (status !== 408 && status !== 429 && status < 500) return new UrlFailure(message);
  return new UrlFailure(message, { fault: "busy", retryAfterMs: retryAfterMs(retryAfter), hint: "Try again later." });
}

export function networkFailure(error: unknown): UrlFailure {
  if (error instanceof UrlFailure) return error;
  const code = errorCode(error) ?? "";
  const message = errorMessage(error) || code;
  if (/CERT|SELF_SIGNED|UNABLE_TO_VERIFY|INVALID_CA|PRX_TLS/.test(code)) {
    return new UrlFailure(`its certificate is not trusted (${message})`, { hint: CERTIFICATE_HINT });
  }
  // undici gives a proxy's status only in its message.
  const proxyStatus = /^Proxy [a-zA-Z ]+\((\d+)\)/.exec(message)?.[1];
  if (proxyStatus) return statusFailure(Number(proxyStatus), undefined, "the proxy");
  return new UrlFailure(`the transfer failed (${message.trim()})`, { fault: "unreachable", hint: NETWORK_HINT });
}

export function describeSilence(milliseconds: number): string {
  return `no data arrived for ${formatDuration(milliseconds)}`;
}

export function silenceFailure(milliseconds: number): UrlFailure {
  return new UrlFailure(describeSilence(milliseconds), { fault: "silent", hint: NETWORK_HINT });
}

export function nameOfDownload(urls: readonly string[]): string {
  return redact(urls[0] ?? "").replace(/.*\/(?=.)/s, "") || "a file";
}

/** One error for all the URLs that were tried. */
export function downloadError(failures: ReadonlyMap<string, UrlFailure>): BuildError {
  const reasons = [...failures].map(([url, { message }]) => `\n  ${redact(url)}: ${message}`).join("");
  const message = `Cannot download ${nameOfDownload([...failures.keys()])}:${reasons || " no URL is known"}`;
  const all = [...failures.values()];
  const telling =
    all.find(({ details }) => details.fault === "wrong") ?? all.find(({ details }) => details.fault !== "missing");
  if (all.length > 0 && !telling) {
    return new NotFoundError(message, "The file may have moved. Check the URL, or use another mirror.", all[0]);
  }
  const hints = new Set(all.flatMap(({ details }) => details.hint ?? []));
  return new DownloadError(message, [...hints].join(" ") || undefined, telling);
}
