import { relative, sep } from "node:path";
import type { Command } from "commander";
import { type LintResult, lint } from "../commands/clang-tools/lint.ts";
import type { Colors } from "../report/style.ts";
import { plural } from "../system/units.ts";
import type { CommandConsole } from "./console.ts";
import { setAction } from "./console.ts";
import { buildOptionsOf, type CliFlags, withBuildOptions } from "./options.ts";

function describe({ targets, findings }: LintResult, colors: Colors): string {
  const linted = targets.filter(({ error }) => !error);
  const blocks = findings.map(({ path, line, column, severity, message, check, detail, targets: seenOn }) => {
    const paint = severity === "error" ? colors.red : colors.yellow;
    const place = colors.bold(`${relative(".", path)}:${line}:${column}:`);
    const only = seenOn.length < linted.length ? colors.cyan(`  only on ${seenOn.join(", ")}\n`) : "";
    return `${place} ${paint(`${severity}:`)} ${message} [${check}]\n${only}${detail.replaceAll(process.cwd() + sep, "")}`;
  });
  const totals = linted.map(({ name, files }) => {
    const { length } = findings.filter((one) => one.targets.includes(name));
    const verdict = length > 0 ? colors.yellow(plural(length, "finding")) : colors.green("no findings");
    return `${name}: ${verdict} in ${plural(files, "source")}\n`;
  });
  return [...blocks, ...totals].join("");
}

async function runLint({ context, colors, result }: CommandConsole, flags: CliFlags, paths: string[]): Promise<number> {
  const outcome = await lint(paths, buildOptionsOf(flags), context);
  return result(outcome, describe(outcome, colors));
}

export function addLint(program: Command): void {
  const command = withBuildOptions(program.command("lint"))
    .description("check the sources with clang-tidy, for each target")
    .argument("[paths...]", "sources or folders (default: the whole project)")
    .addHelpText("after", "\nExample:\n  build lint --target host,windows-gnu-x86_64 src");
  setAction(command, runLint, { hidesUpToDate: true });
}
