import type { Command } from "commander";
import { compileProducts } from "../commands/compile.ts";
import { type CliFlags, withWatchAndSourceOptions } from "./options.ts";
import { recordReplay } from "./record-replay.ts";
import { runOrWatch } from "./run-or-watch.ts";

export function addCompile(program: Command): void {
  withWatchAndSourceOptions(program.command("compile"))
    .description("build the project; also what a bare `build` does")
    .argument("[products...]", "products, steps or sources (default: everything)")
    .addHelpText(
      "after",
      "\nExamples:\n  build compile --target windows-gnu-x86_64 --config Release\n  build compile a.c b.c --name x --pkg zlib",
    )
    .action((products: string[], flags: CliFlags) =>
      runOrWatch(flags, async (console, { options }) => {
        const result = await compileProducts(products, options, console.context);
        await console.result(result, "");
        if (result.ok) await recordReplay(console, result.targets);
        return result.ok ? 0 : 1;
      }),
    );
}
