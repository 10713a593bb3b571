import { relative } from "node:path";
import type { Command } from "commander";
import type { AddOptions } from "../commands/scaffold/add.ts";
import type { Scaffolding } from "../commands/scaffold/create.ts";
import { type InitOptions, initProject } from "../commands/scaffold/init.ts";
import { TEMPLATE_KINDS, TEMPLATE_LANGUAGES } from "../commands/scaffold/templates.ts";
import type { Context } from "../system/context.ts";
import { isInside } from "../system/files.ts";
import { words } from "../system/shell.ts";
import { setAction } from "./console.ts";
import { buildOptionsOf, type CliFlags, oneOf, withCommonOptions } from "./options.ts";

type ScaffoldOptions = InitOptions & AddOptions;

export function withLanguage(
  command: Command,
  byDefault: string,
  languages: readonly string[] = TEMPLATE_LANGUAGES,
): Command {
  const choose = oneOf(languages);
  // Without this, the common spelling "cpp" would be taken as a prefix of "cpp2".
  const parse = (value: string): string => choose(/^c(?:pp|xx)$/i.test(value) ? "c++" : value);
  const description = `${languages.join(", ")} (default: ${byDefault})`;
  return command.option("--lang <language>", description, Object.assign(parse, choose));
}

export function withTemplateOptions(command: Command): Command {
  return withLanguage(command, "c").option(
    "--kind <kind>",
    `${TEMPLATE_KINDS.join(", ")} (default: executable)`,
    oneOf(TEMPLATE_KINDS),
  );
}

/** Gives `command` an action that creates files with `work` and lists them. */
export function addScaffoldAction(
  command: Command,
  example: string,
  work: (options: ScaffoldOptions, context: Context) => Scaffolding,
): void {
  withCommonOptions(command).addHelpText("after", `\nExample:\n  ${example}`);
  setAction(command, async ({ context, colors, result }, flags: CliFlags & ScaffoldOptions) => {
    const { next, ...made } = work({ ...flags, ...buildOptionsOf(flags) }, context);
    const isThere = next.length === 0 || isInside(made.root, process.cwd());
    const steps = isThere ? next : [words(["cd", relative(".", made.root)]), ...next];
    const lines = [
      ...made.created.map((path) => `${colors.green("created")} ${relative(".", path)}\n`),
      ...made.changed.map((path) => `${colors.yellow("updated")} ${relative(".", path)}\n`),
      ...(steps.length > 0 ? ["\nNext:\n", ...steps.map((step) => `  ${step}\n`)] : []),
    ];
    return result({ ok: true, ...made }, flags.output === "quiet" ? "" : lines.join(""));
  });
}

export function addInit(program: Command): void {
  const command = program.command("init").description("start a project, or write a build.yaml for existing sources");
  addScaffoldAction(withTemplateOptions(command), "build init --lang c++ --kind static", initProject);
}
