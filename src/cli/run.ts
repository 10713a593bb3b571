import type { Command } from "commander";
import { withProgram } from "../commands/run.ts";
import type { CommandBody } from "./console.ts";
import { type CliFlags, withWatchAndSourceOptions } from "./options.ts";
import { recordReplay } from "./record-replay.ts";
import { runOrWatch } from "./run-or-watch.ts";

export function addRun(program: Command, passed: readonly string[]): void {
  withWatchAndSourceOptions(program.command("run"))
    .description("build one program and start it on one target")
    .usage("[options] [product | sources...] [-- args...]")
    .argument("[product]", "the program, or its sources (default: the only one)")
    .allowExcessArguments()
    .addHelpText("after", "\nExamples:\n  build run --target linux-glibc-arm64 -- some args\n  build run tool.cpp")
    .action((_product: string | undefined, flags: CliFlags, { args }: Command) => {
      const run: CommandBody = async (console, { options, start }) => {
        const status = await withProgram(args, options, console.context, async ({ result, name, launch }) => {
          await recordReplay(console, [result], { name, launch });
          await console.releaseTerminal();
          return start({ name, launch }, passed);
        });
        return status ?? 1;
      };
      return runOrWatch(flags, run, { hidesUpToDate: true });
    });
}
