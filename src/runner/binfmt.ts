import { join } from "node:path";
import { objectFormatOf } from "../binary/formats.ts";
import type { Context } from "../system/context.ts";
import { writeIfChanged } from "../system/files.ts";
import { sha256 } from "../system/hash.ts";
import type { Host } from "../system/host.ts";
import { exported, script, words } from "../system/shell.ts";
import type { Target } from "../target/model.ts";
import { type Launch, runnersFolder } from "./launch.ts";

const hexOf = (bytes: readonly number[]): string =>
  bytes.map((byte) => `\\x${byte.toString(16).padStart(2, "0")}`).join("");

/** Whether Linux on this machine takes the target's programs for its own. */
export function isHostExecutable(target: Target, { arch }: Host): boolean {
  return target.arch === arch && objectFormatOf(target).isNativeToLinux === true;
}

/** The kernel calls it with the program's path, then the caller's argv. It trusts no environment, as callers clear it. */
function interpreterOf({ argv, env }: Launch, argv0Option: string | undefined): string {
  const naming = argv0Option ? ` ${argv0Option} "$crossway_name"` : "";
  const start = `exec ${words(argv)}${naming} "$crossway_program" "$@"`;
  return script([...exported(env), "crossway_program=$1 crossway_name=$2", "shift 2", start]);
}

export interface BinfmtRule {
  /** The program of the package `binfmt`. */
  helper: string;
  target: Target;
  /** Starts any of the target's programs. */
  launch: Launch;
  /** The runner's option that sets a program's argv[0]. */
  argv0Option?: string | undefined;
}

/** The words to put before a command, so that it and its children can start the target's programs by their path. */
export function enclosingWords({ helper, target, launch, argv0Option }: BinfmtRule, context: Context): string[] {
  // A rule for the host's own programs would catch the runner too.
  const signature = isHostExecutable(target, context.host)
    ? undefined
    : objectFormatOf(target).programSignature?.(target.machine);
  if (!signature) return [helper, "--"];
  const text = interpreterOf(launch, argv0Option);
  const interpreter = join(runnersFolder(context.cache), `start-${sha256(text).slice(0, 16)}`);
  writeIfChanged(interpreter, text, 0o755);
  context.witness.exists(interpreter);
  return [helper, interpreter, ...signature.map(hexOf), "--"];
}
