import type { Command } from "commander";
import { diagnoseHost } from "../commands/doctor.ts";
import { formatTable } from "../report/style.ts";
import { Store } from "../store/store.ts";
import { setAction } from "./console.ts";
import { buildOptionsOf, withCommonOptions, withTargetOptions } from "./options.ts";

export function addDoctor(program: Command): void {
  const command = program
    .command("doctor")
    .description("check what works on this machine, and suggest fixes")
    .addHelpText("after", "\nExample:\n  build doctor");
  setAction(withCommonOptions(withTargetOptions(command)), async ({ context, colors, result }, flags) => {
    const findings = await diagnoseHost(buildOptionsOf(flags), new Store(context));
    const paint = { ok: colors.green, limit: colors.yellow, problem: colors.red };
    const rows = findings.flatMap(({ subject, status, message, remedy }) => [
      [subject, paint[status](status), message],
      ...(remedy ? [["", "", remedy]] : []),
    ]);
    const ok = findings.every(({ status }) => status !== "problem");
    return result({ ok, findings }, formatTable([["Check", "State", "Details"], ...rows], colors));
  });
}
