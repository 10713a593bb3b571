import type { Command } from "commander";
import { usageError } from "../system/errors.ts";
import { withProgram } from "../workflow/run.ts";
import { withConsole } from "./console.ts";
import { buildOptionsOf, type Flags, withBuildOptions } from "./options.ts";
import { recordReplay } from "./record.ts";
import { startProgram } from "./start.ts";

export function addRun(program: Command, passed: readonly string[]): void {
  withBuildOptions(program.command("run"))
    .description("build one program and start it on one target")
    .usage("[options] [product] [-- args...]")
    .argument("[product]", "the program to start (default: the only one)")
    .allowExcessArguments()
    .addHelpText("after", "\nExample:\n  build run --target linux-glibc-arm64 -- some args")
    .action((product: string | undefined, flags: Flags, { args }: Command) => {
      if (args.length > 1) {
        throw usageError(`run takes one product, and "${args[1]}" is a second`, {
          hint: "Put the program's arguments after --.",
        });
      }
      const run: Parameters<typeof withConsole>[1] = async (console) => {
        const status = await withProgram(
          product,
          buildOptionsOf(flags),
          console.context,
          async ({ result, name, launch }) => {
            await recordReplay(console, [result], { name, launch });
            await console.handOver();
            return startProgram({ name, launch }, passed);
          },
        );
        return status ?? 1;
      };
      return withConsole(flags, run, { isTerse: true });
    });
}
