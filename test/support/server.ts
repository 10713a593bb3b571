import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { createServer, request as forward } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { connect } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";

const LOOPBACK = "127.0.0.1";

async function listen(server, scheme, closeWithTest) {
  const sockets = new Set();
  server.on("connection", (socket) => {
    sockets.add(socket);
    socket.on("close", () => sockets.delete(socket));
  });
  await new Promise((ready) => server.listen(0, LOOPBACK, ready));
  const close = () => {
    for (const socket of sockets) socket.destroy();
    return new Promise((closed) => server.close(() => closed()));
  };
  if (closeWithTest) onTestFinished(close);
  const { port } = server.address();
  return { url: `${scheme}://${LOOPBACK}:${port}`, port, close };
}

function contentOf(source, path) {
  const name = path.slice(1);
  if (typeof source !== "string") {
    const content = source instanceof Map ? (source.get(name) ?? source.get(path)) : (source[name] ?? source[path]);
    return content === undefined ? undefined : Buffer.from(content);
  }
  const file = join(source, join("/", name));
  return statSync(file, { throwIfNoEntry: false })?.isFile() ? readFileSync(file) : undefined;
}

/** Sends the body in ten parts, with a pause after each. */
async function drip(body, response, pauseMs) {
  const step = Math.ceil(body.length / 10);
  for (let at = 0; at < body.length; at += step) {
    response.write(body.subarray(at, at + step));
    await sleep(pauseMs);
  }
  response.end();
}

function sendFile(content, { headers }, response, fault) {
  const etag = `"${createHash("sha1").update(content).digest("hex")}"`;
  const mayResume = !fault.ignoreRange && (headers["if-range"] ?? etag) === etag;
  const start = Number((mayResume && /^bytes=(\d+)-$/.exec(headers.range ?? "")?.[1]) || 0);
  if (start > 0 && start >= content.length) return response.writeHead(416).end();
  const body = content.subarray(start);
  response.writeHead(start > 0 ? 206 : 200, {
    etag,
    ...(fault.chunked ? {} : { "content-length": body.length }),
    ...(start > 0 ? { "content-range": `bytes ${start}-${content.length - 1}/${content.length}` } : {}),
    ...fault.headers,
  });
  if (fault.dripMs) return drip(body, response, fault.dripMs);
  const sent = fault.cutAfter ?? fault.stallAfter ?? body.length;
  if (sent >= body.length) return response.end(body);
  return response.write(body.subarray(0, sent), () => fault.cutAfter !== undefined && response.socket?.end());
}

/**
 * Serves a folder, or an object or Map of contents by path, on loopback. Returns `{url, port, requests, hook, close}`.
 *
 * `hook({path, headers, count})`, where `count` is 1 for a path's first request, may be async, may be set later and
 * may return a fault: `{status, headers}`, `{body}`, `{cutAfter: bytes}`, `{stallAfter: bytes}`, `{silent: true}`,
 * `{dripMs}`, `{ignoreRange: true}` or `{chunked: true}`. `tls` is `{key, cert}`. In `beforeAll`, pass `closeWithTest: false`.
 */
export async function serve(source, { hook, tls, closeWithTest = true } = {}) {
  const served = { requests: [], hook };
  const answer = async (request, response) => {
    const path = decodeURIComponent(request.url.split("?")[0]);
    const count = served.requests.filter((earlier) => earlier.path === path).length + 1;
    const seen = { path, headers: request.headers, count };
    served.requests.push(seen);
    const fault = (await served.hook?.(seen)) || {};
    if (fault.silent) return;
    const content = fault.body === undefined ? contentOf(source, path) : Buffer.from(fault.body);
    if (fault.status || !content) response.writeHead(fault.status ?? 404, fault.headers).end(fault.body);
    else sendFile(content, request, response, fault);
  };
  const server = tls ? createTlsServer(tls, answer) : createServer(answer);
  return Object.assign(served, await listen(server, tls ? "https" : "http", closeWithTest));
}

/** A forward proxy that reaches loopback only. `login` is the `user:password` that it asks for. */
export async function serveProxy({ login, closeWithTest = true } = {}) {
  const requests = [];
  const refusal = ({ method, url, headers }, target) => {
    requests.push({ method, target: url, headers });
    if (login && headers["proxy-authorization"] !== `Basic ${Buffer.from(login).toString("base64")}`) return 407;
    return target.hostname === LOOPBACK ? undefined : 403;
  };
  const server = createServer((request, response) => {
    const target = new URL(request.url);
    const status = refusal(request, target);
    if (status) return response.writeHead(status).end();
    const { "proxy-authorization": _login, ...headers } = request.headers;
    return forward(target, { headers, agent: false }, (answer) => {
      answer.on("error", () => response.destroy()).pipe(response.writeHead(answer.statusCode, answer.headers));
    })
      .on("error", () => response.destroy())
      .end();
  });
  server.on("connect", (request, client) => {
    const target = new URL(`http://${request.url}`);
    const status = refusal(request, target);
    client.on("error", () => client.destroy());
    if (status) return client.end(`HTTP/1.1 ${status} Refused\r\n\r\n`);
    const upstream = connect(Number(target.port), LOOPBACK, () => {
      client.write("HTTP/1.1 200 Connected\r\n\r\n");
      client.pipe(upstream).pipe(client);
    });
    client.on("close", () => upstream.destroy());
    return upstream.on("error", () => client.destroy());
  });
  return { requests, ...(await listen(server, "http", closeWithTest)) };
}
