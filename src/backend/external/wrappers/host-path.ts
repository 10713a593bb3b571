import type { Environment } from "../../../system/host.ts";
import { exported, script, words } from "../../../system/shell.ts";

/** Holds the PATH from before the wrappers' folders were added, so that a tool behind a wrapper never finds the wrapper. */
export const HOST_PATH = "CROSSWAY_HOST_PATH";
export const RESTORE_PATH = `PATH=\${${HOST_PATH}:-$PATH}`;

export function hostPathOf(env: Environment): string {
  return env[HOST_PATH] ?? env.PATH ?? "/usr/bin:/bin";
}

/** A script that runs `argv` with its own arguments added. */
export function alias(argv: readonly string[], env: Readonly<Record<string, string | null>> = {}): string {
  return script([RESTORE_PATH, ...exported(env), `exec ${words(argv)} "$@"`]);
}
