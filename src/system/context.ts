import { setMaxListeners } from "node:events";
import { availableParallelism } from "node:os";
import type { Emit } from "./events.ts";
import { cacheFolder, currentHost, type Environment, type Host } from "./host.ts";
import { JobPool } from "./pool.ts";
import { IS_WINDOWS } from "./windows.ts";
import { Witness } from "./witness.ts";

/** What every part of one command shares. */
export interface Context {
  host: Host;
  /** The witness records each variable that is read from it. */
  env: Environment;
  witness: Witness;
  cache: string;
  offline: boolean;
  pool: JobPool;
  signal: AbortSignal;
  emit: Emit;
}

export interface ContextOptions {
  env?: Environment;
  host?: Host;
  jobs?: number | undefined;
  offline?: boolean | undefined;
  signal?: AbortSignal;
  onEvent?: Emit;
}

export function createContext(options: ContextOptions = {}): Context {
  const witness = new Witness(options.env ?? process.env);
  const signal = options.signal ?? new AbortController().signal;
  // Every running job listens, and -j may be large.
  setMaxListeners(0, signal);
  return {
    host: options.host ?? currentHost(),
    env: witness.env,
    witness,
    cache: cacheFolder(witness.env),
    offline: options.offline ?? false,
    pool: new JobPool(options.jobs ?? availableParallelism()),
    signal,
    emit: options.onEvent ?? (() => {}),
  };
}

const AMBIENT_VARIABLES = ["PATH", "HOME", "TMPDIR", "TMP", "TEMP", "SystemRoot"];
if (IS_WINDOWS) AMBIENT_VARIABLES.push("ComSpec", "PATHEXT", "APPDATA", "LOCALAPPDATA");

/** The variables that any tool needs to start. They are not in the cache key, so they must not affect its output. */
export function ambientEnv(env: Environment): Record<string, string> {
  return pickEnv(env, AMBIENT_VARIABLES);
}

export function pickEnv(env: Environment, names: readonly string[]): Record<string, string> {
  return Object.fromEntries(names.flatMap((name) => (env[name] ? [[name, env[name]]] : [])));
}
