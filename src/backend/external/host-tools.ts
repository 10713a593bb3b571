import { join } from "node:path";
import { packageVariables } from "../../store/receipt.ts";
import type { Store } from "../../store/store.ts";
import { cachePath } from "../../system/cache-folders.ts";
import { ambientEnv, type Context } from "../../system/context.ts";
import { asBuildError } from "../../system/errors.ts";
import { readRecord, writeAtomically } from "../../system/files.ts";
import { sha256 } from "../../system/hash.ts";
import { runProcess } from "../../system/process.ts";
import { stampOf } from "../../system/stamp.ts";
import { tryTool } from "../../system/tool.ts";
import { compareVersions } from "../../system/units.ts";
import { findWitnessed } from "../../system/witness.ts";
import { hostPathOf } from "./wrappers/host-path.ts";

/** With the value `store`, the host's build tools are not used. */
const TOOLS_VARIABLE = "CROSSWAY_BUILD_TOOLS";
const VERSION = /\d+(?:\.\d+)+/;

export function isAtLeast(version: string, least: string): boolean {
  const numbers = (text: string): string => /\d+(?:\.\d+)*/.exec(text)?.[0] ?? "0";
  return compareVersions(numbers(version), numbers(least)) >= 0;
}

export function newestOf(...versions: readonly string[]): string {
  return versions.reduce((one, other) => (isAtLeast(one, other) ? one : other));
}

/** The output of a host program, cached until its file changes. Empty if it fails. */
export async function askOnce(argv: readonly [string, ...string[]], context: Context): Promise<string> {
  const key = sha256(JSON.stringify([argv, stampOf(context.witness.stat(argv[0]))]));
  const file = cachePath(context.cache, "probes", `${key}.json`);
  const known = readRecord<{ format: 1; said: string }>(file, 1)?.said;
  if (typeof known === "string") return known;
  const options = { env: ambientEnv(context.env), signal: context.signal, timeoutMs: 60_000 };
  const { ok, stdout } = await tryTool(argv, options);
  try {
    if (ok) writeAtomically(file, JSON.stringify({ format: 1, said: stdout }));
  } catch (error) {
    if (!asBuildError(error)) throw error;
  }
  return ok ? stdout : "";
}

export async function versionOf(program: string, context: Context): Promise<string> {
  return VERSION.exec(await askOnce([program, "--version"], context))?.[0] ?? "0";
}

export function onHostPath(name: string, context: Context): string | undefined {
  return findWitnessed(name, { ...context, env: { PATH: hostPathOf(context.env) } });
}

export function onHost(name: string, context: Context): string | undefined {
  return context.env[TOOLS_VARIABLE] === "store" ? undefined : onHostPath(name, context);
}

/** The host's program, where it has one that is new enough. `banner` must be in what --version prints. */
export async function hostTool(
  name: string,
  least: string,
  context: Context,
  banner = "",
): Promise<string | undefined> {
  const path = onHost(name, context);
  const said = path ? await askOnce([path, "--version"], context) : "";
  const version = VERSION.exec(said)?.[0];
  return version && said.includes(banner) && isAtLeast(version, least) ? path : undefined;
}

/** Whether a command succeeds that is given this machine's tools, and none of the wrappers. */
export async function succeedsOnHost(argv: readonly string[], cwd: string, context: Context): Promise<boolean> {
  const env = { ...ambientEnv(context.env), PATH: hostPathOf(context.env) };
  return (await runProcess({ argv, cwd, env, signal: context.signal })).code === 0;
}

/** A path that the package provides. */
export async function fromStore(store: Store, name: string, key = "bin"): Promise<string> {
  return packageVariables({ tool: await store.ensure(name) })[`tool.${key}`] as string;
}

/** The host's program, else the one of the store's package of that name. */
export async function findTool(name: string, least: string, store: Store): Promise<string> {
  return (await hostTool(name, least, store.context)) ?? join(await fromStore(store, name), name);
}
