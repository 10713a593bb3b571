import { relative } from "node:path";
import type { Command } from "commander";
import { type FormatResult, format } from "../commands/clang-tools/format.ts";
import { plural } from "../system/units.ts";
import { setAction } from "./console.ts";
import { buildOptionsOf, type CliFlags, withCommonOptions } from "./options.ts";

function describe({ files, checked }: FormatResult, check: boolean): string[] {
  const all = plural(checked, "file");
  if (files.length === 0) return [`${all} checked, nothing to change`];
  if (!check)
    return [...files.map(({ path }) => `formatted ${relative(".", path)}`), `${files.length} of ${all} changed`];
  return [
    ...files.map(({ path, line }) => `${relative(".", path)}:${line}: not formatted`),
    `${files.length} of ${all} would change. Run \`build format\`.`,
  ];
}

export function addFormat(program: Command): void {
  const command = program
    .command("format")
    .description("format the sources with clang-format")
    .argument("[paths...]", "files or folders (default: the whole project)")
    .option("--check", "change nothing, and fail if a file would change")
    .addHelpText("after", "\nExample:\n  build format --check");
  withCommonOptions(command);
  setAction(command, async ({ context, result }, flags: CliFlags & { check?: boolean }, paths) => {
    const { check = false } = flags;
    const outcome = await format(paths, { ...buildOptionsOf(flags), check }, context);
    return result(outcome, outcome.ok && flags.output === "quiet" ? "" : `${describe(outcome, check).join("\n")}\n`);
  });
}
