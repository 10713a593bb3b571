import type { Command } from "commander";
import { diagnoseHost } from "../commands/doctor.ts";
import { formatTable } from "../report/style.ts";
import { Store } from "../store/store.ts";
import { withConsole } from "./console.ts";
import { buildOptionsOf, type CliFlags, withCommonOptions, withTargetOptions } from "./options.ts";

export function addDoctor(program: Command): void {
  withCommonOptions(withTargetOptions(program.command("doctor")))
    .description("check what works on this machine, and suggest fixes")
    .addHelpText("after", "\nExample:\n  build doctor")
    .action((flags: CliFlags) =>
      withConsole(flags, async ({ context, colors, result }) => {
        const findings = await diagnoseHost(buildOptionsOf(flags), new Store(context));
        const paint = { ok: colors.green, limit: colors.yellow, problem: colors.red };
        const rows = findings.flatMap(({ subject, status, message, remedy }) => [
          [subject, paint[status](status), message],
          ...(remedy ? [["", "", remedy]] : []),
        ]);
        const ok = findings.every(({ status }) => status !== "problem");
        await result({ ok, findings }, formatTable([["Check", "State", "Details"], ...rows], colors));
        return ok ? 0 : 1;
      }),
    );
}
