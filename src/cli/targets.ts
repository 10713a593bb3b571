import type { Command } from "commander";
import { describeTargets, type TargetInfo } from "../commands/targets.ts";
import { formatTable } from "../report/style.ts";
import { Store } from "../store/store.ts";
import { formatBytes } from "../system/units.ts";
import { setAction } from "./console.ts";
import { buildOptionsOf, withCommonOptions, withTargetOptions } from "./options.ts";

function downloadOf({ toolchain, installed, downloadBytes }: TargetInfo): string {
  if (toolchain === null) return "-";
  if (installed) return "ready";
  return downloadBytes > 0 ? formatBytes(downloadBytes) : "set-up";
}

export function addTargets(program: Command): void {
  const command = program
    .command("targets")
    .description("list the targets, and how this machine builds and runs each")
    .addHelpText("after", "\nExamples:\n  build targets -t 'windows-*' --toolchain gcc\n  build targets --json");
  setAction(withCommonOptions(withTargetOptions(command)), async ({ context, colors, result }, flags) => {
    const options = buildOptionsOf(flags);
    const targets = describeTargets(options, new Store(context));
    const rows = targets.map((one) => [one.name, one.triple, one.toolchain ?? "-", one.runner ?? "-", downloadOf(one)]);
    // The full list shows only a dash for an unavailable target. For a named target, the reason is printed too.
    for (const { problem } of options.targets?.length ? targets : []) {
      if (problem) context.emit({ type: "notice", level: "note", message: `${problem.message}. ${problem.hint}` });
    }
    return result(
      { ok: true, targets },
      formatTable([["Target", "Triple", "Toolchain", "Runner", "Download"], ...rows], colors),
    );
  });
}
