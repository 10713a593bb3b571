import type { Command } from "commander";
import { ON_DEMAND_TOOLS, type OnDemandTool } from "../backend/external/wrappers/on-demand.ts";
import type { TargetEnvironment } from "../commands/environment.ts";
import { quote } from "../system/shell.ts";
import { asJson, setAction } from "./console.ts";
import { buildOptionsOf, type CliFlags, oneOf, withCommonOptions, withTargetOptions } from "./options.ts";

interface Shell {
  set(name: string, value: string): string;
  unset(name: string): string;
}

const forFish = (word: string): string => `'${word.replace(/['\\]/g, "\\$&")}'`;

const SHELLS = {
  sh: { set: (name, value) => `export ${name}=${quote(value)}`, unset: (name) => `unset ${name}` },
  fish: {
    set: (name, value) => `set -gx ${name} ${(name === "PATH" ? value.split(":") : [value]).map(forFish).join(" ")};`,
    unset: (name) => `set -e ${name};`,
  },
  powershell: {
    // PowerShell also treats typographic quotes as quotes.
    set: (name, value) => `$env:${name} = '${value.replace(/['\u2018-\u201b]/g, "$&$&")}'`,
    unset: (name) => `Remove-Item Env:${name} -ErrorAction SilentlyContinue`,
  },
} satisfies Record<string, Shell>;

const FORMATS = ["sh", "fish", "powershell", "json"] as const;
type Format = (typeof FORMATS)[number];

function formatEnvironment(environment: TargetEnvironment, format: Format): string {
  if (format === "json") return asJson(environment);
  const { set, unset }: Shell = SHELLS[format];
  const lines = [
    ...environment.unset.map(unset),
    ...Object.entries(environment.env).map(([name, value]) => set(name, value)),
  ];
  return `${lines.join("\n")}\n`;
}

export function addEnv(program: Command): void {
  const need = oneOf(ON_DEMAND_TOOLS);
  const collectNeed = Object.assign(
    (value: string, earlier: OnDemandTool[] = []): OnDemandTool[] => [...earlier, need(value)],
    need,
  );
  const command = program
    .command("env")
    .description("print a target's compiler environment, for other build tools")
    .option("--format <shell>", `${FORMATS.join(", ")} (default: sh)`, oneOf(FORMATS))
    .option(
      "--fetch <part>",
      `download now instead of on first use: ${ON_DEMAND_TOOLS.join(", ")}; may be repeated`,
      collectNeed,
    )
    .addHelpText("after", '\nExample:\n  eval "$(build env --target linux-musl-arm64)"');
  withCommonOptions(withTargetOptions(command));
  setAction(command, async ({ context, result }, flags: CliFlags & { format?: Format; fetch?: OnDemandTool[] }) => {
    const { withEnvironment } = await import("../commands/environment.ts");
    return withEnvironment({ ...buildOptionsOf(flags), fetch: flags.fetch }, context, (environment) =>
      result(environment, formatEnvironment(environment, flags.format ?? "sh")),
    );
  });
}
