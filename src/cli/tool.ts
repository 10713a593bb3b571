import { type Command, InvalidArgumentError } from "commander";
import { split } from "shlex";
import type { Session } from "../resolve/session.ts";
import { findProgram } from "../system/host.ts";
import { type CommandConsole, withConsole } from "./console.ts";
import { buildOptionsOf, type CliFlags, oneOf, withBuildOptions } from "./options.ts";
import { startProgram } from "./start-program.ts";
import { refuseExcess } from "./usage-hints.ts";

const TOOLS = ["gdb", "valgrind", "strace", "perf"] as const;
type DebugToolName = (typeof TOOLS)[number];

function collectWords(value: string, earlier: string[] = []): string[] {
  try {
    return [...earlier, ...split(value)];
  } catch {
    throw new InvalidArgumentError("Close its quotes.");
  }
}

interface DebugToolRequest {
  tool: DebugToolName;
  product: string | undefined;
  words: string[] | undefined;
  args: readonly string[];
}

async function startTool(
  { tool, product, words, args }: DebugToolRequest,
  session: Session,
  console: CommandConsole,
): Promise<number> {
  if (tool === "gdb") {
    const { prepareDebugging } = await import("../commands/debug/debug.ts");
    const { runDebugger } = await import("./debugger.ts");
    const debuggee = await prepareDebugging(session, product, findProgram("gdb", console.context.env));
    return debuggee ? runDebugger(debuggee, words ?? [], args, console) : 1;
  }
  const { prepareTracer } = await import("../commands/debug/tool.ts");
  const launch = await prepareTracer(session, tool, product, words);
  if (!launch) return 1;
  await console.releaseTerminal();
  return startProgram({ name: tool, launch }, args);
}

export function addTool(program: Command, args: readonly string[]): void {
  const command = program
    .command("tool")
    .description("build one program and start a tool on it")
    .usage("[options] <tool> [product] [-- args...]")
    .argument("<tool>", TOOLS.join(", "), oneOf(TOOLS))
    .argument("[product]", "the program to start (default: the only one)")
    .allowExcessArguments()
    .option("--with <options>", "the tool's own options, in place of the usual ones", collectWords);
  withBuildOptions(command)
    .addHelpText("after", "\nExample:\n  build tool perf --config Release --with 'record -g' -- some args")
    .action(async (tool: DebugToolName, product: string | undefined, flags: CliFlags & { with?: string[] }) => {
      refuseExcess(command);
      const { withSession } = await import("../resolve/session.ts");
      const start = (console: CommandConsole): Promise<number> =>
        withSession(buildOptionsOf(flags), console.context, (session) =>
          startTool({ tool, product, words: flags.with, args }, session, console),
        );
      return withConsole(flags, start, { hidesUpToDate: true });
    });
}
