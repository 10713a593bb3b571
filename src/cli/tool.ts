import { type Command, InvalidArgumentError } from "commander";
import { split } from "shlex";
import { findProgram } from "../system/host.ts";
import { withOneProgram } from "./debug.ts";
import { type CliFlags, oneOf, withBuildOptions } from "./options.ts";
import { startProgram } from "./start-program.ts";

const TOOLS = ["gdb", "valgrind", "strace", "perf"] as const;
type DebugToolName = (typeof TOOLS)[number];

function collectWords(value: string, earlier: string[] = []): string[] {
  try {
    return [...earlier, ...split(value)];
  } catch {
    throw new InvalidArgumentError("Close its quotes.");
  }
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
    .action((tool: DebugToolName, product: string | undefined, flags: CliFlags & { with?: string[] }) =>
      withOneProgram(command, flags, async (session, console) => {
        if (tool === "gdb") {
          const { prepareDebugging } = await import("../commands/debug/debug.ts");
          const { runDebugger } = await import("./debugger.ts");
          const debuggee = await prepareDebugging(session, product, findProgram("gdb", console.context.env));
          return debuggee ? runDebugger(debuggee, flags.with ?? [], args, console) : 1;
        }
        const { prepareTracer } = await import("../commands/debug/tool.ts");
        const launch = await prepareTracer(session, tool, product, flags.with);
        if (!launch) return 1;
        await console.releaseTerminal();
        return startProgram({ name: tool, launch }, args);
      }),
    );
}
