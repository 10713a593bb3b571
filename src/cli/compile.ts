import type { Command } from "commander";
import { compile } from "../workflow/compile.ts";
import { withConsole } from "./console.ts";
import { buildOptionsOf, type Flags, withBuildOptions } from "./options.ts";
import { recordReplay } from "./record.ts";

export function addCompile(program: Command): void {
  withBuildOptions(program.command("compile"))
    .description("build the project; also what a bare `build` does")
    .argument("[products...]", "what to build (default: everything)")
    .addHelpText("after", "\nExample:\n  build compile --target windows-gnu-x86_64 --config Release")
    .action((products: string[], flags: Flags) =>
      withConsole(flags, async (console) => {
        const result = await compile(products, buildOptionsOf(flags), console.context);
        await console.result(result, "");
        if (result.ok) await recordReplay(console, result.targets);
        return result.ok ? 0 : 1;
      }),
    );
}
