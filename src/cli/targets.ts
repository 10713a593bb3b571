import type { Command } from "commander";
import { formatTable } from "../report/style.ts";
import { Store } from "../store/store.ts";
import { formatBytes } from "../system/units.ts";
import { listTargets, type TargetInfo } from "../workflow/inventory.ts";
import { withConsole } from "./console.ts";
import { buildOptionsOf, type Flags, withCommonOptions, withTargetOptions } from "./options.ts";

function stateOf({ toolchain, installed, packages, downloadBytes }: TargetInfo): string {
  if (toolchain === null) return "-";
  if (installed) return packages.length > 0 ? "installed" : "ready";
  return downloadBytes > 0 ? `get ${formatBytes(downloadBytes)}` : "to set up";
}

export function addTargets(program: Command): void {
  withCommonOptions(withTargetOptions(program.command("targets")))
    .description("list the targets, and how this machine builds and runs each")
    .addHelpText("after", "\nExample:\n  build targets --json")
    .action((flags: Flags) =>
      withConsole(flags, async ({ context, colors, result }) => {
        const targets = listTargets(buildOptionsOf(flags), new Store(context));
        const rows = targets.map((one) => [
          one.name,
          one.triple,
          one.toolchain ?? "-",
          one.runner ?? "-",
          stateOf(one),
        ]);
        await result(
          { ok: true, targets },
          formatTable([["Target", "Triple", "Toolchain", "Runner", "Packages"], ...rows], colors),
        );
        return 0;
      }),
    );
}
