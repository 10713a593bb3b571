import { type Command, InvalidArgumentError } from "commander";
import { type CommandConsole, setAction } from "./console.ts";
import { buildOptionsOf, type CliFlags, collect, withBuildOptions } from "./options.ts";

type CoverageFlags = CliFlags & { exclude?: string[]; failUnder?: number };

function parsePercent(value: string): number {
  const percent = Number.parseFloat(value);
  if (/^\d+(?:\.\d+)?%?$/.test(value) && percent <= 100) return percent;
  throw new InvalidArgumentError("It must be a number from 0 to 100.");
}

async function runCoverage(console: CommandConsole, flags: CoverageFlags, names: string[]): Promise<number> {
  const { coverage } = await import("../commands/coverage/coverage.ts");
  const { reportCoverage } = await import("./coverage-result.ts");
  const { exclude, failUnder } = flags;
  const options = { ...buildOptionsOf(flags), exclude, failUnder };
  return reportCoverage(await coverage(names, options, console.context), console);
}

export function addCoverage(program: Command): void {
  const command = program
    .command("coverage")
    .description("run the tests on each target, and report the code that ran")
    .argument("[names...]", "tests to run, as names or globs (default: all)")
    .option("--fail-under <percent>", "fail if line coverage is below this percentage", parsePercent)
    .option("--exclude <glob>", "leave these files or folders out; may be repeated", collect)
    .addHelpText("after", "\nExample:\n  build coverage -t host,windows-gnu-x86_64 --exclude tests --fail-under 90");
  withBuildOptions(command, "Coverage (default), or a config that extends it");
  setAction(command, runCoverage, { hidesUpToDate: true });
}
