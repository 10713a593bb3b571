import type { Dispatcher } from "undici";
import { BuildError } from "../../system/errors.ts";
import type { Environment } from "../../system/host.ts";
import { lookupReachedFirst } from "./address-order.ts";
import { UrlFailure } from "./failure.ts";
import { basicAuthorization, httpUrl } from "./url.ts";

const REDIRECTS = [301, 302, 303, 307, 308];
const MAX_REDIRECTS = 10;

export type Response = Dispatcher.ResponseData;

/** Never undefined, or undici would read this process's environment instead. */
function proxySetting(env: Environment, name: string): string {
  const value = (env[name.toLowerCase()] || env[name] || "").trim();
  if (value === "") return "";
  const url = httpUrl(value.includes("://") ? value : `http://${value}`);
  // A bare "%" in a password is meant literally.
  if (url) return url.href.replace(/%(?![\da-f]{2})/gi, "%25");
  throw new BuildError(`${name} is not an http or https URL`, {
    hint: "Write it as http://HOST:PORT or http://USER:PASSWORD@HOST:PORT, with special characters percent-encoded.",
  });
}

/** Node's own limit, which a link with a long round trip exceeds. */
const LEAST_ADDRESS_MS = 250;

/** Its sockets close when `signal` aborts, even those still connecting. Each of a host's addresses gets `addressMs`. */
export async function openDispatcher(env: Environment, signal: AbortSignal, addressMs: number): Promise<Dispatcher> {
  const { EnvHttpProxyAgent } = await import("undici");
  const socketOptions = {
    rejectUnauthorized: true,
    signal,
    // The caller's limit on silence covers connecting too.
    timeout: 0,
    autoSelectFamily: true,
    autoSelectFamilyAttemptTimeout: Math.max(LEAST_ADDRESS_MS, Math.round(addressMs)),
    lookup: lookupReachedFirst,
  };
  return new EnvHttpProxyAgent({
    httpProxy: proxySetting(env, "HTTP_PROXY"),
    httpsProxy: proxySetting(env, "HTTPS_PROXY"),
    noProxy: env.no_proxy || env.NO_PROXY || "",
    // Many proxies allow tunnels to port 443 only.
    proxyTunnel: false,
    connect: socketOptions,
    proxyTls: socketOptions,
  });
}

export function headerOf(response: Response, name: string): string | undefined {
  const value = response.headers[name];
  return Array.isArray(value) ? value[0] : value;
}

/** Follows redirects. A URL's credentials go to its own origin only. */
export async function get(
  dispatcher: Dispatcher,
  address: string,
  headers: Record<string, string>,
  signal: AbortSignal,
): Promise<Response> {
  const logins = new Map<string, string>();
  let url = httpUrl(address);
  if (!url) throw new UrlFailure("it is not an http or https URL");
  for (let hop = 0; hop <= MAX_REDIRECTS; hop++) {
    const authorization = basicAuthorization(url) ?? logins.get(url.origin);
    if (authorization) logins.set(url.origin, authorization);
    const response = await dispatcher.request({
      method: "GET",
      origin: url.origin,
      path: url.pathname + url.search,
      headers: { "user-agent": "crossway", "accept-encoding": "identity", authorization, ...headers },
      signal,
    });
    // A body that nobody reads fails when its connection is closed.
    response.body.on("error", () => {});
    const location = headerOf(response, "location");
    if (!REDIRECTS.includes(response.statusCode) || !location) return response;
    await response.body.dump();
    const next = httpUrl(location, url);
    if (!next) throw new UrlFailure("it redirects to something that is not an http or https URL");
    if (url.protocol === "https:" && next.protocol === "http:") throw new UrlFailure("it redirects from https to http");
    url = next;
  }
  throw new UrlFailure(`it redirects more than ${MAX_REDIRECTS} times`);
}
