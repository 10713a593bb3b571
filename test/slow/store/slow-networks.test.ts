import dns from "node:dns";
import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { fetchBytes } from "../../../src/store/net/download.ts";
import { APP, threeMirrors } from "../../support/debian-mirrors.ts";
import { transferContext } from "../../support/debian-repository.ts";

/** A mirror that another can replace then gets 3 seconds. */
const SHORT = { CROSSWAY_STALL_MS: "6000" };
const forApp =
  (fault) =>
  ({ path }) =>
    path.includes("/app_") && fault;

describe.each(["https", "apt"])("with the first mirror over %s", (transport) => {
  test("one that accepts and says nothing is left within 10 seconds, and only once", async () => {
    const { install, open, first, second, said } = await threeMirrors(transport);
    const times = {};
    const noting = (name, fault) => () => {
      times[name] ??= Date.now();
      return fault;
    };
    [first.hook, second.hook] = [noting("first", { silent: true }), noting("second")];
    await open().resolve(APP);
    expect(times.second - times.first).toBeLessThan(10_000);
    expect(said).toEqual([expect.stringContaining("no data arrived for 8")]);
    await install();
    expect(first.requests).toHaveLength(1);
  });

  test("one that stalls within a file is left too", async () => {
    const { open, first, second } = await threeMirrors(transport, SHORT);
    first.hook = forApp({ stallAfter: 100_000 });
    const [app, library] = await open().resolve(APP);
    await open().fetch([app]);
    await open().fetch([library]);
    expect(second.requests.map(({ headers }) => headers.range)).toEqual([
      transport === "https" ? "bytes=100000-" : undefined,
      undefined,
    ]);
  });

  test("one that is slow but makes progress is kept", async () => {
    const { install, first, second, said } = await threeMirrors(transport, SHORT);
    first.hook = forApp({ dripMs: 700 });
    await install();
    expect([second.requests, said]).toEqual([[], []]);
  });

  test("where all are slow to answer, the first is waited for from then on", async () => {
    const { install, first, second } = await threeMirrors(transport, SHORT);
    first.hook = second.hook = () => sleep(4000);
    expect(await install()).toHaveLength(2);
    expect(second.requests).toHaveLength(1);
  });
});

describe("a host with two addresses", () => {
  /** The first address takes no connection until `admit` is called, since its queue is full and the kernel drops SYNs. */
  async function twoAddresses(first, second) {
    const gate = new Int32Array(new SharedArrayBuffer(4));
    const worker = new Worker(
      `const { parentPort, workerData: gate } = require("node:worker_threads");
      const server = require("node:http").createServer((_, response) => response.end("first"));
      server.listen({ host: "${first}", port: 0, backlog: 1 }, () => {
        parentPort.postMessage(server.address().port);
        Atomics.wait(gate, 0, 0);
      });`,
      { eval: true, workerData: gate },
    );
    const [port] = await once(worker, "message");
    const queued = [connect(port, first), connect(port, first)];
    await Promise.all(queued.map((socket) => once(socket, "connect")));
    const other = createServer((_, response) => response.end("second")).listen(port, second);
    await once(other, "listening");
    const addresses = [first, second].map((address) => ({ address, family: 4 }));
    const lookup = vi.spyOn(dns, "lookup").mockImplementation((_name, _options, done) => done(null, [...addresses]));
    onTestFinished(() => {
      lookup.mockRestore();
      for (const socket of queued) socket.destroy();
      other.close();
      return worker.terminate();
    });
    const fetch = async () => String(await fetchBytes([`http://two.test:${port}/`], transferContext({}), 100, true));
    return { fetch, admit: () => Atomics.notify(gate, 0), lookup };
  }

  test("is reached at the first, although connecting takes a second", async () => {
    const { fetch, admit, lookup } = await twoAddresses("127.0.0.2", "127.0.0.3");
    const fetched = fetch();
    await expect.poll(() => lookup.mock.calls.length, { timeout: 60_000 }).toBe(1);
    await sleep(400);
    admit();
    expect(await fetched).toBe("first");
  });

  test("is reached at the second where the first never answers, and then straight away", async () => {
    const { fetch } = await twoAddresses("127.0.0.4", "127.0.0.5");
    expect(await fetch()).toBe("second");
    const startedAt = Date.now();
    expect(await fetch()).toBe("second");
    expect(Date.now() - startedAt).toBeLessThan(2000);
  });
});
