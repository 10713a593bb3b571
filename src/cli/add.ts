import { relative } from "node:path";
import type { Command } from "commander";
import { type AddResult, addLibraries, type LibraryListing, listLibraries } from "../commands/add.ts";
import { type Colors, formatTable } from "../report/style.ts";
import { usageError } from "../system/errors.ts";
import { setAction } from "./console.ts";
import { buildOptionsOf, type CliFlags, withCommonOptions } from "./options.ts";

const UPSTREAM = "These are upstream's releases, without Debian's later patches.";

function formatListing(libraries: readonly LibraryListing[], colors: Colors): string {
  if (libraries.length === 0) return 'No library matches. Any other goes under "dependencies" in build.yaml.\n';
  const rows = libraries.map((one) => [one.name, one.version, `${one.description} [${one.licence}]`]);
  return `${formatTable([["LIBRARY", "VERSION", "DESCRIPTION [LICENCE]"], ...rows], colors)}\n${UPSTREAM}\n`;
}

function formatAdded({ file, added, present, needsUses }: AddResult): string {
  const shown = relative(".", file);
  const lines = [
    ...present.map((name) => `${shown} has ${name} already`),
    ...added.map(({ name, version }) => `added ${name} ${version} to ${shown}`),
  ];
  if (added.length > 0 && needsUses)
    lines.push(`Give the products that need them "uses: [${added.map(({ name }) => name).join(", ")}]".`);
  return `${lines.join("\n")}\n`;
}

export function addAdd(program: Command): void {
  const command = program
    .command("add")
    .description("add libraries of the catalog to the project")
    .argument("[names...]", "libraries, or with --list the words to search for")
    .option("--list", "show the catalog")
    .addHelpText("after", "\nExamples:\n  build add zlib sqlite3\n  build add --list json");
  setAction(withCommonOptions(command), async ({ context, colors, result }, flags: CliFlags & { list?: boolean }) => {
    const [names, options] = [command.args, buildOptionsOf(flags)];
    if (flags.list) {
      const libraries = listLibraries(names, options, context);
      return result({ ok: true, libraries }, formatListing(libraries, colors));
    }
    if (names.length === 0)
      throw usageError("add needs the name of a library", { hint: "`build add --list` shows them." });
    const added = addLibraries(names, options, context);
    return result({ ok: true, ...added }, formatAdded(added));
  });
}
