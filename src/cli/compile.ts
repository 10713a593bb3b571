import type { Command } from "commander";
import { compile } from "../commands/compile.ts";
import { type Flags, withLoopOptions } from "./options.ts";
import { recordReplay } from "./record.ts";
import { withRounds } from "./rounds.ts";

export function addCompile(program: Command): void {
  withLoopOptions(program.command("compile"))
    .description("build the project; also what a bare `build` does")
    .argument("[products...]", "products, steps or sources (default: everything)")
    .addHelpText(
      "after",
      "\nExamples:\n  build compile --target windows-gnu-x86_64 --config Release\n  build compile a.c b.c --name x --pkg zlib",
    )
    .action((products: string[], flags: Flags) =>
      withRounds(flags, async (console, { options }) => {
        const result = await compile(products, options, console.context);
        await console.result(result, "");
        if (result.ok) await recordReplay(console, result.targets);
        return result.ok ? 0 : 1;
      }),
    );
}
