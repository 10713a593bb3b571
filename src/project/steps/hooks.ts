import type { Owner } from "../load/project-file.ts";
import type { Locate } from "../yaml/location.ts";
import { type CommandLine, type CommandScope, parseCommand, type WrittenCommand } from "./command-line.ts";

export type HookMoment = "before" | "after";

export interface Hook {
  moment: HookMoment;
  command: CommandLine;
  owner: Owner;
}

/** The hooks of a project or a product. */
export function hooksOf(
  data: { [moment in HookMoment]?: WrittenCommand[] | undefined },
  locate: Locate,
  scope: CommandScope,
): Hook[] {
  return (["before", "after"] as const).flatMap((moment) =>
    (data[moment] ?? []).map((written) => ({
      moment,
      command: parseCommand(written, { locate, path: [moment] }, scope),
      owner: scope.owner,
    })),
  );
}

/** The CROSSWAY_* environment variables that describe the build to hooks and steps. */
export function buildEnv({ variables }: Owner): Record<string, string> {
  const names = ["target", "os", "arch", "triple", "config", "name", "version", "root", "buildDir"];
  return Object.fromEntries(
    names.map((name) => [`CROSSWAY_${name.replace(/[A-Z]/, "_$&").toUpperCase()}`, variables.find(name) ?? ""]),
  );
}
