import { appendFileSync } from "node:fs";
import { type Command, InvalidArgumentError } from "commander";
import { buildAndTest, type TestCommandOptions } from "../commands/test.ts";
import { formatSummary } from "../report/github.ts";
import { formatJunit, JUNIT_FILE } from "../report/junit.ts";
import { formatTestTable } from "../report/test-table.ts";
import { openReport } from "../system/named-output.ts";
import type { CommandConsole, CommandRun } from "./console.ts";
import { type CliFlags, wholeNumber, withWatchAndSourceOptions } from "./options.ts";
import { runOrWatch } from "./run-or-watch.ts";

type TestFlags = CliFlags & Pick<TestCommandOptions, "shard" | "repeat" | "failFast"> & { junit?: string };

function parseShard(value: string): TestCommandOptions["shard"] {
  const [index = 0, count = 0] = /^\d+\/\d+$/.test(value) ? value.split("/").map(Number) : [];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError("Write it as K/N with K from 1 to N, such as 2/4.");
}

async function runTests(
  names: string[],
  flags: TestFlags,
  { context, colors, result: print }: CommandConsole,
  { options }: CommandRun,
): Promise<number> {
  const { shard, repeat, failFast, junit } = flags;
  const writeJunit = junit === undefined ? undefined : openReport(junit, JUNIT_FILE);
  const result = await buildAndTest(names, { ...options, shard, repeat, failFast }, context);
  writeJunit?.(formatJunit(result.targets));
  const { GITHUB_ACTIONS, GITHUB_STEP_SUMMARY } = context.env;
  if (GITHUB_ACTIONS === "true" && GITHUB_STEP_SUMMARY)
    appendFileSync(GITHUB_STEP_SUMMARY, formatSummary(result.targets));
  return print(result, formatTestTable(result.targets, colors));
}

export function addTest(program: Command): void {
  const command = program
    .command("test")
    .description("build, then run the tests on each target")
    .argument("[names...]", "tests, as names or globs, or sources (default: all)")
    .option("--junit <file>", "also write the results as JUnit XML")
    .option("--shard <k/n>", "run the k-th of n parts of the tests", parseShard)
    .option("--repeat <count>", "run each test this many times, or until it fails", wholeNumber(1))
    .option("--fail-fast", "stop at the first failure");
  withWatchAndSourceOptions(command)
    .addHelpText("after", "\nExample:\n  build test --target linux-musl-arm64,windows-gnu-x86_64,wasm")
    .action((names: string[], flags: TestFlags) =>
      runOrWatch(flags, (console, round) => runTests(names, flags, console, round), { hidesUpToDate: true }),
    );
}
