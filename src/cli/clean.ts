import { relative } from "node:path";
import type { Command } from "commander";
import { clean } from "../commands/clean.ts";
import { withConsole } from "./console.ts";
import { buildOptionsOf, type CliFlags, collect, withCommonOptions } from "./options.ts";

export function addClean(program: Command): void {
  withCommonOptions(
    program
      .command("clean")
      .option("-t, --target <names>", "only these targets", collect)
      .option("-c, --config <name>", "only this config"),
  )
    .description("remove build outputs")
    .addHelpText("after", "\nExample:\n  build clean --target wasm")
    .action((flags: CliFlags) =>
      withConsole(flags, async ({ context, result }) => {
        const removed = await clean(buildOptionsOf(flags), context);
        const lines = removed.map((path) => `removed ${relative(".", path)}\n`).join("") || "nothing to remove\n";
        await result({ ok: true, removed }, flags.output === "quiet" ? "" : lines);
        return 0;
      }),
    );
}
