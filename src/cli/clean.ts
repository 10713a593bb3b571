import { relative } from "node:path";
import type { Command } from "commander";
import { clean } from "../commands/clean.ts";
import { setAction } from "./console.ts";
import { buildOptionsOf, collect, withCommonOptions } from "./options.ts";

export function addClean(program: Command): void {
  const command = program
    .command("clean")
    .description("remove build outputs")
    .option("-t, --target <names>", "only these targets", collect)
    .option("-c, --config <name>", "only this config")
    .addHelpText("after", "\nExample:\n  build clean --target wasm");
  setAction(withCommonOptions(command), async ({ context, result }, flags) => {
    const removed = await clean(buildOptionsOf(flags), context);
    const lines = removed.map((path) => `removed ${relative(".", path)}\n`).join("") || "nothing to remove\n";
    return result({ ok: true, removed }, flags.output === "quiet" ? "" : lines);
  });
}
