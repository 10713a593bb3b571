import { cachePath } from "../system/cache-folders.ts";
import type { Environment } from "../system/host.ts";

/** Changes to the user's environment. `null` removes a variable. */
export type EnvChanges = Record<string, string | null>;

/** A Wine prefix, and how to start its server. */
export interface WineSession {
  wine: string[];
  server: string[];
  /** Holds the prefix and the marks beside it. */
  folder: string;
}

/** How to start one target program on this host. Plain data, so that it can be saved or written as a script. */
export interface Launch {
  argv: string[];
  env: EnvChanges;
  wine?: WineSession | undefined;
}

/** Turns "start this target program" into a command for this host. */
export interface Runner {
  name: string;
  /** It is a program of the user's, and so was not tried out when it was installed. */
  isUsersOwn?: boolean | undefined;
  /** With no `program`, the launch serves any program that is added to its end. */
  launch(program?: string): Launch;
  /**
   * Wraps a command of the host, such as ctest, so that it can start the target's programs by their path.
   * Where the kernel refuses, the command runs as it is.
   */
  enclose(argv: readonly string[]): Promise<Launch>;
}

/** For what runners make that belongs to no package. All of it is made again when it is missing. */
export function runnersFolder(cache: string): string {
  return cachePath(cache, "runners");
}

export function applyChanges(env: Environment, ...changes: readonly EnvChanges[]): Record<string, string> {
  const entries = Object.entries(Object.assign({}, env, ...changes) as EnvChanges);
  return Object.fromEntries(entries.filter((entry): entry is [string, string] => typeof entry[1] === "string"));
}

export function unset(...names: readonly string[]): EnvChanges {
  return Object.fromEntries(names.map((name) => [name, null]));
}
