import { once } from "node:events";
import type { Debuggee } from "../commands/debug/debug.ts";
import { withStub } from "../commands/debug/relay.ts";
import type { CommandConsole } from "./console.ts";
import { startProgram } from "./start-program.ts";

/** Runs gdb on the program, stopped at its first instruction on every target. `words` are further options of gdb. */
export async function runDebugger(
  debuggee: Debuggee,
  words: readonly string[],
  args: readonly string[],
  { context, releaseTerminal }: CommandConsole,
): Promise<number> {
  const { gdb, script, launch, program, isNative } = debuggee;
  const isQuiet = words.some((word) => /^--?batch/.test(word));
  const greeting = isQuiet ? [] : ["-ex", "echo The program waits at its start. Set breakpoints, then `continue`.\\n"];
  const run = async (start: string, env: typeof launch.env, last: readonly string[]): Promise<number> => {
    await releaseTerminal();
    const argv = [gdb, "-q", "-x", script, "-ex", start, ...greeting, ...words];
    return startProgram({ name: "gdb", launch: { argv, env } }, last);
  };
  if (isNative) return run("starti", launch.env, ["--args", program, ...args]);
  const request = { launch, args, sharesTerminal: true, signal: context.signal };
  return withStub(await debuggee.startStub(), request, undefined, (address) => run(`target remote ${address}`, {}, []));
}

/**
 * Makes the program wait for a debugger on a loopback port. Returns when the debugger disconnects or the program exits.
 */
export async function waitForDebugger(
  debuggee: Debuggee,
  port: number,
  args: readonly string[],
  { context: { signal }, result }: CommandConsole,
): Promise<number> {
  const { target, program, launch, gdb, script } = debuggee;
  const request = { launch, args, sharesTerminal: false, signal };
  await withStub(await debuggee.startStub(), request, port, async (address, left) => {
    await result({ target, program, address, gdb, script }, "");
    process.stderr.write(`Waiting for a debugger on ${address}\n`);
    if (!signal.aborted) await Promise.race([left, once(signal, "abort")]);
    signal.throwIfAborted();
  });
  return 0;
}
