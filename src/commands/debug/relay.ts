import { once } from "node:events";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import { join } from "node:path";
import { BuildError, errorCode } from "../../system/errors.ts";
import { removeTree } from "../../system/files.ts";
import { makeTemporaryFolder } from "../../system/temporary.ts";
import type { StartStub, Stub, StubRequest } from "./stub.ts";

const LOOPBACK = "127.0.0.1";
/** A socket's whole path must fit in about 100 bytes, and gdb's commands take it unquoted. */
const FIT_FOR_SOCKETS = /^[\w./-]{1,60}$/;

/** Joins a debugger to the stub until either leaves. */
async function relay(client: Socket, { stream, interrupts }: Stub): Promise<void> {
  client.on("data", (chunk: Buffer) => stream.write(interrupts?.fromDebugger(chunk) ?? chunk));
  stream.on("data", (chunk: Buffer) => client.write(interrupts?.toDebugger(chunk) ?? chunk));
  for (const event of ["end", "error"]) stream.on(event, () => client.end());
  await new Promise((resolve) => client.on("error", resolve).on("close", resolve));
}

async function listen(server: Server, port: number | undefined, folder: string): Promise<string> {
  const path = join(folder, "gdb");
  try {
    await once(server.listen(port === undefined ? { path } : { host: LOOPBACK, port }), "listening");
  } catch (error) {
    if (port === undefined) throw error;
    const why = errorCode(error) === "EADDRINUSE" ? "is in use" : `cannot be opened (${errorCode(error)})`;
    throw new BuildError(`port ${port} ${why}`, { hint: "Name another, or 0 for any free one.", cause: error });
  }
  return port === undefined ? path : `${LOOPBACK}:${(server.address() as AddressInfo).port}`;
}

/**
 * Offers the program to one debugger while `work` runs: on `port` of the loopback interface, else on a private socket.
 * `left` settles when that debugger or the program is gone. Nothing outlives `work`.
 */
export async function withStub<T>(
  start: StartStub,
  request: Omit<StubRequest, "folder">,
  port: number | undefined,
  work: (address: string, left: Promise<void>) => Promise<T>,
): Promise<T> {
  const folder = makeTemporaryFolder("debug", { fits: (parent) => FIT_FOR_SOCKETS.test(parent) });
  const server = createServer({ noDelay: true });
  server.maxConnections = 1;
  let client: Socket | undefined;
  const arrived = new Promise<Socket>((resolve) =>
    server.once("connection", (socket) => {
      client = socket;
      resolve(socket);
    }),
  );
  let stub: Stub | undefined;
  try {
    const address = await listen(server, port, folder);
    const started = await start({ ...request, folder });
    stub = started;
    const left = new Promise<void>((resolve) => {
      const unlessJoined = (): unknown => client ?? resolve();
      started.stream.on("error", unlessJoined).on("close", unlessJoined);
      void arrived.then((socket) => relay(socket, started)).then(resolve);
    });
    return await work(address, left);
  } finally {
    server.close();
    client?.destroy();
    await stub?.end();
    stub?.stream.destroy();
    removeTree(folder);
  }
}
