import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, dirname, extname, join } from "node:path";
import { isInside } from "../system/files.ts";

const LOOPBACK = "127.0.0.1";

const TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".mjs": "text/javascript",
  ".wasm": "application/wasm",
  ".css": "text/css",
  ".json": "application/json",
  ".svg": "image/svg+xml",
  ".png": "image/png",
};

const HEADERS = {
  // A reload shows the latest build.
  "cache-control": "no-store",
  // Browsers allow shared memory, and so threads, only with these.
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-embedder-policy": "require-corp",
};

async function answer(page: string, { url = "/", headers }: IncomingMessage, response: ServerResponse): Promise<void> {
  // A site can point a name of its own at loopback, and must not get to read the build that way.
  if (!/^(?:127\.0\.0\.1|localhost)(?::\d+)?$/.test(headers.host ?? "")) return void response.writeHead(403).end();
  const path = decodeURIComponent(new URL(url, `http://${LOOPBACK}`).pathname);
  const file = path === "/" ? page : join(dirname(page), path);
  if (!isInside(dirname(page), file)) return void response.writeHead(404).end();
  const content = await readFile(file);
  response.writeHead(200, { ...HEADERS, "content-type": TYPES[extname(file)] ?? "application/octet-stream" });
  response.end(content);
}

/** Serves the page's folder on a free loopback port until the process ends. Returns the page's address. */
export async function servePage(page: string): Promise<string> {
  const server = createServer((request, response) => {
    answer(page, request, response).catch(() => response.writeHead(404).end());
  });
  await once(server.listen(0, LOOPBACK), "listening");
  return `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/${encodeURIComponent(basename(page))}`;
}
