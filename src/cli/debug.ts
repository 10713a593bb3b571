import { type Command, InvalidArgumentError, Option } from "commander";
import type { Session } from "../resolve/session.ts";
import { usageError } from "../system/errors.ts";
import { type CommandConsole, withConsole } from "./console.ts";
import { buildOptionsOf, type CliFlags, collect, withBuildOptions } from "./options.ts";

type DebugFlags = CliFlags & { ex?: string[]; batch?: boolean; listen?: number };

function parsePort(value: string): number {
  if (/^\d{1,5}$/.test(value) && Number(value) <= 65535) return Number(value);
  throw new InvalidArgumentError("It must be a port from 1 to 65535, or 0 for any free one.");
}

/** Runs a command that starts a tool on one program. An argument after the product was most likely meant for that. */
export async function withOneProgram(
  command: Command,
  flags: CliFlags,
  work: (session: Session, console: CommandConsole) => Promise<number>,
): Promise<void> {
  const excess = command.args[command.registeredArguments.length];
  if (excess !== undefined) {
    throw usageError(`${command.name()} takes one product, and "${excess}" is a second`, {
      hint: "Put the program's arguments after --.",
    });
  }
  const { withSession } = await import("../resolve/session.ts");
  const start = (console: CommandConsole): Promise<number> =>
    withSession(buildOptionsOf(flags), console.context, (session) => work(session, console));
  return withConsole(flags, start, { hidesUpToDate: true });
}

export function addDebug(program: Command, passed: readonly string[]): void {
  const command = program
    .command("debug")
    .description("build one program and start gdb on it")
    .usage("[options] [product] [-- args...]")
    .argument("[product]", "the program to debug (default: the only one)")
    .allowExcessArguments()
    .option("-x, --ex <command>", "run this gdb command first; may be repeated", collect)
    .option("--batch", "exit gdb after the --ex commands")
    .addOption(
      new Option("--listen <port>", "wait for a debugger on this loopback port instead of starting gdb")
        .argParser(parsePort)
        .conflicts(["ex", "batch"]),
    );
  withBuildOptions(command)
    .addHelpText("after", "\nExample:\n  build debug -t linux-glibc-arm64 -x 'break main' -x continue -- some args")
    .action((product: string | undefined, flags: DebugFlags) =>
      withOneProgram(command, flags, async (session, console) => {
        const { prepareDebugging } = await import("../commands/debug/debug.ts");
        const { runDebugger, waitForDebugger } = await import("./debugger.ts");
        const debuggee = await prepareDebugging(session, product);
        if (!debuggee) return 1;
        if (flags.listen !== undefined) return waitForDebugger(debuggee, flags.listen, passed, console);
        const words = [...(flags.batch ? ["--batch"] : []), ...(flags.ex ?? []).flatMap((one) => ["-ex", one])];
        return runDebugger(debuggee, words, passed, console);
      }),
    );
}
