import { subscribe } from "node:diagnostics_channel";
import dns from "node:dns";
import type { LookupFunction, Socket } from "node:net";

const reached = new Set<string | undefined>();

subscribe("undici:client:connected", (message) => reached.add((message as { socket: Socket }).socket.remoteAddress));

/** Puts first the addresses that have answered, so that a broken IPv6 route delays one connection and not each. */
export const lookupReachedFirst: LookupFunction = (hostname, options, callback) => {
  dns.lookup(hostname, options, (error, found, family) => {
    if (Array.isArray(found)) found.sort((a, b) => Number(reached.has(b.address)) - Number(reached.has(a.address)));
    callback(error, found, family);
  });
};
