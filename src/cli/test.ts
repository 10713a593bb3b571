import type { Command } from "commander";
import { formatTestTable } from "../report/test-table.ts";
import { test } from "../workflow/test.ts";
import { withConsole } from "./console.ts";
import { buildOptionsOf, type Flags, withBuildOptions } from "./options.ts";

export function addTest(program: Command): void {
  withBuildOptions(program.command("test"))
    .description("build, then run the tests on each target")
    .argument("[names...]", "tests to run, as names or globs (default: all)")
    .addHelpText("after", "\nExample:\n  build test --target linux-musl-arm64,windows-gnu-x86_64,wasm")
    .action((names: string[], flags: Flags) =>
      withConsole(
        flags,
        async (console) => {
          const result = await test(names, buildOptionsOf(flags), console.context);
          await console.result(result, formatTestTable(result.targets, console.colors));
          return result.ok ? 0 : 1;
        },
        { isTerse: true },
      ),
    );
}
