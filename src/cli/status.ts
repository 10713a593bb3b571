import type { Command } from "commander";
import { status, type TargetStatus } from "../commands/status.ts";
import { type Colors, formatTable } from "../report/style.ts";
import { formatDuration, plural } from "../system/units.ts";
import { setAction } from "./console.ts";
import { buildOptionsOf, type CliFlags, withCommonOptions, withTargetOptions } from "./options.ts";

const SHOWN_ACTIONS = 20;
const UNITS: [name: string, seconds: number][] = [
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
];

function ago(time: string): string {
  const passed = (Date.now() - Date.parse(time)) / 1000;
  const unit = UNITS.find(([, seconds]) => passed >= seconds);
  return unit ? `${plural(Math.floor(passed / unit[1]), unit[0])} ago` : "just now";
}

function describeLast(last: TargetStatus["lastBuild"], colors: Colors): string {
  if (!last) return "none";
  const { ok, endedAt, error, durationMs, actions } = last;
  if (!ok) return `${colors.red("failed")} ${ago(endedAt)}: ${error?.message}`;
  return `${colors.green("succeeded")} ${ago(endedAt)}, ${plural(actions.ran + actions.cached, "action")} in ${formatDuration(durationMs)}`;
}

function describe(target: TargetStatus, colors: Colors, isVerbose: boolean): string {
  const actions = "actions" in target ? target.actions : [];
  const state =
    "unknown" in target
      ? target.unknown
      : target.upToDate
        ? colors.green("up to date")
        : colors.yellow(`${actions.length} of ${plural(target.total, "action")} would run`);
  const shown = isVerbose ? actions : actions.slice(0, SHOWN_ACTIONS);
  // The heading says which folder the outputs are in.
  const folder = `${target.name}/${target.config.toLowerCase()}/`;
  const brief = (reason: string): string =>
    reason.endsWith(" may change") ? (reason.split(folder)[1] ?? reason) : reason;
  const lines = [
    `${colors.bold(target.name)} (${target.config}): ${state}`,
    ...shown.map(({ label, reason }) => `  ${label}: ${colors.dim(brief(reason))}`),
    ...(shown.length < actions.length ? [`  and ${actions.length - shown.length} more, which --verbose lists`] : []),
    `  last build: ${describeLast(target.lastBuild, colors)}`,
  ];
  const variables = Object.entries(target.variables ?? {}).map(([name, value]) => [
    name,
    value.replaceAll("\n", "\\n"),
  ]);
  const table = target.variables ? `\n${formatTable([["Variable", "Value"], ...variables], colors)}\n` : "";
  return `${lines.join("\n")}\n${table}`;
}

export function addStatus(program: Command): void {
  const command = program
    .command("status")
    .description("show what a build would do, and the last build's result")
    .argument("[products...]", "what to look at (default: everything)")
    .option("--vars", "list the variables too")
    .addHelpText("after", "\nExample:\n  build status --target all");
  withCommonOptions(withTargetOptions(command));
  setAction(command, async ({ context, colors, result }, flags: CliFlags & { vars?: boolean }, products) => {
    const targets = await status(products, { ...buildOptionsOf(flags), vars: flags.vars }, context);
    const text = targets.map((one) => describe(one, colors, flags.output === "verbose")).join("");
    return result({ ok: true, targets }, text.replace(/\n\n$/, "\n"));
  });
}
