import { basename, resolve } from "node:path";
import type { Action } from "../engine/action.ts";
import type { Project } from "../project/model.ts";
import { errorAt } from "../project/yaml/location.ts";
import { ambientEnv, type Context, pickEnv } from "../system/context.ts";
import { runProcess } from "../system/process.ts";
import { runSync } from "../system/spawn.ts";
import { findWitnessed } from "../system/witness.ts";

/** The variables that ccache, sccache, distcc and their back ends read. No other user variable reaches a compile. */
const LAUNCHER_VARIABLE =
  /^(?:S?CCACHE|DISTCC|ICECC|BUILDCACHE|XDG|AWS|GOOGLE|ACTIONS|SSH)_|^(?:https?|no)_proxy$|^USER$/i;

/** The variables that choose each remote back end of sccache, by the name that `sccache --help` gives it. */
const SCCACHE_BACK_ENDS: Record<string, RegExp> = {
  Redis: /^SCCACHE_REDIS/,
  S3: /^SCCACHE_BUCKET$/,
  Memcached: /^SCCACHE_MEMCACHED/,
  GCS: /^SCCACHE_GCS_BUCKET$/,
  GHA: /^SCCACHE_GHA_/,
  Azure: /^SCCACHE_AZURE_/,
  WebDAV: /^SCCACHE_WEBDAV_ENDPOINT$/,
  OSS: /^SCCACHE_OSS_BUCKET$/,
};

/** An sccache that was built without a back end ignores its settings in silence, and caches on this machine only. */
function warnOfMissingBackEnds(program: string, context: Context): void {
  let help: string | undefined;
  for (const [backEnd, pattern] of Object.entries(SCCACHE_BACK_ENDS)) {
    const variable = Object.keys(context.env).find((name) => pattern.test(name));
    if (!variable) continue;
    const env = ambientEnv(context.env);
    help ??= runSync([program, "--help"], { env, timeout: 10_000 }).stdout;
    if (!new RegExp(`^ +${backEnd}: +false`, "m").test(help)) continue;
    const message = `${program} was built without ${backEnd}, so ${variable} has no effect; use an sccache whose --help says "${backEnd}: true"`;
    context.emit({ type: "notice", level: "warning", message, isPassing: true });
  }
}

/** The command that goes in front of each compile, from --launcher or the project. Empty where there is none. */
export function launcherOf(project: Project, chosen: string | undefined, context: Context): string[] {
  const file = chosen === undefined ? project.files.findLast(({ value }) => value.launcher !== undefined) : undefined;
  const written = chosen ?? file?.value.launcher ?? "none";
  if (written.toLowerCase() === "none") return [];
  const locate = (name: string): string | undefined =>
    findWitnessed(file && name.includes("/") ? resolve(project.root, name) : name, context);
  const [name = "", ...rest] = locate(written) ? [written] : written.trim().split(/\s+/);
  const program = locate(name);
  if (!program) {
    const hint = "Install it, or build without it: --launcher none.";
    throw errorAt({ locate: file?.locate, path: ["launcher"] }, `the launcher "${name}" is not on the PATH`, hint);
  }
  if (basename(program, ".exe") === "sccache") warnOfMissingBackEnds(program, context);
  return [program, ...rest];
}

function launcherEnv({ env, witness }: Context): Record<string, string> {
  // These may hold credentials, which must not be recorded.
  witness.markIncomplete();
  return pickEnv(
    env,
    Object.keys(env).filter((name) => LAUNCHER_VARIABLE.test(name)),
  );
}

/** Makes the compiles start through the launcher. Their arguments stay the compiler's, as `compile_commands.json` shows them. */
export function putLauncherBefore(compiles: readonly Action[], launcher: readonly string[], context: Context): void {
  if (launcher.length === 0) return;
  let env: Record<string, string> | undefined;
  for (const action of compiles.filter(({ start }) => !start)) {
    // distcc compiles preprocessed text, which changes the debug information, so the launcher is part of the cache key.
    action.identity += ` ${launcher[0]}`;
    action.start = (job) => {
      env ??= launcherEnv(context);
      return runProcess({ ...job, argv: [...launcher, ...job.argv], env: { ...env, ...job.env } });
    };
  }
}
