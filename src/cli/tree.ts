import type { Command } from "commander";
import { tree } from "../commands/tree.ts";
import { formatGraphs, GRAPH_FORMATS, type GraphFormat } from "../report/graph.ts";
import { setAction } from "./console.ts";
import { buildOptionsOf, type CliFlags, oneOf, withCommonOptions, withTargetOptions } from "./options.ts";

export function addTree(program: Command): void {
  const command = program
    .command("tree")
    .description("show the products and steps, and what each needs")
    .argument("[products...]", "where to start (default: everything)")
    .option("--format <name>", "text (default), dot or graphviz, mermaid", oneOf(GRAPH_FORMATS))
    .addHelpText("after", "\nExample:\n  build tree --format dot | dot -Tsvg > tree.svg");
  withCommonOptions(withTargetOptions(command));
  setAction(command, async ({ context, colors, result }, flags: CliFlags & { format?: GraphFormat }, products) => {
    const targets = await tree(products, buildOptionsOf(flags), context);
    return result({ ok: true, targets }, formatGraphs(targets, flags.format ?? "text", colors));
  });
}
