import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { inspect, promisify } from "node:util";
import { buildSync } from "esbuild";
import { describe, expect, test } from "vitest";
import { download, fetchBytes, NotFoundError, redact } from "../../../src/store/net/download.ts";
import { downloadPath } from "../../../src/store/net/downloads-folder.ts";
import { statusFailure } from "../../../src/store/net/failure.ts";
import { fetchRelease } from "../../../src/store/net/release.ts";
import { withoutSecrets } from "../../../src/store/net/url.ts";
import { BuildError } from "../../../src/system/errors.ts";
import { sha256 } from "../../../src/system/hash.ts";
import { certifiedByOwnAuthority } from "../../support/certificates.ts";
import { scratch } from "../../support/scratch.ts";
import { serve, serveProxy } from "../../support/server.ts";

const CONTENT = randomBytes(200_000);
const HASH = sha256(CONTENT);
const basic = (login) => `Basic ${Buffer.from(login).toString("base64")}`;
const withLogin = (url, login) => url.replace("//", `//${login}@`);
const rangesOf = (server) => server.requests.map(({ headers }) => headers.range);
const once =
  (fault) =>
  ({ count }) =>
    count === 1 && fault;
const failureOf = (work) =>
  work.then(
    () => expect.unreachable(),
    (error) => error,
  );

/** A server that has `file`, and a way to download it into an empty cache. */
async function setUp(hook, env = {}, tls = undefined) {
  const server = await serve({ file: CONTENT }, { hook, tls });
  const [cache, stop, url] = [scratch(), new AbortController(), `${server.url}/file`];
  const context = { env: { CROSSWAY_RETRY_MS: "1", ...env }, cache, offline: false, signal: stop.signal };
  const destination = join(cache, "saved");
  const fetch = async (request = {}) => {
    await download({ urls: [url], destination, sha256: HASH, ...request }, context);
    return sha256(readFileSync(destination));
  };
  return { server, url, cache, stop, context, destination, fetch };
}

describe("a download", () => {
  test("reports its bytes and leaves only the verified file", async () => {
    const { fetch, cache, destination } = await setUp();
    const reports = [];
    const onBytes = (...counts) => reports.push([...counts, existsSync(destination)]);
    expect(await fetch({ sha256: HASH.toUpperCase(), onBytes })).toBe(HASH);
    expect(reports.at(-1)).toEqual([CONTENT.length, CONTENT.length, false]);
    expect(readdirSync(cache)).toEqual(["saved"]);
  });

  test("reuses a right file even offline, and replaces a wrong one", async () => {
    const { fetch, server, context, destination } = await setUp();
    writeFileSync(destination, "damaged");
    expect(await fetch()).toBe(HASH);
    context.offline = true;
    expect(await fetch()).toBe(HASH);
    expect(server.requests).toHaveLength(1);
  });

  test("names what is missing when offline", async () => {
    const { fetch, server, context, url } = await setUp();
    context.offline = true;
    await expect(fetch()).rejects.toThrow(`Cannot download file while offline (${url})`);
    await expect(fetchBytes([url], context)).rejects.toThrow(/offline/);
    expect(server.requests).toEqual([]);
  });

  test.each([
    ["a wrong hash", { sha256: sha256("other") }, {}, `its SHA-256 is ${HASH}`],
    ["a wrong stated size", { size: 5 }, {}, "wrong size"],
    ["more bytes than expected", { size: 150_000 }, { chunked: true }, "wrong size"],
    ["a stated size past the limit", { maxBytes: 1000 }, {}, "limit of 1 kB"],
    ["a stream past the limit", { maxBytes: 150_000 }, { chunked: true }, "limit of 150 kB"],
  ])("refuses %s and keeps nothing", async (_name, request, fault, message) => {
    const { fetch, cache, server } = await setUp(() => fault);
    await expect(fetch(request)).rejects.toThrow(message);
    expect(readdirSync(cache)).toEqual([]);
    expect(server.requests).toHaveLength(1);
  });

  test("can be empty", async () => {
    const { fetch } = await setUp(() => ({ body: "" }));
    expect(await fetch({ sha256: sha256("") })).toBe(sha256(""));
  });

  test.each([{ silent: true }, { stallAfter: 10 }, { status: 503 }])("stops when aborted (%j)", async (fault) => {
    const { fetch, server, stop, destination } = await setUp(() => fault, { CROSSWAY_RETRY_MS: "600000" });
    const failure = failureOf(fetch());
    await expect.poll(() => server.requests.length, { timeout: 30_000 }).toBe(1);
    stop.abort(new Error("stopped"));
    expect((await failure).message).toBe("stopped");
    expect(existsSync(destination)).toBe(false);
  });

  test("runs beside at most five others", async () => {
    let open;
    const gate = new Promise((resolve) => {
      open = resolve;
    });
    const { server, cache, url, context } = await setUp(() => gate);
    const names = [..."abcdefghij"];
    const all = names.map((name) => download({ urls: [url], destination: join(cache, name) }, context));
    await expect.poll(() => server.requests.length, { timeout: 30_000 }).toBe(6);
    await sleep(100);
    expect(server.requests).toHaveLength(6);
    open();
    await Promise.all(all);
    expect(readdirSync(cache).sort()).toEqual(names);
  });
});

describe("resuming", () => {
  test("goes on for as long as each cut transfer brings something", async () => {
    const { fetch, server } = await setUp(() => ({ cutAfter: 25_000 }));
    expect(await fetch()).toBe(HASH);
    expect(rangesOf(server).slice(0, 3)).toEqual([undefined, "bytes=25000-", "bytes=50000-"]);
  });

  test("picks up where a failed command stopped", async () => {
    const { fetch, server } = await setUp(({ count }) => (count === 1 ? { cutAfter: 5000 } : { status: 503 }));
    await expect(fetch()).rejects.toThrow("503");
    server.hook = undefined;
    expect(await fetch()).toBe(HASH);
    expect(rangesOf(server).at(-1)).toBe("bytes=5000-");
  });

  test.each([
    ["the server ignores ranges", CONTENT.subarray(0, 5000), () => ({ ignoreRange: true })],
    [
      "the server sends another range",
      CONTENT.subarray(0, 5000),
      once({ headers: { "content-range": "bytes 1-2/3" } }),
    ],
    ["the part is damaged", randomBytes(5000), undefined],
    ["the part is too long", randomBytes(300_000), undefined],
    ["the part is already complete", CONTENT, () => ({ status: 404 })],
  ])("gives the right file when %s", async (_name, part, hook) => {
    const { fetch, destination } = await setUp(hook);
    writeFileSync(`${destination}.part`, part);
    expect(await fetch()).toBe(HASH);
  });

  test.each([{ silent: true }, { stallAfter: 5000 }])("gets past a server that stalls (%j)", async (fault) => {
    const { fetch } = await setUp(once(fault), { CROSSWAY_STALL_MS: "400" });
    expect(await fetch()).toBe(HASH);
  });

  test("without a hash, never joins two versions of a file", async () => {
    const { fetch, destination, server } = await setUp(once({ body: randomBytes(200_000), cutAfter: 5000 }));
    writeFileSync(`${destination}.part`, "left over");
    expect(await fetch({ sha256: undefined })).toBe(HASH);
    expect(rangesOf(server)).toEqual([undefined, "bytes=5000-"]);
  });

  test("works in memory too", async () => {
    const { url, context } = await setUp(once({ cutAfter: 5000 }));
    expect(sha256(await fetchBytes([url], context))).toBe(HASH);
    await expect(fetchBytes([url], context, 10)).rejects.toThrow("limit of 10 B");
  });
});

describe("servers that fail", () => {
  test.each([429, 500, 503])("%i is retried, with Retry-After bounded", async (status) => {
    const { fetch } = await setUp(({ count }) => count < 4 && { status, headers: { "retry-after": "86400" } });
    expect(await fetch()).toBe(HASH);
  });

  test("Retry-After is read as seconds or as a date", () => {
    const waitFor = (header) => statusFailure(429, header).details.retryAfterMs;
    expect([waitFor("7"), waitFor("soon")]).toEqual([7000, undefined]);
    expect(waitFor(new Date(Date.now() + 3_600_000).toUTCString())).toBeGreaterThan(3_000_000);
  });

  test.each([
    [503, 5],
    [403, 1],
  ])("a lasting %i is reported after %i requests", async (status, requests) => {
    const { fetch, server } = await setUp(() => ({ status }));
    await expect(fetch()).rejects.toThrow(`the server answered ${status}`);
    expect(server.requests).toHaveLength(requests);
  });

  test("the next URL is tried after one that is missing, busy or wrong", async () => {
    const faults = { "/busy": { status: 503 }, "/wrong": { body: "other" } };
    const { fetch, server } = await setUp(({ path }) => faults[path]);
    const paths = ["/missing", "/busy", "/wrong", "/file"];
    expect(await fetch({ urls: paths.map((path) => server.url + path) })).toBe(HASH);
    expect(server.requests.map(({ path }) => path)).toEqual(paths);
  });

  test("NotFoundError is thrown only when every URL lacks the file", async () => {
    const { fetch, server } = await setUp(({ path }) => ({ status: Number(path.slice(1)) }));
    const failure = (...statuses) => failureOf(fetch({ urls: statuses.map((status) => `${server.url}/${status}`) }));
    expect(await failure(404, 410)).toBeInstanceOf(NotFoundError);
    expect(await failure(404, 500)).not.toBeInstanceOf(NotFoundError);
  });

  test("redirects are followed, but not for ever or to another scheme", async () => {
    const targets = { "/moved": "file", "/loop": "/loop", "/other": "data:,x" };
    const { fetch, server } = await setUp(
      ({ path }) => targets[path] && { status: 302, headers: { location: targets[path] } },
    );
    await expect(fetch({ urls: [`${server.url}/loop`] })).rejects.toThrow("redirects more than 10 times");
    await expect(fetch({ urls: [`${server.url}/other`] })).rejects.toThrow("not an http or https URL");
    expect(await fetch({ urls: [`${server.url}/moved`] })).toBe(HASH);
  });
});

describe("credentials", () => {
  test("go as basic auth to their own origin only", async () => {
    const { fetch, server, url } = await setUp();
    const hook = ({ path }) => ({ status: 307, headers: { location: path === "/first" ? "/second" : url } });
    const front = await serve({}, { hook });
    await fetch({ urls: [withLogin(`${front.url}/first`, "me:p%40ss")] });
    const sent = [...front.requests, ...server.requests].map(({ headers }) => headers.authorization);
    expect(sent).toEqual([basic("me:p@ss"), basic("me:p@ss"), undefined]);
  });

  test("never reach an error", async () => {
    const { fetch, url, context } = await setUp(() => ({ status: 401 }));
    const proxy = await serveProxy({ login: "me:right" });
    const urls = [withLogin(`${url}?token=secret`, "me:secret"), withLogin(url, "me:secret/secret")];
    const proxies = ["me:secret", "me:secret%", "me:secret/"].map((login) => withLogin(proxy.url, login));
    for (const change of [
      {},
      ...proxies.map((HTTP_PROXY) => ({ env: { HTTP_PROXY, CROSSWAY_RETRY_MS: "1" } })),
      { offline: true },
    ]) {
      Object.assign(context, change);
      const error = await failureOf(fetch({ urls }));
      expect(error).toBeInstanceOf(BuildError);
      expect(inspect(error, { depth: 9 })).not.toContain("secret");
    }
  });

  test.each([
    ["https://me:p@ss@example.org/a@b?sig=1", "https://example.org/a@b"],
    ["https://token@example.org", "https://example.org"],
    ["https://me:p#/ss@example.org/a", "https://example.org/a"],
    ["me:pass@example.org:3128", "example.org:3128"],
  ])("are taken out of %s", (url, shown) => expect(redact(url)).toBe(shown));

  test.each([
    ["unable to access 'https://me:it's@example.org/a?key=1': 403", "unable to access 'https://example.org/a': 403"],
    ["Unsupported proxy syntax in 'me:p/ss@example.org:x'", "Unsupported proxy syntax in 'example.org:x'"],
    ["fatal: git@example.org:a/b.git is gone", "fatal: git@example.org:a/b.git is gone"],
  ])("are taken out of a tool's words: %s", (said, shown) => expect(withoutSecrets(said)).toBe(shown));
});

describe("proxies", () => {
  test.each(["HTTP_PROXY", "http_proxy"])("%s is used, with its login", async (name) => {
    const proxy = await serveProxy({ login: "me:p@ss" });
    const { fetch, url } = await setUp(undefined, { [name]: withLogin(proxy.url, "me:p%40ss").replace("http://", "") });
    expect(await fetch()).toBe(HASH);
    expect(proxy.requests).toMatchObject([{ method: "GET", target: url }]);
  });

  test.each(["NO_PROXY", "no_proxy"])("%s exempts a host", async (name) => {
    const proxy = await serveProxy();
    const { fetch } = await setUp(undefined, { HTTP_PROXY: proxy.url, [name]: "example.org, 127.0.0.1" });
    expect(await fetch()).toBe(HASH);
    expect(proxy.requests).toEqual([]);
  });

  test.each(["http", "https"])("a proxy that wants a login for %s is reported at once", async (scheme) => {
    const proxy = await serveProxy({ login: "me:pass" });
    const { fetch, url } = await setUp(undefined, { HTTP_PROXY: proxy.url });
    await expect(fetch({ urls: [url.replace("http", scheme)] })).rejects.toThrow("the proxy requires a login");
    expect(proxy.requests).toHaveLength(1);
  });
});

describe("release archives", () => {
  test("come from CROSSWAY_MIRROR, below the upstream host's name", async () => {
    const upstream = await serve({});
    const { server, context, cache } = await setUp(() => ({ body: CONTENT }));
    context.env.CROSSWAY_MIRROR = `${server.url}/base/`;
    const file = { name: "a.tar", version: "1", path: `${upstream.url}/v1/a.tar`, sha256: HASH };
    const reports = [];
    expect(await fetchRelease(file, context, (...report) => reports.push(report))).toBe(
      join(cache, "downloads-v1", HASH),
    );
    expect(server.requests[0].path).toBe(`/base/127.0.0.1:${upstream.port}/v1/a.tar`);
    expect(reports.at(-1)).toEqual([file, CONTENT.length, CONTENT.length]);
  });

  test("need a hash that is safe as a file name", () => {
    expect(() => downloadPath(scratch(), { name: "a", sha256: "../x" })).toThrow("SHA-256 of a is not valid");
  });
});

describe("in processes of their own", () => {
  const repository = fileURLToPath(new URL("../../..", import.meta.url));

  /** Node reads NODE_EXTRA_CA_CERTS only as it starts. Resolves to what the process printed: nothing, or its error. */
  function downloader(request) {
    const outfile = join(scratch(), "download.cjs");
    const contents = `require("./src/store/net/download.ts")
      .download(${JSON.stringify(request)}, { env: process.env, signal: new AbortController().signal })
      .catch((error) => console.log(error.message, error.hint));`;
    buildSync({
      stdin: { contents, resolveDir: repository },
      outfile,
      bundle: true,
      platform: "node",
      packages: "external",
      supported: { "dynamic-import": false },
    });
    const NODE_PATH = join(repository, "node_modules");
    return async (env = {}) =>
      (await promisify(execFile)(process.execPath, [outfile], { env: { NODE_PATH, ...env } })).stdout;
  }

  // Guards against https://github.com/Jake-Shadle/xwin/issues/82
  test("an HTTPS mirror behind a proxy works once its authority is trusted, and not before", async () => {
    const { authority, tls } = certifiedByOwnAuthority();
    const [{ url, destination, server }, proxy] = [await setUp(undefined, {}, tls), await serveProxy()];
    const run = downloader({ urls: [url], destination, sha256: HASH });
    for (const env of [{}, { HTTPS_PROXY: proxy.url }]) {
      expect(await run({ ...env, NODE_TLS_REJECT_UNAUTHORIZED: "0" })).toMatch(/not trusted.*NODE_EXTRA_CA_CERTS/);
    }
    expect(server.requests).toEqual([]);
    const trusting = { https_proxy: proxy.url, NODE_EXTRA_CA_CERTS: authority };
    server.hook = once({ status: 302, headers: { location: (await setUp()).url } });
    expect(await run(trusting)).toContain("redirects from https to http");
    expect(await run(trusting)).toBe("");
    expect(sha256(readFileSync(destination))).toBe(HASH);
    expect(proxy.requests.map(({ method }) => method)).toEqual(["CONNECT", "CONNECT", "CONNECT"]);
  });

  test("three that want one file fetch it once", async () => {
    const { url, destination, server } = await setUp(() => sleep(500));
    const run = downloader({ urls: [url], destination, sha256: HASH });
    expect(await Promise.all([run(), run(), run()])).toEqual(["", "", ""]);
    expect(server.requests).toHaveLength(1);
    expect(sha256(readFileSync(destination))).toBe(HASH);
  });
});
