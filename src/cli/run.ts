import type { Command } from "commander";
import { withProgram } from "../commands/run.ts";
import type { Work } from "./command-run.ts";
import { type Flags, withLoopOptions } from "./options.ts";
import { recordReplay } from "./record.ts";
import { withRounds } from "./rounds.ts";

export function addRun(program: Command, passed: readonly string[]): void {
  withLoopOptions(program.command("run"))
    .description("build one program and start it on one target")
    .usage("[options] [product | sources...] [-- args...]")
    .argument("[product]", "the program, or its sources (default: the only one)")
    .allowExcessArguments()
    .addHelpText("after", "\nExamples:\n  build run --target linux-glibc-arm64 -- some args\n  build run tool.cpp")
    .action((_product: string | undefined, flags: Flags, { args }: Command) => {
      const run: Work = async (console, { options, start }) => {
        const status = await withProgram(args, options, console.context, async ({ result, name, launch }) => {
          await recordReplay(console, [result], { name, launch });
          await console.handOver();
          return start({ name, launch }, passed);
        });
        return status ?? 1;
      };
      return withRounds(flags, run, { isTerse: true });
    });
}
